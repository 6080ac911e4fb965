import { type Search, tighten } from "../prefixes/passes.ts";
import type { DistributionMethod } from "../problem.ts";
import { Acquaintance } from "./acquaintance.ts";
import { Sweep } from "./sweep.ts";

/** The path method with the paths of one future merged: polynomial where `paths` is exponential, at a cost in memory. */
export const merged: DistributionMethod = {
  solve(problem, context, patience) {
    const known = new Acquaintance(context.chain, context.budget);
    let sweep: Sweep | undefined;
    const search: Search = {
      method: "merged",
      stats: () => ({ states: known.timed + known.expanded, nodes: sweep?.nodes ?? 0 }),
      run(order) {
        sweep = new Sweep(problem, context, order, known);
        return sweep.run();
      },
    };
    return tighten(search, problem, context, patience);
  },
};
