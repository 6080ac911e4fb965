import type { Cut } from "./cut.ts";
import type { Effort } from "./effort.ts";
import { Factors, type Side } from "./elimination.ts";
import { type Enclosure, largest, roundedDown, roundedUp, zeros } from "./enclosure.ts";
import { type Attempt, Iteration } from "./iteration.ts";
import { likelyNode } from "./likely.ts";
import { edgeCount, type Matrix } from "./matrix.ts";
import { Rival } from "./rival.ts";

/** Bounds on a right-hand side that are within this share of each other need one solution, and not two. */
const CLOSE = 1e-4;
/** Small systems have a small bound of their own, which refinement would hardly better. */
const FINEST_WIDTH = 1e-13;

/** One system that is solved as a whole, by elimination or by iteration. */
export class Block {
  private readonly rival: Rival<Factors>;
  private readonly iterations: Partial<Record<Side, Iteration>> = {};
  private readonly matrix: Matrix;
  private readonly effort: Effort;
  private readonly cutAt: ((root: number) => Cut) | undefined;
  private cut: Cut | undefined;

  /** From each node of `matrix` it must be possible to reach a leak. */
  constructor(matrix: Matrix, effort: Effort, cutAt: Block["cutAt"]) {
    this.cutAt = cutAt;
    this.matrix = matrix;
    this.effort = effort;
    this.rival = new Rival(matrix.size, edgeCount(matrix), effort, (limit) => Factors.within(limit, matrix, effort));
  }

  /** The bounds are always true. They aim to add no more than `tolerance` to the relative width of those on `b`. */
  async solve(b: Enclosure, side: Side, tolerance: number): Promise<Enclosure> {
    const { rival } = this;
    if (largest(b.upper) === 0) return zeros(this.matrix.size, this.effort);
    if (this.cut && side === "totals") return this.cut.totals(b, tolerance);
    await rival.open();
    const factors = rival.outcome;
    const needsRefining = factors?.isInRange && factors.relativeWidth > Math.max(tolerance, FINEST_WIDTH);
    if (factors && !needsRefining) return factors.solve(b, side);
    const { bounds, ending } = await this.iterate(b, side, tolerance);
    if (ending === "converged") return bounds;
    if (ending === "too stiff" && side === "totals" && this.cutAt && !factors) {
      this.cut = this.cutAt(likelyNode(this.matrix, 1));
      return this.cut.totals(b, tolerance);
    }
    await rival.lastResort();
    if (!rival.outcome) return bounds;
    return factors ? factors.solve(b, side) : this.solve(b, side, tolerance);
  }

  /** Solves for the lower bound on b. The upper one is a multiple of that, plus a rest whose solution may be rough. */
  private async iterate(b: Enclosure, side: Side, tolerance: number): Promise<Attempt> {
    const iteration = this.iterations[side] ?? new Iteration(this.matrix, side, this.rival, this.effort);
    this.iterations[side] = iteration;
    const main = await iteration.solve(b.lower, tolerance);
    if (b.lower === b.upper) return main;
    const ratio = b.upper.reduce((most, value, i) => (value > 0 ? Math.max(most, value / b.lower[i]) : most), 1);
    const isClose = ratio <= 1 + CLOSE;
    const multiple = roundedUp(isClose ? ratio : 1 + tolerance, 1);
    const { upper } = main.bounds;
    for (let i = 0; i < upper.length; i++) upper[i] = roundedUp(multiple * upper[i], 1);
    if (isClose) return main;
    if (main.ending !== "converged") {
      upper.fill(Infinity);
      return main;
    }
    const excess = b.upper.map((value, i) => {
      const covered = roundedDown(multiple * b.lower[i], 1);
      return value > covered ? roundedUp(value - covered, 1) : 0;
    });
    const rest = await iteration.solve(excess, 0.5);
    for (let i = 0; i < upper.length; i++) upper[i] = roundedUp(upper[i] + rest.bounds.upper[i], 1);
    return { bounds: main.bounds, ending: rest.ending };
  }
}
