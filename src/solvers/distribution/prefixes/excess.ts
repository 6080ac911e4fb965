import { REWARD_TOLERANCE } from "../../../numeric/equality.ts";

/** Bounds the relative error of `excessOf`, in roundings. */
export const EXCESS_ROUNDINGS = 3;

const SPLITTER = 2 ** 27 + 1;

/**
 * rate × horizon + impulses - threshold, or 0 if they balance but for rounding. The terms may cancel over twelve
 * digits, so their rounding errors are carried along (Dekker, 1971).
 */
export function excessOf(rate: number, horizon: number, impulses: number, threshold: number): number {
  const accrued = rate * horizon;
  const offset = impulses - threshold;
  const excess = accrued + offset;
  if (!Number.isFinite(excess)) return excess;
  const scale = Math.max(Math.abs(accrued), Math.abs(impulses), Math.abs(threshold));
  if (Math.abs(excess) <= REWARD_TOLERANCE * scale) return 0;
  const kept = offset - impulses;
  const offsetError = impulses - (offset - kept) - (threshold + kept);
  return excess + (productError(rate, horizon) + offsetError);
}

/** What rounding takes from a × b. */
export function productError(a: number, b: number): number {
  const aHigh = highHalf(a);
  const bHigh = highHalf(b);
  const error = aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
  return Number.isFinite(error) ? error : 0;
}

function highHalf(value: number): number {
  const scaled = SPLITTER * value;
  return scaled - (scaled - value);
}
