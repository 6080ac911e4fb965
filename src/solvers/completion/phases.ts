/** The stretches of the reward clock, from the end of the job back to its start, and their uniformization. */
import { compound, roundings } from "../../numeric/interval.ts";
import { Poisson } from "../../numeric/poisson.ts";
import type { Job } from "./job.ts";

export interface Phase {
  /** Nodes with less than this remaining have finished the job by then. */
  readonly threshold: number;
  readonly length: number;
  /** Its length is a uniform draw from 0..`length`. */
  readonly isUniform?: boolean;
}

/** The distribution of the number of steps in a phase. */
export interface StepCount {
  readonly last: number;
  readonly weight: (steps: number) => number;
  readonly relativeError: number;
  /** Bounds the probability that the weights leave out. */
  readonly omitted: number;
}

/** Nodes with different sums of impulses finish at different readings of the clock, and each starts a phase. */
export function phasesOf({ remaining, spread }: Job): Phase[] {
  const ends = [...new Set(remaining)].filter((end) => end > 0).sort((a, b) => b - a);
  const phases = ends.map((end, index) => ({ threshold: end, length: end - (ends[index + 1] ?? 0) }));
  return spread ? [{ threshold: 0, length: spread, isUniform: true }, ...phases] : phases;
}

export function stepCount({ length, isUniform }: Phase, rate: number, cutoff: number): StepCount {
  const mean = rate * length;
  const poisson = new Poisson(mean, cutoff);
  const { right: last, relativeError, missing } = poisson;
  if (!isUniform) return { last, weight: (steps) => poisson.weight(steps), relativeError, omitted: missing };
  // The mean of Poisson(n; u) over u in 0..mean is P(N > n) / mean, and E(N; N > last) / mean is P(N >= last).
  return {
    last,
    weight: (steps) => poisson.atLeast(steps + 1) / mean,
    relativeError: compound(relativeError, roundings(4)),
    omitted: 2 * (poisson.beyond(last - 1) + missing),
  };
}
