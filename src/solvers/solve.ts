import { Budget, LimitReached, type Limits } from "../chain/budget.ts";
import { Chain } from "../chain/chain.ts";
import type { Generator } from "../generator/generator.ts";
import { EVERYTHING, midpoint, PROBABILITIES } from "../numeric/interval.ts";
import type { Measure, Statistic } from "../query/query.ts";
import { isAccurate, isAccurateProbability } from "./accuracy.ts";
import { compoundProbability, moment, tails } from "./dispatch.ts";
import type { Result } from "./result.ts";
import type { Answer, Context, Method, Progress, Shard } from "./solver.ts";
import type { Threads } from "./threads.ts";

export interface SolveOptions extends Limits {
  /** How distributions of accrued reward are computed. `simulate` serves every measure that it can. */
  readonly method?: Method;
  readonly digits?: number;
  readonly epsilon?: number;
  readonly threshold?: number;
  /** For simulation. */
  readonly seed?: number;
  readonly runs?: number;
  readonly shard?: Shard;
  readonly threads?: Threads;
  readonly onProgress?: (measure: string, progress: Progress) => void;
}

/**
 * Solves measures of one chain, which share the states that they explore. A limit or an abort gives true but wider
 * intervals; a fault in the model throws a `ModelError`.
 */
export async function solve(
  generator: Generator,
  measures: readonly Measure[],
  options: SolveOptions = {},
): Promise<Result[]> {
  const { method = "auto", digits = 6, epsilon, threshold, threads, shard, seed, runs } = options;
  const budget = new Budget(options);
  const chain = new Chain(generator, budget);
  const accuracy = { digits, epsilon, threshold };
  const results: Result[] = [];
  for (const measure of measures) {
    const began = performance.now();
    const progress = (update: Progress): void => options.onProgress?.(measure.name, update);
    const context: Context = {
      chain,
      start: chain.initial,
      accuracy,
      budget,
      method,
      threads,
      shard,
      seed,
      runs,
      progress,
    };
    const isProbability = !["moment", "deviation", "quantile"].includes(measure.statistic.kind);
    const answer = await answerTo(measure.statistic, context).catch((error): Answer => {
      if (!(error instanceof LimitReached)) throw error;
      return { bounds: isProbability ? PROBABILITIES : EVERYTHING, method, stopped: error.message };
    });
    const { bounds, stopped, share } = answer;
    const accurate = isProbability
      ? isAccurateProbability(accuracy, bounds)
      : isAccurate(accuracy, bounds, answer.scale);
    results.push({
      measure: measure.name,
      value: midpoint(bounds),
      ...bounds,
      bound: "guaranteed",
      converged: accurate || (stopped === undefined && threshold !== undefined),
      stopped,
      method: answer.method,
      isProbability,
      dimension: measure.dimension ?? 0,
      stats: { states: chain.expandedCount, ...answer.stats, seconds: (performance.now() - began) / 1000 },
      share,
    });
  }
  return results;
}

async function answerTo(statistic: Statistic, context: Context): Promise<Answer> {
  switch (statistic.kind) {
    case "probability":
      return (await tails(statistic.quantity, statistic.comparison, [statistic.threshold], context))[0];
    case "moment":
      return moment(statistic.quantity, statistic.order, context);
    case "joint":
    case "boundedUntil":
    case "windowUntil":
      return compoundProbability(statistic, context);
    default:
      throw new Error(`no solver for ${statistic.kind}`);
  }
}
