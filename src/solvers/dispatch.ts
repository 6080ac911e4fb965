/** Which solver answers which question. */
import type { Comparison, Quantity, Statistic } from "../query/query.ts";
import { accruedTails, boundedUntilProbability, jointProbability } from "./distribution/accrued.ts";
import type { Answer, Context } from "./solver.ts";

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

    // at, first

    // atFirst, longrun

    // totalUntil, completion, atCompletion

    default:
      throw new Error(`no solver for ${quantity.kind} ${comparison} ${thresholds} by ${context.method}`);
  }
}

export function moment(quantity: Quantity, order: number, context: Context): Promise<Answer> {
  switch (quantity.kind) {
    // total, average, at

    // first, totalUntil, atFirst, longrun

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

    // windowUntil

    default:
      throw new Error(`no solver for ${statistic.kind} by ${context.method}`);
  }
}
