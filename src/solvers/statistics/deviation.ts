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
import { delayMoment } from "../completion/completion.ts";
import { moment } from "../dispatch.ts";
import type { Answer, Context } from "../solver.ts";

const MOST_DIGITS = 14;
/** Beyond this ratio of mean to deviation, it pays to move the mean to 0. */
const CANCELLATION = 4;

/** A quantity with the same deviation as the one asked for, to within `slack`. */
interface StandIn {
  readonly moment: (order: number, context: Context) => Promise<Answer>;
  readonly slack: number;
}

/** From the first two moments. E(X²) - E(X)² cancels, so they are asked for as many more digits as that costs. */
export async function deviation(quantity: Quantity, context: Context): Promise<Answer> {
  const itself = standInOf(quantity, 0);
  let standIn = itself;
  let bounds: Interval = { lower: 0, upper: Infinity };
  let digits = context.accuracy.digits + 2;
  for (;;) {
    const precise = { ...context, accuracy: { digits: Math.min(digits, MOST_DIGITS) } };
    const mean = await standIn.moment(1, precise);
    const square = await standIn.moment(2, precise);
    if (square.bounds.lower === Infinity) return square;
    const spread = squareRoot(subtract(square.bounds, power(mean.bounds, 2)));
    bounds = intersect(bounds, add(spread, around(0, 0, standIn.slack)));
    const answer = { bounds, method: square.method, stats: square.stats };
    if (isAccurate(context.accuracy, bounds)) return answer;

    const cancels = magnitude(mean.bounds).lower > CANCELLATION * bounds.lower;
    const centred = cancels && standIn === itself && centre(quantity, midpoint(mean.bounds), context);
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

function standInOf(quantity: Quantity, slack: number): StandIn {
  return { moment: (order, context) => moment(quantity, order, context), slack };
}

/** Takes a constant off the quantity, so that its mean is near 0. */
function centre(quantity: Quantity, mean: number, { chain: { generator } }: Context): StandIn | undefined {
  const shifted = (
    observable: number,
    duration: number,
    rebuild: (observable: number) => Quantity,
  ): StandIn | undefined => {
    const { min, max } = generator.observables[observable];
    const offset = min === max ? min : mean / duration;
    // The subtraction rounds each value once.
    const slack = 2 * ROUNDOFF * Math.max(Math.abs(max - offset), Math.abs(min - offset)) * duration;
    if (slack === Infinity) return undefined;
    return standInOf(
      rebuild(generator.derive(observable, (value) => value - offset, min - offset, max - offset)),
      slack,
    );
  };
  switch (quantity.kind) {
    case "at":
      return shifted(quantity.value, 1, (value) => ({ ...quantity, value }));
    case "total":
    case "average":
    case "longrun": {
      const duration = quantity.kind === "total" ? quantity.horizon : 1;
      return shifted(quantity.reward.rate, duration, (rate) => ({ ...quantity, reward: { ...quantity.reward, rate } }));
    }
    case "completion": {
      const { completion } = quantity;
      if (completion.work.kind !== "constant" || completion.reward.impulses?.length) return undefined;
      return { moment: (order, context) => delayMoment(completion, order, context), slack: 0 };
    }
    default:
      return undefined;
  }
}
