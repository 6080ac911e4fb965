/** Joins what the shards of one search or simulation found for one measure. */
import { callFailure, messageOf } from "../diagnostics/failure.ts";
import { width } from "../numeric/interval.ts";
import type { Result } from "../solvers/result.ts";
import { joinSimulationShares } from "../solvers/simulation/shares.ts";

export function joinResults(results: readonly Result[]): Result {
  // A solver that cannot share out its work gives each shard the whole answer.
  const best = results.reduce((a, b) => (width(b) < width(a) ? b : a));
  const shares = results.flatMap(({ share }) => share ?? []);
  if (shares.length === 0) return best;
  if (shares.length < results.length) {
    const stopped = best.converged ? undefined : "a shard was stopped before it had a share";
    return { ...best, stopped, share: undefined };
  }
  try {
    const { bounds, value, stopped, stats } = joinSimulationShares(shares);
    const seconds = results.reduce((total, result) => total + result.stats.seconds, 0);
    const joined = { value, ...bounds, converged: stopped === undefined, stopped, share: undefined };
    return { ...best, ...joined, stats: { ...best.stats, ...stats, seconds } };
  } catch (error) {
    throw callFailure("shares-invalid", best.measure, messageOf(error));
  }
}
