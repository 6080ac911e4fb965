import { ROUNDOFF } from "./interval.ts";

export interface GaussRule {
  /** In 0..1, each within `NODE_ERROR`. */
  readonly nodes: readonly number[];
  /** They sum to 1. */
  readonly weights: readonly number[];
  readonly weightError: number;
}

/** Newton's method ends within a few roundings of a root; this allows for a hundred. */
export const NODE_ERROR = 100 * ROUNDOFF;

/** The Gauss–Legendre rule that gives the exact mean over 0..1 of polynomials of degree below 2 · count. */
export function gaussRule(count: number): GaussRule {
  const nodes: number[] = [];
  const weights: number[] = [];
  for (let index = 0; index < count; index++) {
    let x = Math.cos((Math.PI * (index + 0.75)) / (count + 0.5));
    let slope = 1;
    for (let round = 0; round < 8; round++) {
      let [value, previous] = [x, 1];
      for (let n = 2; n <= count; n++) [value, previous] = [((2 * n - 1) * x * value - (n - 1) * previous) / n, value];
      slope = (count * (x * value - previous)) / (x * x - 1);
      x -= value / slope;
    }
    nodes.push((1 - x) / 2);
    weights.push(1 / ((1 - x * x) * slope * slope));
  }
  return { nodes, weights, weightError: (count * count + 1) * NODE_ERROR };
}
