/** De Souza e Silva and Gail (1993), in doubles where a running error bound allows, and otherwise in decimals. */
import { LimitReached } from "../../../chain/budget.ts";
import { above, compound, type Interval, PROBABILITIES, roundings } from "../../../numeric/interval.ts";
import { Poisson } from "../../../numeric/poisson.ts";
import type { Bound } from "../../../query/query.ts";
import { STAY_ERROR, uniformRate } from "../../uniformization/rate.ts";
import type { DistributionMethod } from "../problem.ts";
import { columnsOf } from "../recursion/columns.ts";
import { divide, type Levels, levelsOf, mirroredBound, mirroredLevels } from "../recursion/levels.ts";
import { impulseRange } from "../recursion/ranges.ts";
import { probabilityFrom } from "../recursion/sides.ts";
import { type Outcome, type Pass, tighten } from "../recursion/tighten.ts";
import { type Arithmetic, DOUBLES, decimals } from "./arithmetic.ts";
import { GroupedRecursion, type Setting, type Term } from "./grouped.ts";

const METHOD = "silva-gail";

export const silvaGail: DistributionMethod = {
  async solve(problem, context, patience) {
    const impulses = impulseRange(problem, context.chain.generator);
    if (impulses.lower === 0 && impulses.upper === 0) return tighten(METHOD, problem, context, patience, runPass);
    return problem.bounds.map(() => ({
      bounds: PROBABILITIES,
      method: METHOD,
      stopped: "silva-gail takes no impulse rewards",
    }));
  },
};

/** Shares of the target width. */
const TRUNCATION_SHARE = 0.2;
const ROUNDING_SHARE = 0.05;
/** Enough for magnitudes, which need decimals only for their range. */
const FEWEST_DIGITS = 20;

/** One bound, seen from the end of the rewards with fewer levels to pass. */
interface Question {
  readonly pass: Pass;
  readonly setting: Setting;
  readonly events: Poisson;
  readonly terms: readonly Term[];
  readonly aboveMeets: boolean;
}

async function runPass(pass: Pass): Promise<Outcome> {
  const { problem, context, layers, region, target } = pass;
  const { horizon } = problem;
  const rate = uniformRate(region.fastestExit);
  const events = new Poisson(rate * horizon);
  const lastStep = events.truncation(TRUNCATION_SHARE * target);
  const groups: number[][] = [[], []];
  for (const [index, node] of region.nodes.entries()) groups[layers.endsWell(node) ? 0 : 1].push(index);
  const columns = columnsOf(region, rate, groups, context.budget);
  const plain = levelsOf(Array.from(region.nodes, (node) => layers.rateAt(node)));
  const mirrored = mirroredLevels(plain);

  const bounds = problem.bounds.map(() => PROBABILITIES);
  const stats = { N: lastStep, levels: plain.rates.length, digits: 0 };
  try {
    for (const [i, bound] of problem.bounds.entries()) {
      const [fromTop, fromBottom] = [termsOf(plain, horizon, bound), termsOf(mirrored, horizon, mirroredBound(bound))];
      const { levels, terms, aboveMeets } = fromBottom.terms.length < fromTop.terms.length ? fromBottom : fromTop;
      const setting = { columns, levels, horizon, lastStep, budget: context.budget };
      const answer = await answerTo({ pass, setting, events, terms, aboveMeets });
      bounds[i] = answer.bounds;
      stats.digits = Math.max(stats.digits, answer.digits);
    }
    return { bounds, stats };
  } catch (limit) {
    if (!(limit instanceof LimitReached)) throw limit;
    return { bounds, stats, limit };
  }
}

function termsOf(
  levels: Levels,
  horizon: number,
  bound: Bound,
): { levels: Levels; terms: Term[]; aboveMeets: boolean } {
  const { level, onLevel, tieIsAbove, aboveMeets } = divide(levels.rates, horizon, 0, bound);
  const terms: Term[] = onLevel && tieIsAbove ? [{ level, threshold: undefined }] : [];
  for (let higher = level + 1; higher < levels.rates.length; higher++)
    terms.push({ level: higher, threshold: bound.threshold });
  return { levels, terms, aboveMeets };
}

