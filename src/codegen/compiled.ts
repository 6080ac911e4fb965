import type { Location } from "../diagnostics/source.ts";
import type { AccountInfo, ObservableInfo } from "../generator/generator.ts";
import type { ModelSummary } from "../model/model.ts";

/** A model as generated code and the data that goes with it. It is plain data, so it can be sent to a thread. */
export interface CompiledModel extends ModelSummary {
  /** The body of a function of the runtime. Models whose code and manifest are the same have the same chain. */
  readonly code: string;
  readonly manifest: Manifest;
}

/** Everything that has a user's text in it, which the code refers to by number. */
export interface Manifest {
  readonly observables: readonly ObservableInfo[];
  readonly accounts: readonly AccountInfo[];
  readonly names: readonly string[];
  readonly sites: readonly { readonly name: string; readonly location?: Location }[];
}
