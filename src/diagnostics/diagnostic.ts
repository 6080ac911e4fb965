import { explorationWordings } from "./catalogue/exploration.ts";
import { exportWordings } from "./catalogue/export.ts";
import { inputWordings } from "./catalogue/input.ts";
import { janiWordings } from "./catalogue/jani.ts";
import { mrmWordings } from "./catalogue/mrm.ts";
import { prismWordings } from "./catalogue/prism.ts";
import type { Wording } from "./catalogue/wording.ts";
import type { Location } from "./source.ts";

const catalogue = {
  ...inputWordings,
  ...mrmWordings,
  ...prismWordings,
  ...janiWordings,
  ...explorationWordings,
  ...exportWordings,
};

export type Code = keyof typeof catalogue;
export type Details<C extends Code> = Parameters<(typeof catalogue)[C]>;

export interface Diagnostic extends Wording {
  /** Stays the same from release to release, while the wording may change. */
  readonly code: string;
  readonly severity: "error" | "warning";
  readonly location?: Location;
  /** Set where the mistake is in a given param value or measure, and not in the model. */
  readonly inCall?: boolean;
}

export function diagnostic<C extends Code>(
  code: C,
  location: Location | undefined,
  ...details: Details<C>
): Diagnostic {
  const word = catalogue[code] as (...details: Details<C>) => Wording;
  return { code, severity: "error", location, ...word(...details) };
}

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some(({ severity }) => severity === "error");
}

/** Thrown where a model proves wrong and no list of diagnostics can be returned, as during exploration. */
export class ModelError extends Error {
  override readonly name = "ModelError";
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(({ message }) => message).join("\n"));
    this.diagnostics = diagnostics;
  }
}
