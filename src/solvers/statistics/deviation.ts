import {
  add,
  around,
  type Interval,
  intersect,
  magnitude,
  midpoint,
  power,
  ROUNDOFF,
  squareRoot,
  subtract,
  width,
} from "../../numeric/interval.ts";
import type { Quantity } from "../../query/query.ts";
import { allowedWidth, isAccurate } from "../accuracy.ts";
import { moment } from "../dispatch.ts";
import type { Answer, Context } from "../solver.ts";
import { isShiftable } from "./shifted.ts";

const MOST_DIGITS = 14;
/** Beyond this ratio of mean to deviation, it pays to move the mean to 0. */
const CANCELLATION = 4;

/** A quantity with the same deviation as the one asked for, to within `slack`. */
interface StandIn {
  readonly quantity: Quantity;
  readonly slack: number;
}

/** From the first two moments. E(X²) - E(X)² cancels, so they are asked for as many more digits as that costs. */
export async function deviation(quantity: Quantity, context: Context): Promise<Answer> {
  let standIn: StandIn = { quantity, slack: 0 };
  let bounds: Interval = { lower: 0, upper: Infinity };
  let digits = context.accuracy.digits + 2;
  for (;;) {
    const precise = { ...context, accuracy: { digits: Math.min(digits, MOST_DIGITS) } };
    const mean = await moment(standIn.quantity, 1, precise);
    const square = await moment(standIn.quantity, 2, precise);
    if (square.bounds.lower === Infinity) return square;
    const spread = squareRoot(subtract(square.bounds, power(mean.bounds, 2)));
    bounds = intersect(bounds, add(spread, around(0, 0, standIn.slack)));
    const answer = { bounds, method: square.method, stats: square.stats };
    if (isAccurate(context.accuracy, bounds)) return answer;

    const cancels = magnitude(mean.bounds).lower > CANCELLATION * bounds.lower;
    const centred = cancels && standIn.quantity === quantity && centre(quantity, midpoint(mean.bounds), context);
    if (centred) {
      standIn = centred;
      continue;
    }
    const stopped = mean.stopped ?? square.stopped;
    if (stopped !== undefined) return { ...answer, stopped };
    if (digits >= MOST_DIGITS)
      return { ...answer, stopped: "the deviation is too small beside the mean for more digits" };
    digits += 1 + Math.ceil(Math.log10(width(bounds) / allowedWidth(context.accuracy, bounds.lower)));
  }
}

/** Takes a constant off a rate or a value, so that the quantity's mean is near 0. */
function centre(quantity: Quantity, mean: number, { chain: { generator } }: Context): StandIn | undefined {
  if (!isShiftable(generator)) return undefined;
  const shift = (observable: number, duration: number): [number, number] => {
    const { min, max } = generator.observables[observable];
    const offset = min === max ? min : mean / duration;
    // The subtraction rounds each value once.
    const slack = 2 * ROUNDOFF * Math.max(Math.abs(max - offset), Math.abs(min - offset)) * duration;
    return [generator.shifted(observable, offset), slack];
  };
  if (quantity.kind === "at") {
    const [value, slack] = shift(quantity.value, 1);
    return slack < Infinity ? { quantity: { ...quantity, value }, slack } : undefined;
  }
  if (quantity.kind !== "total" && quantity.kind !== "average" && quantity.kind !== "longrun") return undefined;
  const [rate, slack] = shift(quantity.reward.rate, quantity.kind === "total" ? quantity.horizon : 1);
  return slack < Infinity ? { quantity: { ...quantity, reward: { ...quantity.reward, rate } }, slack } : undefined;
}
