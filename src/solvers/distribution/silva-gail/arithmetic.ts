import { Decimal } from "decimal.js";
import { ROUNDOFF } from "../../../numeric/interval.ts";

export interface Vector<T> {
  [index: number]: T;
  fill(value: T, from?: number, to?: number): unknown;
}

/** The numbers in which the recursion runs. */
export interface Arithmetic<T> {
  /** The base-10 logarithm of the unit roundoff, which may be too small for a double. */
  readonly logRoundoff: number;
  /** Of one multiplication and addition, in nanoseconds. */
  readonly work: number;
  readonly bytes: number;
  of(x: number): T;
  /** Like `of`, but may round once, to a number that is cheaper to multiply by. */
  near(x: number): T;
  toNumber(x: T): number;
  /** May be too large by 1. */
  log10(x: T): number;
  vector(length: number): Vector<T>;
  add(a: T, b: T): T;
  subtract(a: T, b: T): T;
  multiply(a: T, b: T): T;
  divide(a: T, b: T): T;
  abs(a: T): T;
}

export const DOUBLES: Arithmetic<number> = {
  logRoundoff: Math.log10(ROUNDOFF),
  work: 1.5,
  bytes: 8,
  of: (x) => x,
  near: (x) => x,
  toNumber: (x) => x,
  log10: Math.log10,
  vector: (length) => new Float64Array(length),
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  abs: Math.abs,
};

/** The digits in a word of decimal.js. */
const WORD_DIGITS = 7;

export function decimals(digits: number): Arithmetic<Decimal> {
  const Precise = Decimal.clone({ defaults: true, precision: digits });
  const words = digits / WORD_DIGITS;
  return {
    logRoundoff: 1 - digits,
    work: 400 + 60 * words + 2 * words ** 2,
    bytes: 120 + 8 * words,
    of: (x) => new Precise(exactSpelling(x)),
    near: (x) => new Precise(x),
    toNumber: (x) => x.toNumber(),
    log10: (x) => (x.isZero() ? -Infinity : x.e + 1),
    vector: (length) => Array<Decimal>(length).fill(new Precise(0)),
    add: (a, b) => a.plus(b),
    subtract: (a, b) => a.minus(b),
    multiply: (a, b) => a.times(b),
    divide: (a, b) => a.dividedBy(b),
    abs: (a) => a.abs(),
  };
}

/** All the digits of a double, of which its shortest spelling is only a rounding. */
function exactSpelling(x: number): string {
  if (!Number.isFinite(x)) return String(x);
  let [whole, halvings] = [x, 0n];
  for (; !Number.isInteger(whole); halvings++) whole *= 2;
  return `${BigInt(whole) * 5n ** halvings}e-${halvings}`;
}
