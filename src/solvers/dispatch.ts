/** Which solver answers which question. */
import type { Comparison, Quantity, Statistic } from "../query/query.ts";
import { atFirstMoment, atFirstTails } from "./absorption/reach.ts";
import { passageMoment } from "./absorption/totals.ts";
import { accruedTails, boundedUntilProbability, jointProbability } from "./distribution/accrued.ts";
import { longrunMoment, longrunTails } from "./longrun/longrun.ts";
import type { Answer, Context } from "./solver.ts";
import { momentOfAccrued } from "./transient/accrued.ts";
import { momentAt, tailsAt } from "./transient/at.ts";
import { tailsOfFirst, windowUntil } from "./transient/first.ts";

export function tails(
  quantity: Quantity,
  comparison: Comparison,
  thresholds: readonly number[],
  context: Context,
): Promise<Answer[]> {
  switch (quantity.kind) {
    case "total":
    case "average":
      return accruedTails(quantity, comparison, thresholds, context);

    case "at":
      return tailsAt(quantity, comparison, thresholds, context);
    case "first":
      return tailsOfFirst(quantity, comparison, thresholds, context);

    case "atFirst":
      return atFirstTails(quantity, comparison, thresholds, context);
    case "longrun":
      return longrunTails(quantity, comparison, thresholds, context);

    // totalUntil, completion, atCompletion

    default:
      throw new Error(`no solver for ${quantity.kind} ${comparison} ${thresholds} by ${context.method}`);
  }
}

export function moment(quantity: Quantity, order: number, context: Context): Promise<Answer> {
  switch (quantity.kind) {
    case "total":
    case "average":
      return momentOfAccrued(quantity, order, context);
    case "at":
      return momentAt(quantity, order, context);

    case "first":
    case "totalUntil":
      return passageMoment(quantity, order, context);
    case "atFirst":
      return atFirstMoment(quantity, order, context);
    case "longrun":
      return longrunMoment(quantity, order, context);

    // completion, atCompletion

    default:
      throw new Error(`no solver for moment ${order} of ${quantity.kind} by ${context.method}`);
  }
}

export function compoundProbability(
  statistic: Statistic & { kind: "joint" | "boundedUntil" | "windowUntil" },
  context: Context,
): Promise<Answer> {
  switch (statistic.kind) {
    case "joint":
      return jointProbability(statistic, context);
    case "boundedUntil":
      return boundedUntilProbability(statistic, context);

    case "windowUntil":
      return windowUntil(statistic, context);
  }
}
