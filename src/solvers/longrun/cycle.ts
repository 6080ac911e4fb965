import { divide, type Interval } from "../../numeric/interval.ts";
import type { Effort } from "../linear/effort.ts";
import { Factors } from "../linear/elimination.ts";
import {
  addProduct,
  addScaled,
  type Enclosure,
  entry,
  exactVector,
  noSum,
  scatterBounds,
  zeros,
} from "../linear/enclosure.ts";
import { likelyNode, STEPS_PER_NODE } from "../linear/likely.ts";
import { type Matrix, Restrictor } from "../linear/matrix.ts";

/** Long-run means by elimination: what is earned between two visits to one node, over the time between them. */
export class Cycle {
  /** In proportion to the long-run probabilities. */
  private readonly times: Enclosure;
  private readonly length: Interval;

  /** Gives nothing if elimination would take more than about `workLimit` multiplications. */
  static async within(workLimit: number, matrix: Matrix, effort: Effort): Promise<Cycle | undefined> {
    const restrictor = new Restrictor(matrix, effort);
    for (const steps of STEPS_PER_NODE) {
      const root = likelyNode(matrix, steps);
      const others = effort.words(matrix.size - 1).map((_, i) => (i < root ? i : i + 1));
      const factors = await Factors.within(workLimit, restrictor.restrict(others), effort);
      if (!factors) return undefined;
      if (!factors.isInRange) continue;
      const entries = zeros(others.length, effort);
      const times = zeros(matrix.size, effort);
      times.lower[root] = times.upper[root] = 1;
      for (let edge = matrix.rowStart[root]; edge < matrix.rowStart[root + 1]; edge++) {
        const target = matrix.targets[edge];
        addProduct(entries, target < root ? target : target - 1, matrix.rates[edge], times, root);
      }
      scatterBounds(factors.solve(entries, "times"), others, times);
      return new Cycle(times, effort);
    }
    return undefined;
  }

  private constructor(times: Enclosure, effort: Effort) {
    this.times = times;
    this.length = this.earned(exactVector(effort.doubles(times.lower.length).fill(1)));
  }

  mean(rates: Enclosure): Interval {
    return divide(this.earned(rates), this.length);
  }

  private earned(rates: Enclosure): Interval {
    const sum = noSum();
    for (let node = 0; node < rates.lower.length; node++) addScaled(sum, 0, entry(rates, node), this.times, node);
    return entry(sum, 0);
  }
}
