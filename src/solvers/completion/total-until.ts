/** The distribution of the reward accrued until an event. */
import { meets } from "../../numeric/equality.ts";
import { exactly } from "../../numeric/interval.ts";
import type { Bound } from "../../query/query.ts";
import { mirroredBound } from "../distribution/recursion/levels.ts";
import { impulseRange } from "../distribution/recursion/ranges.ts";
import { probabilityAnswer } from "../linear/answers.ts";
import { Components } from "../linear/components.ts";
import { Effort } from "../linear/effort.ts";
import { exactVector, largest, meanAtStart } from "../linear/enclosure.ts";
import { meanEnding } from "../linear/endings.ts";
import { explore } from "../linear/graph.ts";
import { earningRates } from "../linear/rewards.ts";
import type { Answer, Context, QuantityOf, TailSolver } from "../solver.ts";
import { boundaryOf, jobOf } from "./job.ts";
import { negatedReward, signedTails } from "./signed-total.ts";
import { JobStatistics } from "./statistics.ts";

type TotalUntil = QuantityOf<"totalUntil">;

interface Signs {
  readonly gains: boolean;
  readonly loses: boolean;
}

export const totalUntilTails: TailSolver<TotalUntil> = async (quantity, comparison, thresholds, context) => {
  const { gains, loses } = await signsOf(quantity, context);
  const bounds = thresholds.map((threshold) => ({ comparison, threshold }));
  if (gains && loses) return signedTails(quantity, bounds, context);
  const negated = { ...quantity, reward: negatedReward(quantity.reward, context) };
  const answers: Answer[] = [];
  for (const bound of bounds) {
    answers.push(await (loses ? asJob(negated, mirroredBound(bound), context) : asJob(quantity, bound, context)));
  }
  return answers;
};

/** Over all that comes before the event. A job would not see what follows its completion. */
async function signsOf({ reward, passage }: TotalUntil, context: Context): Promise<Signs> {
  const { chain, start } = context;
  const { min, max } = chain.generator.observables[reward.rate];
  const impulses = impulseRange({ reward }, chain.generator);
  const proved = { gains: max > 0 || impulses.upper > 0, loses: min < 0 || impulses.lower < 0 };
  if (!proved.gains || !proved.loses) return proved;
  const graph = await explore(start.states, context, boundaryOf(passage, chain));
  const { gains, losses } = earningRates(graph, chain, reward, 1, new Effort(context));
  return { gains: largest(gains.upper) > 0, loses: largest(losses.upper) > 0 };
}

/** A total that never falls passes x if, and only if, a job of that size is completed before the event. */
async function asJob({ reward, passage }: TotalUntil, bound: Bound, context: Context): Promise<Answer> {
  const { comparison, threshold } = bound;
  const isStrict = comparison === ">" || comparison === "<=";
  if (threshold < 0) return { bounds: exactly(Number(meets(0, bound))), method: "direct" };
  const job = await jobOf({ reward, amount: Math.abs(threshold), isStrict, until: passage }, context);
  return new JobStatistics(job).probability(comparison === "<" || comparison === "<=");
}

export function totalIsFinite(quantity: TotalUntil, context: Context): Promise<Answer> {
  return endsInClass(quantity, ({ gains, loses }) => !gains && !loses, context);
}

/** It leaves out classes with both signs, so it may be less than P(total = -∞). */
export function totalFallsForever(quantity: TotalUntil, context: Context): Promise<Answer> {
  return endsInClass(quantity, ({ gains, loses }) => loses && !gains, context);
}

/** That the run ends in a closed class whose rewards have the wanted signs. */
async function endsInClass(
  { reward, passage }: TotalUntil,
  isWanted: (signs: Signs) => boolean,
  context: Context,
): Promise<Answer> {
  const { chain, start, accuracy } = context;
  const effort = new Effort(context);
  const graph = await explore(start.states, context, boundaryOf(passage, chain));
  const components = new Components(graph, effort);
  const { gains, losses } = earningRates(graph, chain, reward, 1, effort);
  const signsIn = (nodes: Int32Array): Signs => ({
    gains: nodes.some((node) => gains.upper[node] > 0),
    loses: nodes.some((node) => losses.upper[node] > 0),
  });
  return probabilityAnswer(accuracy, effort, async (opposite, tolerance) => {
    const ends = effort.doubles(components.count);
    for (const closed of components.closed())
      ends[closed] = Number(isWanted(signsIn(components.members(closed))) !== opposite);
    return meanAtStart(await meanEnding(graph, components, exactVector(ends), tolerance, effort), graph.sources, start);
  });
}
