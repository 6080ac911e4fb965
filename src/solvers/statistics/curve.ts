import { LimitReached } from "../../chain/budget.ts";
import { nearlyEqual } from "../../numeric/equality.ts";
import { midpoint, PROBABILITIES, width } from "../../numeric/interval.ts";
import type { Comparison, Quantity } from "../../query/query.ts";
import { tails } from "../dispatch.ts";
import type { Answer, Context } from "../solver.ts";
import { substep } from "../substep.ts";
import { finiteness, STEPS_BEFORE_FINITENESS } from "./finiteness.ts";
import { distinct, type Landscape, landscapeOf } from "./landscape.ts";

const EVEN_POINTS = 40;
const SKETCH_POINTS = 16;
const SKETCH_ROUNDS = 4;
/** The curve is drawn out to where this much probability is left on either side. */
const TAIL = 1e-4;
/** A stretch in which the curve falls by more than this share of its whole fall gets more points. */
const STEEP = 1 / 25;
const FARTHEST = 1e300;

/** P(X > x) on points that show its shape. A rough sketch picks the points; one pass then solves them all. */
export async function curve(quantity: Quantity, given: Context): Promise<Answer> {
  const context = substep(given);
  const epsilon = context.accuracy.epsilon ?? 10 ** -context.accuracy.digits;
  const landscape = await landscapeOf(quantity, context);
  const sketch = new Sketch(quantity, context);
  try {
    const [from, to] = await sketch.extent(landscape);
    const candidates = landscape.atoms.filter((x) => x >= from && x <= to);
    const others = await sketch.pointsBetween(from, to, candidates, landscape.isDiscrete);
    const xs = distinct([...candidates, ...others.filter((x) => !candidates.some((atom) => nearlyEqual(atom, x)))]);
    const precise = { ...context, accuracy: { ...context.accuracy, epsilon } };
    const above = await tails(quantity, ">", xs, precise);
    const atOrAbove = candidates.length > 0 ? await tails(quantity, ">=", candidates, precise) : [];
    const entries = xs.flatMap((x, index) => {
      const left = atOrAbove[candidates.indexOf(x)];
      const isAtom = left !== undefined && left.bounds.lower > above[index].bounds.upper;
      return (isAtom ? [left, above[index]] : [above[index]]).map((answer) => ({ x, answer }));
    });
    return curveOf(entries, epsilon);
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    return { ...curveOf(sketch.entries(), epsilon), stopped: error.message };
  }
}

function curveOf(entries: readonly { x: number; answer: Answer }[], epsilon: number): Answer {
  const [widest] = entries.map(({ answer }) => answer).sort((a, b) => width(b.bounds) - width(a.bounds));
  const { bounds = PROBABILITIES, method = "none", stats, stopped } = widest ?? {};
  const points = entries.map(({ x, answer }) => ({ x, value: midpoint(answer.bounds), ...answer.bounds }));
  return { bounds, method, stats, points, stopped: width(bounds) > epsilon ? stopped : undefined };
}

/** The curve at low accuracy, on the points tried so far. */
class Sketch {
  private readonly known = new Map<number, Answer>();
  private readonly quantity: Quantity;
  private readonly context: Context;

  constructor(quantity: Quantity, context: Context) {
    this.quantity = quantity;
    this.context = { ...context, accuracy: { ...context.accuracy, epsilon: TAIL / 4 } };
  }

  entries(): { x: number; answer: Answer }[] {
    return [...this.known].sort(([a], [b]) => a - b).map(([x, answer]) => ({ x, answer }));
  }

  /** The stretch outside which next to no finite values lie. */
  async extent({ centre, spread, least, most }: Landscape): Promise<[number, number]> {
    let from = centre;
    for (let reach = spread; from > least && reach < FARTHEST; reach *= 2) {
      from = Math.max(least, centre - 2 * reach);
      if (from > least && (await this.leastChance("<", from)) <= TAIL) break;
    }
    let [to, finite] = [centre, 1];
    for (let step = 0, reach = spread; to < most && reach < FARTHEST; step++, reach *= 2) {
      to = Math.min(most, centre + 2 * reach);
      if (step === STEPS_BEFORE_FINITENESS) finite = (await finiteness(this.quantity, this.context)).lower;
      if (to < most && (await this.leastChance(">", to)) <= 1 - finite + TAIL) break;
    }
    return [from, to];
  }

  async pointsBetween(from: number, to: number, atoms: readonly number[], isDiscrete: boolean): Promise<number[]> {
    if (from === to || (isDiscrete && atoms.length > 1)) return atoms.length > 0 ? [] : [from];
    const evenly = (count: number): number[] =>
      Array.from({ length: count + 1 }, (_, index) => (index === count ? to : from + ((to - from) * index) / count));
    const steep: number[] = [];
    let fresh = evenly(SKETCH_POINTS);
    for (let round = 0; round < SKETCH_ROUNDS && fresh.length > 0; round++) {
      await this.evaluate(fresh);
      fresh = this.inSteepStretches(from, to, atoms);
      steep.push(...fresh);
    }
    return [...evenly(EVEN_POINTS), ...steep];
  }

  private inSteepStretches(from: number, to: number, atoms: readonly number[]): number[] {
    const entries = this.entries().filter(({ x }) => x >= from && x <= to);
    const heights = entries.map(({ answer }) => midpoint(answer.bounds));
    const fall = Math.max(TAIL, heights[0] - heights[heights.length - 1]);
    return entries.slice(1).flatMap(({ x }, index) => {
      const left = entries[index].x;
      const isSteep = heights[index] - heights[index + 1] > STEEP * fall;
      // The fall at an atom inside the curve is drawn by the atom itself.
      const hasAtom = atoms.some((atom) => atom > left && atom < to && atom <= x);
      return isSteep && !hasAtom ? [left + (x - left) / 3, left + (2 * (x - left)) / 3] : [];
    });
  }

  private async evaluate(xs: number[]): Promise<void> {
    this.context.budget.check();
    const answers = await tails(this.quantity, ">", xs, this.context);
    for (const [index, answer] of answers.entries()) this.known.set(xs[index], answer);
  }

  /** A lower bound, so that a search ends where the solver can tell no more. */
  private async leastChance(comparison: Comparison, x: number): Promise<number> {
    this.context.budget.check();
    const [answer] = await tails(this.quantity, comparison, [x], this.context);
    if (comparison === ">") this.known.set(x, answer);
    return answer.stopped === undefined ? answer.bounds.lower : 0;
  }
}
