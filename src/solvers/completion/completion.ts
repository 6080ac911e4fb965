/** The entry points for completion times, and for the state at completion. */
import { LimitReached } from "../../chain/budget.ts";
import type { Completion, Work } from "../../query/query.ts";
import { atFirstMoment, atFirstTails, reachProbability } from "../absorption/reach.ts";
import { passageMoment } from "../absorption/totals.ts";
import type { Answer, Context, MomentSolver, QuantityOf, TailSolver } from "../solver.ts";
import { tailsOfFirst } from "../transient/first.ts";
import { completedBy } from "./duality.ts";
import { jobOf } from "./job.ts";
import { inStages } from "./stages.ts";
import { JobStatistics } from "./statistics.ts";

export const completionMoment: MomentSolver<QuantityOf<"completion">> = async ({ completion }, order, context) => {
  const work = workOf(completion);
  if (work.kind !== "erlang") return (await statisticsOf(completion, work, context)).timeMoment(order);
  const staged = inStages(completion, work, context);
  return passageMoment({ kind: "first", passage: staged.passage }, order, staged.context);
};

/** A moment of how much later than at the highest speed a constant amount of work is done. */
export async function delayMoment(completion: Completion, order: number, context: Context): Promise<Answer> {
  return (await statisticsOf(completion, completion.work as Work & { kind: "constant" }, context)).timeMoment(
    order,
    true,
  );
}

export const completionTails: TailSolver<QuantityOf<"completion">> = async (
  { completion },
  comparison,
  thresholds,
  context,
) => {
  const work = workOf(completion);
  if (work.kind === "erlang") {
    const { passage, context: staged } = inStages(completion, work, context);
    return tailsOfFirst({ kind: "first", passage }, comparison, thresholds, staged);
  }
  const answers: Answer[] = [];
  for (const threshold of thresholds)
    answers.push(await completedBy(completion.reward, work, { comparison, threshold }, context));
  return answers;
};

/** The probability that the work is ever done. */
export async function isEverCompleted(completion: Completion, context: Context): Promise<Answer> {
  const work = workOf(completion);
  if (work.kind !== "erlang") return (await statisticsOf(completion, work, context)).probability(false);
  const staged = inStages(completion, work, context);
  return reachProbability(staged.passage, false, staged.context);
}

export const atCompletionMoment: MomentSolver<QuantityOf<"atCompletion">> = async (
  { value, completion },
  order,
  context,
) => {
  const work = workOf(completion);
  if (work.kind !== "erlang") return (await statisticsOf(completion, work, context)).valueMoment(value, order);
  const staged = inStages(completion, work, context);
  return atFirstMoment({ kind: "atFirst", value, passage: staged.passage }, order, staged.context);
};

export const atCompletionTails: TailSolver<QuantityOf<"atCompletion">> = async (
  { value, completion },
  comparison,
  thresholds,
  context,
) => {
  const work = workOf(completion);
  if (work.kind === "erlang") {
    const staged = inStages(completion, work, context);
    return atFirstTails({ kind: "atFirst", value, passage: staged.passage }, comparison, thresholds, staged.context);
  }
  const statistics = await statisticsOf(completion, work, context);
  const answers: Answer[] = [];
  for (const threshold of thresholds) {
    answers.push(await statistics.probability(false, { value, comparison, threshold }));
  }
  return answers;
};

function workOf({ work, reward }: Completion): Work {
  if (work.kind === "uniform" && work.from === work.to) return { kind: "constant", amount: work.from };
  if (work.kind !== "constant" && reward.impulses?.length) {
    throw new LimitReached("no method bounds random work that impulses help to do; use --method simulate");
  }
  return work;
}

async function statisticsOf(
  { reward }: Completion,
  work: Exclude<Work, { kind: "erlang" }>,
  context: Context,
): Promise<JobStatistics> {
  const needed =
    work.kind === "constant" ? { amount: work.amount } : { amount: work.from, spread: work.to - work.from };
  return new JobStatistics(await jobOf({ reward, ...needed }, context));
}
