import { roundings } from "../../numeric/interval.ts";

/** Keeps the chance of staying well above the rounding of an exit rate, at next to no cost in steps. */
const HEADROOM = 1 + 2 ** -26;

/** Bounds the relative error of `stayProbability`, for rows of up to 2^13 edges. */
export const STAY_ERROR = roundings(4);

/** A rate at which to uniformize states whose sums of rates, as computed, are at most `fastestExit`. */
export function uniformRate(fastestExit: number): number {
  return fastestExit * HEADROOM;
}

/**
 * 1 - (rates[from] + … + rates[to - 1]) / rate. The subtraction cancels, so it carries its rounding errors along
 * (Dekker's two-sum) and keeps the result accurate relative to itself.
 */
export function stayProbability(rates: Float64Array, from: number, to: number, rate: number): number {
  if (from === to) return 1;
  let left = rate;
  let errors = 0;
  for (let edge = from; edge < to; edge++) {
    const next = left - rates[edge];
    errors += left - next - rates[edge];
    left = next;
  }
  return (left + errors) / rate;
}
