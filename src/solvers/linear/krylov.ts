/** Finds corrections to an iterate. Nothing here needs to be right for the bounds to be true. */
import { MAX_SWEEPS_PER_STEP } from "../../limits.ts";
import type { Effort } from "./effort.ts";

/** A change to the solution, and what it takes off the residual. */
export interface Direction {
  readonly step: Float64Array;
  readonly image: Float64Array;
}

/** Writes into `direction` an approximate solution for `residual`, at the cost of that many sweeps. */
export type Preconditioner = (residual: Float64Array, sweeps: number, direction: Direction) => Promise<void>;

const FIRST_SWEEPS = 4;
/** A cycle keeps this many directions, or more while they fit in this many doubles. */
const FEWEST_DIRECTIONS = 10;
const MOST_DIRECTIONS = 40;
const DIRECTION_DOUBLES = 2 ** 20;
/** A cycle that leaves more than this share of the residual is slow. */
const SLOW = 0.1;
/** Beyond this reduction, a residual that is updated in doubles has parted from the true one. */
const DEEPEST = 1e-13;

/**
 * Restarted generalized conjugate residuals (Eisenstat, Elman and Schultz, 1983). Sweeps remove the fast modes of the
 * error, and least squares the few slow ones. Slow cycles double the sweeps in a step, which leaves ever fewer modes.
 */
export class Krylov {
  sweepsPerStep = FIRST_SWEEPS;
  private readonly directions: Direction[] = [];
  private readonly length: number;
  private readonly size: number;
  private readonly residual: Float64Array;
  private readonly effort: Effort;

  constructor(size: number, effort: Effort) {
    this.size = size;
    this.effort = effort;
    this.length = Math.max(FEWEST_DIRECTIONS, Math.min(MOST_DIRECTIONS, Math.floor(DIRECTION_DOUBLES / size)));
    this.residual = effort.doubles(size);
  }

  newDirection(): Direction {
    return { step: this.effort.doubles(this.size), image: this.effort.doubles(this.size) };
  }

  /** Takes note of the share of the true residual that a cycle left. Returns whether it was slow. */
  judge(share: number): boolean {
    if (share <= SLOW) return false;
    this.sweepsPerStep *= 2;
    return true;
  }

  get isExhausted(): boolean {
    return this.sweepsPerStep > MAX_SWEEPS_PER_STEP;
  }

  /**
   * Sets `correction` so as to reduce `start`, and stops early once each entry times its weight is within `goal`.
   * @param hint a direction to try first
   */
  async cycle(
    start: Float64Array,
    weights: Float64Array,
    goal: number,
    precondition: Preconditioner,
    correction: Float64Array,
    hint?: Direction,
  ): Promise<void> {
    const { residual, directions } = this;
    residual.set(start);
    correction.fill(0);
    const enough = Math.max(goal, DEEPEST * largestWeighted(start, weights));
    for (let count = 0; count < this.length; count++) {
      directions[count] ??= this.newDirection();
      const { step, image } = directions[count];
      if (hint && count === 0) {
        step.set(hint.step);
        image.set(hint.image);
      } else await precondition(residual, this.sweepsPerStep, directions[count]);
      if (!this.orthonormalize(count, weights)) return;
      const share = dot(residual, image, weights);
      addMultiple(correction, share, step);
      addMultiple(residual, -share, image);
      if (largestWeighted(residual, weights) <= enough) return;
    }
  }

  /** Returns whether the direction holds anything new. */
  private orthonormalize(index: number, weights: Float64Array): boolean {
    const { step, image } = this.directions[index];
    for (const earlier of this.directions.slice(0, index)) {
      const overlap = dot(image, earlier.image, weights);
      addMultiple(image, -overlap, earlier.image);
      addMultiple(step, -overlap, earlier.step);
    }
    const scale = 1 / Math.sqrt(dot(image, image, weights));
    for (let i = 0; i < step.length; i++) {
      step[i] *= scale;
      image[i] *= scale;
    }
    return scale > 0 && scale < Infinity;
  }
}

export function addMultiple(sum: Float64Array, factor: number, values: Float64Array): void {
  for (let i = 0; i < sum.length; i++) sum[i] += factor * values[i];
}

function dot(a: Float64Array, b: Float64Array, weights: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * weights[i] * (b[i] * weights[i]);
  return sum;
}

function largestWeighted(values: Float64Array, weights: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i] * weights[i]);
    if (size > most) most = size;
  }
  return most;
}
