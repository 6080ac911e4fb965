/** What a call of `solve` asks for. */
import { callFailure } from "../../diagnostics/failure.ts";
import type { LoadedModel, ModelFile } from "../../node/model-file.ts";
import type { Shard } from "../../solvers/solver.ts";
import type { Settings } from "../../study/study.ts";
import { type Axis, parseAxes, valuesAt } from "../../study/sweep.ts";
import { open } from "../load.ts";
import type { FormatOptions, LimitOptions, ModelOptions } from "../options.ts";

export interface SolveFlags extends ModelOptions, LimitOptions, FormatOptions, Settings {
  readonly threads?: number;
  readonly shard?: Shard;
  readonly slurm?: number;
  readonly output?: string;
  readonly watch?: boolean;
}

export interface Plan {
  readonly file: ModelFile;
  readonly axes: readonly Axis[];
  readonly settings: Settings;
  readonly flags: SolveFlags;
}

export async function planOf(path: string, flags: SolveFlags): Promise<Plan> {
  const { method, digits, epsilon, threshold, seed, runs } = flags;
  const axes = parseAxes(flags.set ?? []);
  return { file: await open(path, flags), axes, settings: { method, digits, epsilon, threshold, seed, runs }, flags };
}

/** Throws a `ModelError` if the model is wrong at this point, or has nothing to solve. */
export function modelAt({ file, axes }: Plan, point: number): LoadedModel {
  const { summary, warnings, recipe, createGenerator } = file.load(valuesAt(axes, point));
  if (summary.measures.length === 0) throw callFailure("no-measures", file.source.path);
  return { summary, warnings, recipe, createGenerator };
}
