/** Which solver answers which question. */
import type { Comparison, Quantity, Statistic } from "../query/query.ts";
import type { Answer, Context } from "./solver.ts";

export function tails(
  quantity: Quantity,
  comparison: Comparison,
  thresholds: readonly number[],
  context: Context,
): Promise<Answer[]> {
  switch (quantity.kind) {
    // total, average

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
    // joint, boundedUntil

    // windowUntil

    default:
      throw new Error(`no solver for ${statistic.kind} by ${context.method}`);
  }
}
