/** Long-run means by iteration. For any vector h, the mean of r lies between the least and greatest entry of r + Q h. */

import { LimitReached } from "../../chain/budget.ts";
import {
  above,
  below,
  EVERYTHING,
  exactly,
  type Interval,
  intersect,
  midpoint,
  ROUNDOFF,
  width,
} from "../../numeric/interval.ts";
import type { Effort } from "../linear/effort.ts";
import { gather, largest } from "../linear/enclosure.ts";
import { Iterate } from "../linear/iterate.ts";
import { addMultiple, type Direction, Krylov, type Preconditioner } from "../linear/krylov.ts";
import { likelyNode } from "../linear/likely.ts";
import type { Matrix } from "../linear/matrix.ts";
import type { Rival } from "../linear/rival.ts";
import { Sweeper } from "../linear/sweeper.ts";

/** The width that bounds on a mean may have, given bounds that are already known. */
export type Allowance = (bounds: Interval) => number;

/** The walk only has to find a good start for the order of the sweeps. */
const STEPS_PER_NODE = 0.1;

/** Solves g + A h = r for the mean g and the bias h, which is 0 at the first node of the sweeps. */
export class BiasIteration {
  private readonly sweeper: Sweeper;
  private readonly krylov: Krylov;
  private readonly rival: Rival<unknown>;
  private readonly effort: Effort;
  private readonly ones: Float64Array;
  /** What relaxing makes of a reward of 1. */
  private readonly clock: Direction;
  private isClockSet = false;
  private bounds = EVERYTHING;

  constructor(matrix: Matrix, rival: Rival<unknown>, effort: Effort) {
    this.rival = rival;
    this.effort = effort;
    this.sweeper = new Sweeper(matrix, "totals", likelyNode(matrix, STEPS_PER_NODE), effort);
    this.krylov = new Krylov(matrix, this.sweeper);
    this.ones = effort.doubles(matrix.size).fill(1);
    this.clock = this.krylov.newDirection();
  }

  /** True bounds, even if a limit is reached on the way. */
  async mean(rates: Float64Array, allowance: Allowance): Promise<Interval> {
    const h = new Iterate(this.sweeper, gather(rates, this.sweeper.nodes, this.effort));
    this.bounds = rangeOf(h);
    try {
      await this.refine(h, allowance);
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      this.effort.stopped = error.message;
    }
    return this.bounds;
  }

  private async refine(h: Iterate, allowance: Allowance): Promise<void> {
    const { sweeper, krylov, effort } = this;
    const change = effort.doubles(sweeper.size);
    for (let before = Infinity; width(this.bounds) > allowance(this.bounds); ) {
      const sweepsBefore = effort.sweeps;
      const middle = midpoint(this.bounds);
      for (let i = 0; i < change.length; i++) change[i] = h.residual[i] - middle;
      await krylov.cycle(change, undefined, 0.45 * allowance(exactly(middle)), this.precondition, change);
      h.add(change);
      const range = rangeOf(h);
      this.bounds = intersect(this.bounds, range);
      const noise = 4 * largest(h.noise) + 16 * ROUNDOFF * middle;
      if (width(this.bounds) <= allowance(this.bounds) || range === EVERYTHING || width(range) <= noise) break;
      if (krylov.isExhausted || (await this.rival.overtakes(effort.sweeps - sweepsBefore))) break;
      if (await krylov.adapt(width(range) / before)) this.isClockSet = false;
      before = width(range);
    }
  }

  /** Relaxes, and takes out the constant reward that would have moved the first node as far. */
  private readonly precondition: Preconditioner = async (residual, direction) => {
    const { krylov, clock } = this;
    if (!this.isClockSet) {
      await krylov.relax(this.ones, clock);
      addMultiple(clock.image, -1, this.ones);
      this.isClockSet = true;
    }
    await krylov.relax(residual, direction);
    const gain = direction.step[0] / clock.step[0];
    addMultiple(direction.step, -gain, clock.step);
    addMultiple(direction.image, -gain, clock.image);
  };
}

/** The certificate. */
function rangeOf({ residual, noise }: Iterate): Interval {
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < residual.length; i++) {
    least = Math.min(least, residual[i] - 2 * noise[i]);
    most = Math.max(most, residual[i] + 2 * noise[i]);
  }
  return Number.isFinite(most - least) ? { lower: below(below(least)), upper: above(above(most)) } : EVERYTHING;
}
