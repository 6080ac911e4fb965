/** What `solve` gives for one measure. The command prints these fields as JSON. */
export interface Result extends Estimate {
  readonly measure: string;
  /** `confidence` is for simulation; every other interval holds the true value. */
  readonly bound: "guaranteed" | "confidence";
  /** The level of a confidence interval, such as 0.99. */
  readonly confidence?: number;
  /** Whether the accuracy that was asked for is met. */
  readonly converged: boolean;
  /** Why it is not. */
  readonly stopped?: string;
  readonly method: string;
  /** Whether the value is a probability, and so is judged by its smaller side. */
  readonly isProbability: boolean;
  /** The power of time in the value, or in a curve's `x`. */
  readonly dimension: number;
  /** Of a `distribution`. The result's own value and bounds then repeat those of its least certain point. */
  readonly points?: readonly Point[];
  /** Of a measure that claims a bound. */
  readonly verdict?: "true" | "false" | "undecided";
  readonly stats: Stats;
  /** Of a shard of one search or simulation: what joining the shards needs. */
  readonly share?: unknown;
}

export interface Estimate {
  readonly value: number;
  readonly lower: number;
  readonly upper: number;
}

/** P(X > x). At an atom of X two points have the same x: first P(X >= x), then P(X > x). */
export interface Point extends Estimate {
  readonly x: number;
}

export interface Stats {
  /** How many states had their successors generated, so far in this run. */
  readonly states: number;
  readonly seconds: number;
  readonly [count: string]: number;
}