async function answerTo(question: Question): Promise<{ bounds: Interval; digits: number }> {
  const { pass, setting } = question;
  pass.effort.expect(2 * workOf(DOUBLES, question));
  let logMagnitude = await magnitudeOf(DOUBLES, question);
  const overflows = !(logMagnitude < Infinity);
  if (overflows) logMagnitude = await magnitudeOf(decimals(FEWEST_DIGITS), question);
  // The factor 2 covers the second order of the roundings, and those of the magnitude itself.
  const logGrowth = logMagnitude + Math.log10(2 * roundingsInTerm(setting));
  const logAllowed = Math.log10(ROUNDING_SHARE * pass.target);
  const solveIn = async <T>(numbers: Arithmetic<T>): Promise<{ bounds: Interval; digits: number }> => ({
    bounds: await probabilityIn(numbers, question, 10 ** (logGrowth + numbers.logRoundoff)),
    digits: Math.round(-numbers.logRoundoff),
  });
  if (!overflows && logGrowth + DOUBLES.logRoundoff <= logAllowed) return solveIn(DOUBLES);
  return solveIn(decimals(Math.max(FEWEST_DIGITS, Math.ceil(logGrowth - logAllowed) + 1)));
}

/**
 * The result is a sum of products, and this bounds the roundings that any one product meets: those of gathering and of
 * a visit at each step, those of each division by ω + y that raises u, and those of the final sums.
 */
function roundingsInTerm({ columns, levels, lastStep }: Setting): number {
  return (lastStep + 1) * (columns.longest + 24) + columns.nodeCount + levels.rates.length;
}

function workOf<T>(numbers: Arithmetic<T>, { setting, terms }: Question): number {
  const { columns, lastStep } = setting;
  const operations = (columns.sources.length + 2 * columns.nodeCount) * (lastStep + 1);
  return numbers.work * operations * (terms.length * (lastStep + 1) + 1);
}

/** For each n, the sum over the question's terms. */
async function sumOfTerms<T>(
  numbers: Arithmetic<T>,
  recursion: GroupedRecursion<T>,
  { setting, terms }: Question,
  magnitudes: boolean,
): Promise<T[]> {
  let sums = Array<T>(setting.lastStep + 1).fill(numbers.of(0));
  for (const term of terms) {
    const values = await recursion.term(term, magnitudes);
    sums = sums.map((sum, n) => numbers.add(sum, values[n]));
  }
  return sums;
}

function start<T>(numbers: Arithmetic<T>, question: Question): GroupedRecursion<T> {
  const work = workOf(numbers, question);
  question.pass.effort.expect(work);
  question.pass.effort.spend(work);
  return new GroupedRecursion(numbers, question.setting);
}

/** The logarithm of the sum that the answer would be if no term had a sign. The mass, at most 1, is a term too. */
async function magnitudeOf<T>(numbers: Arithmetic<T>, question: Question): Promise<number> {
  const { add, multiply, of, log10 } = numbers;
  const magnitudes = await sumOfTerms(numbers, start(numbers, question), question, true);
  return log10(magnitudes.reduce((sum, value, n) => add(sum, multiply(of(question.events.weight(n)), value)), of(1)));
}

async function probabilityIn<T>(numbers: Arithmetic<T>, question: Question, absoluteError: number): Promise<Interval> {
  const { pass, setting, events, aboveMeets } = question;
  const recursion = start(numbers, question);
  const aboves = await sumOfTerms(numbers, recursion, question, false);
  const sides = { hit: 0, miss: 0 };
  for (const [n, [well, badly]] of (await recursion.masses()).entries()) {
    if (n < events.left) continue;
    const below = numbers.subtract(well, aboves[n]);
    const [hit, miss] = aboveMeets ? [aboves[n], below] : [below, aboves[n]];
    // True values are never negative, so raising these to 0 only brings them nearer.
    sides.hit += events.weight(n) * Math.max(0, numbers.toNumber(hit));
    sides.miss += events.weight(n) * Math.max(0, numbers.toNumber(numbers.add(miss, badly)));
  }
  // The chances are rounded too, but that changes each path's probability only, whatever cancels in its terms.
  const relativeError = compound(
    pass.context.start.relativeError,
    events.relativeError,
    above(2 * (setting.lastStep + 2) * (STAY_ERROR + roundings(2))),
  );
  const unknown = above(above(pass.region.lost + events.missing) + events.beyond(setting.lastStep));
  return probabilityFrom(sides, { unknown, relativeError, absoluteError: absoluteError + Number.MIN_VALUE });
}
