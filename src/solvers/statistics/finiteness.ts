import { exactly, type Interval } from "../../numeric/interval.ts";
import type { Quantity } from "../../query/query.ts";
import { reachProbability } from "../absorption/reach.ts";
import { isEverCompleted } from "../completion/completion.ts";
import { totalIsFinite } from "../completion/total-until.ts";
import type { Context } from "../solver.ts";

/** A search outwards asks for `finiteness` only once it has gone so many steps, since that needs the whole chain. */
export const STEPS_BEFORE_FINITENESS = 5;

/** The probability that the quantity has a finite value. */
export async function finiteness(quantity: Quantity, context: Context): Promise<Interval> {
  switch (quantity.kind) {
    case "first":
    case "atFirst":
      return (await reachProbability(quantity.passage, false, context)).bounds;
    case "completion":
    case "atCompletion":
      return (await isEverCompleted(quantity.completion, context)).bounds;
    case "totalUntil":
      return (await totalIsFinite(quantity, context)).bounds;
    default:
      return exactly(1);
  }
}
