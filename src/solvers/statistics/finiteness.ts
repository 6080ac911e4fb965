import { exactly, type Interval } from "../../numeric/interval.ts";
import type { Quantity } from "../../query/query.ts";
import { tails } from "../dispatch.ts";
import type { Context } from "../solver.ts";

/** A search outwards asks this once it has gone so many steps, since the answer needs the whole chain. */
export const STEPS_BEFORE_FINITENESS = 5;

/** The probability that the quantity has a finite value. */
export async function finiteness(quantity: Quantity, context: Context): Promise<Interval> {
  if (["total", "average", "at", "longrun"].includes(quantity.kind)) return exactly(1);
  const [{ bounds }] = await tails(quantity, "<", [Infinity], context);
  return bounds;
}
