/** The distribution of the reward accrued until an event. */
import { LimitReached } from "../../chain/budget.ts";
import { meets } from "../../numeric/equality.ts";
import { add, complement, exactly, intersect, PROBABILITIES, width } from "../../numeric/interval.ts";
import type { Bound, Comparison, Reward } from "../../query/query.ts";
import { passageMoment } from "../absorption/totals.ts";
import { allowedProbabilityWidth, isAccurateProbability } from "../accuracy.ts";
import { boundedUntilProbability } from "../distribution/accrued.ts";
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
import { substep } from "../substep.ts";
import { tailsOfFirst } from "../transient/first.ts";
import { boundaryOf, jobOf } from "./job.ts";
import { JobStatistics } from "./statistics.ts";

type TotalUntil = QuantityOf<"totalUntil">;

interface Signs {
  readonly gains: boolean;
  readonly loses: boolean;
}

const OPPOSITE: Record<Comparison, Comparison> = { "<": ">=", "<=": ">", ">": "<=", ">=": "<" };
const FIRST_WIDTH = 0.01;
/** In mean times to the event. */
const LONGEST_HORIZON = 1e5;

export const totalUntilTails: TailSolver<TotalUntil> = async (quantity, comparison, thresholds, context) => {
  const { gains, loses } = await signsOf(quantity, context);
  const negated = { ...quantity, reward: negatedReward(quantity.reward, context) };
  const answers: Answer[] = [];
  for (const threshold of thresholds) {
    const bound = { comparison, threshold };
    if (gains && loses) answers.push(await overLongerHorizons(quantity, bound, context));
    else answers.push(await (loses ? asJob(negated, mirroredBound(bound), context) : asJob(quantity, bound, context)));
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

function negatedReward({ rate, impulses }: Reward, { chain: { generator } }: Context): Reward {
  const { min, max } = generator.observables[rate];
  return {
    rate: generator.derive(rate, (value) => 0 - value, -max, -min),
    impulses: impulses?.map(({ account, factor }) => ({ account, factor: -factor })),
  };
}

/** A total that never falls passes x if, and only if, a job of that size is completed before the event. */
async function asJob({ reward, passage }: TotalUntil, bound: Bound, context: Context): Promise<Answer> {
  const { comparison, threshold } = bound;
  const isStrict = comparison === ">" || comparison === "<=";
  if (threshold < 0) return { bounds: exactly(Number(meets(0, bound))), method: "direct" };
  const job = await jobOf({ reward, amount: Math.abs(threshold), isStrict, until: passage }, context);
  return new JobStatistics(job).probability(comparison === "<" || comparison === "<=");
}

/** With rewards of both signs: the runs that meet the event within a horizon are judged, and the others widen the interval. */
async function overLongerHorizons({ reward, passage }: TotalUntil, bound: Bound, context: Context): Promise<Answer> {
  const rough = { ...substep(context), accuracy: { digits: 1 } };
  const meanTime = (await passageMoment({ kind: "first", passage }, 1, rough)).bounds.upper;
  if (meanTime === Infinity) {
    const stopped = "no method bounds a total of both signs until an event that may never come";
    return { bounds: { lower: 0, upper: 1 }, method: context.method, stopped };
  }
  let answer: Answer = { bounds: PROBABILITIES, method: context.method };
  try {
    for (let horizon = meanTime, target = FIRST_WIDTH; ; ) {
      const lateness = async (): Promise<number> =>
        (await tailsOfFirst({ kind: "first", passage }, ">", [horizon], rough))[0].bounds.upper;
      let late = await lateness();
      for (; late > target / 2 && horizon < LONGEST_HORIZON * meanTime; late = await lateness()) horizon *= 1.25;

      // The smaller side is the one that keeps its digits.
      const isOpposite = answer.bounds.lower > 0.5;
      const comparison = isOpposite ? OPPOSITE[bound.comparison] : bound.comparison;
      const side = await boundedUntilProbability(
        { kind: "boundedUntil", passage, horizon, reward, comparison, threshold: bound.threshold },
        { ...substep(context), accuracy: { ...context.accuracy, epsilon: target / 4 } },
      );
      const found = add(side.bounds, { lower: 0, upper: late });
      const bounds = intersect(answer.bounds, isOpposite ? complement(found) : found);
      answer = { ...side, bounds };
      if (isAccurateProbability(context.accuracy, bounds) || side.stopped !== undefined || width(bounds) > target)
        return answer;
      context.progress({ method: side.method, bounds });
      target = Math.max(allowedProbabilityWidth(context.accuracy, bounds), FIRST_WIDTH * width(bounds) ** 2) * 0.9;
    }
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    return { ...answer, stopped: error.message };
  }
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
