/** Long-run means by iteration. For any vector h, the mean of r lies between the least and greatest entry of r + Q h. */
import { above, below, EVERYTHING, type Interval, intersect, midpoint, width } from "../../numeric/interval.ts";
import type { Effort } from "../linear/effort.ts";
import { gather, largest } from "../linear/enclosure.ts";
import { Iterate } from "../linear/iterate.ts";
import { addMultiple, type Direction, Krylov, type Preconditioner } from "../linear/krylov.ts";
import type { Matrix } from "../linear/matrix.ts";
import type { Rival } from "../linear/rival.ts";
import { Sweeper } from "../linear/sweeper.ts";
import { likelyNode } from "./likely.ts";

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
  /** What `clockSweeps` sweeps make of a reward of 1. */
  private readonly clock: Direction;
  private clockSweeps = 0;

  constructor(matrix: Matrix, rival: Rival<unknown>, effort: Effort) {
    this.rival = rival;
    this.effort = effort;
    this.sweeper = new Sweeper(matrix, "totals", likelyNode(matrix, STEPS_PER_NODE), effort);
    this.krylov = new Krylov(matrix.size, effort);
    this.ones = effort.doubles(matrix.size).fill(1);
    this.clock = this.krylov.newDirection();
  }

  async mean(rates: Float64Array, allowance: Allowance): Promise<Interval> {
    const { sweeper, krylov, effort } = this;
    const h = new Iterate(sweeper, gather(rates, sweeper.nodes, effort));
    const [centred, correction] = [0, 1].map(() => effort.doubles(sweeper.size));
    let range = rangeOf(h);
    let bounds = range;
    while (width(bounds) > allowance(bounds)) {
      const sweepsBefore = effort.sweeps;
      const middle = midpoint(bounds);
      for (let i = 0; i < centred.length; i++) centred[i] = h.residual[i] - middle;
      const goal = 0.45 * allowance({ lower: middle, upper: middle });
      await krylov.cycle(centred, this.ones, goal, this.precondition, correction);
      h.add(correction);
      const before = width(range);
      range = rangeOf(h);
      bounds = intersect(bounds, range);
      if (width(bounds) <= allowance(bounds)) break;
      if (range === EVERYTHING || width(range) <= 4 * largest(h.noise) + 16 * (above(middle) - middle)) break;
      krylov.judge(width(range) / before);
      if (krylov.isExhausted || (await this.rival.overtakes(effort.sweeps - sweepsBefore))) break;
    }
    return bounds;
  }

  /** Sweeps, and takes out the constant reward that would have moved the first node as far. */
  private readonly precondition: Preconditioner = async (residual, sweeps, { step, image }) => {
    const { sweeper, clock } = this;
    if (sweeps !== this.clockSweeps) {
      await sweeper.relax(this.ones, sweeps, clock.step, clock.image);
      addMultiple(clock.image, -1, this.ones);
      this.clockSweeps = sweeps;
    }
    await sweeper.relax(residual, sweeps, step, image);
    const gain = step[0] / clock.step[0];
    addMultiple(step, -gain, clock.step);
    addMultiple(image, -gain, clock.image);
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
