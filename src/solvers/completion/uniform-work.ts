/**
 * P(total(t) ⋈ W) for uniform W is the mean over x of P(total(t) ⋈ x). Within a share δ of the gap between two
 * reward levels, that is a Poisson(λtδ) mixture of polynomials, the n-th of degree n and with Bernstein coefficients
 * in 0..1. A Gauss rule is therefore exact but for the Poisson tail, and for the runs that leave the region.
 */
import { LimitReached } from "../../chain/budget.ts";
import { gaussRule, NODE_ERROR } from "../../numeric/gauss.ts";
import {
  add,
  around,
  complement,
  compound,
  exactly,
  type Interval,
  intersect,
  multiply,
  PROBABILITIES,
  ROUNDOFF,
  roundings,
} from "../../numeric/interval.ts";
import { Poisson } from "../../numeric/poisson.ts";
import type { Accrued, Work } from "../../query/query.ts";
import { allowedProbabilityWidth, isAccurateProbability } from "../accuracy.ts";
import { accruedTails } from "../distribution/accrued.ts";
import type { Answer, Context } from "../solver.ts";
import { growRegion, unfold } from "../uniformization/grow-region.ts";

const FIRST_LOSS = 1e-13;
const LAST_LOSS = 1e-32;
const MOST_EVENTS = 4000;

type Uniform = Work & { kind: "uniform" };

interface Rule {
  readonly points: { readonly x: number; readonly weight: Interval }[];
  /** Bounds the error of the rule. */
  readonly error: number;
}

/** That the total has reached the work, or that it has not. */
export async function reachesUniform(
  total: Accrued,
  work: Uniform,
  negated: boolean,
  context: Context,
): Promise<Answer> {
  const { accuracy } = context;
  const finer = {
    ...context,
    accuracy: { digits: accuracy.digits + 1, epsilon: accuracy.epsilon && accuracy.epsilon / 4 },
  };
  for (let loss = FIRST_LOSS; ; ) {
    const { points, error } = await ruleFor(total, work, loss, context);
    const answers = await accruedTails(
      total,
      negated ? "<" : ">=",
      points.map(({ x }) => x),
      finer,
    );
    const mean = (side: (bounds: Interval) => Interval): Interval =>
      points.reduce((sum, { weight }, i) => add(sum, multiply(weight, side(answers[i].bounds))), around(0, 0, error));
    const bounds = [mean((side) => side), complement(mean(complement)), PROBABILITIES].reduce(intersect);
    const answer = { ...answers[0], bounds, stopped: answers.find(({ stopped }) => stopped)?.stopped };
    const needed = Math.max(LAST_LOSS, allowedProbabilityWidth(accuracy, bounds) / 20);
    if (isAccurateProbability(accuracy, bounds) || answer.stopped !== undefined || needed >= loss) return answer;
    loss = needed;
  }
}

async function ruleFor(
  { reward, horizon }: Accrued,
  { from, to }: Uniform,
  loss: number,
  context: Context,
): Promise<Rule> {
  const { chain, start, budget } = context;
  const region = await growRegion(unfold(chain), start, horizon, loss, budget);
  const levels = [...new Set(Array.from(region.nodes, (state) => chain.observe(reward.rate, state) * horizon))];
  const edges = [-Infinity, ...levels.sort((a, b) => a - b), Infinity];
  const points: Rule["points"] = [];
  let tail = 0;
  for (let band = 1; band < edges.length; band++) {
    const [left, right] = [Math.max(from, edges[band - 1]), Math.min(to, edges[band])];
    if (!(left < right)) continue;
    const events = (1.001 * region.fastestExit * horizon * (right - left)) / (edges[band] - edges[band - 1]);
    if (events > MOST_EVENTS)
      throw new LimitReached("too many events fall within the spread of the work; narrow it, or simulate");
    const poisson = new Poisson(events);
    const count = Math.ceil((poisson.truncation(loss) + 1) / 2);
    const { nodes, weights, weightError } = gaussRule(count);
    tail = Math.max(tail, poisson.beyond(2 * count - 1));
    nodes.forEach((node, i) => {
      // A Bernstein polynomial of degree n, with no negative coefficient, has |p'| <= n p / min(s, 1 - s).
      const shift = NODE_ERROR + (4 * ROUNDOFF * right) / (right - left);
      const misplaced =
        count === 1 ? 0 : Math.expm1((4 * count * shift) / Math.max(0, Math.min(node, 1 - node) - shift));
      const share = (weights[i] * (right - left)) / (to - from);
      const weight = multiply(exactly(share), around(1, compound(weightError, misplaced, roundings(4))));
      points.push({ x: left + (right - left) * node, weight });
    });
  }
  return { points, error: 2 * (region.lost + tail) };
}
