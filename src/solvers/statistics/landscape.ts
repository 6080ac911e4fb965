/** A cheap look at where a quantity's values lie. It only guides the choice of points: no bound rests on it. */
import { nearlyEqual } from "../../numeric/equality.ts";
import { type Interval, midpoint } from "../../numeric/interval.ts";
import type { Observable, Quantity, Reward, Work } from "../../query/query.ts";
import { moment } from "../dispatch.ts";
import type { Context } from "../solver.ts";

const SURVEYED_STATES = 2000;
const MOST_IMPULSE_SUMS = 200;

export interface Landscape {
  /** A search goes outwards from `centre`, in steps that start at `spread`, and not past `least` or `most`. */
  readonly centre: number;
  readonly spread: number;
  readonly least: number;
  readonly most: number;
  /** Values that may have a probability of their own, in rising order. */
  readonly atoms: readonly number[];
  /** Whether it takes no values but those of a function of the state. */
  readonly isDiscrete: boolean;
}

interface Survey {
  readonly values: number[];
  readonly startValues: number[];
  readonly impulses: number[];
  /** The mean time to the first transition, or 1 if there is none. */
  readonly firstStay: number;
}

export async function landscapeOf(quantity: Quantity, context: Context): Promise<Landscape> {
  const unbounded = { centre: 0, least: 0, most: Infinity, isDiscrete: false };
  switch (quantity.kind) {
    case "total":
    case "average": {
      const { reward, horizon } = quantity;
      const { startValues, impulses } = survey(reward, context);
      const duration = quantity.kind === "total" ? horizon : 1;
      const { min, max } = context.chain.generator.observables[reward.rate];
      const coarse = { ...context, accuracy: { digits: 3 } };
      const centre = midpoint((await moment(quantity, 1, coarse)).bounds);
      const square = (await moment(quantity, 2, coarse)).bounds.upper;
      const sums = sumsOf(impulses).map((sum) => (sum * duration) / horizon || 0);
      return {
        centre,
        spread: Math.sqrt(Math.max(0, square - centre ** 2)) || Math.abs(centre) || 1,
        least: impulses.some((impulse) => impulse < 0) ? -Infinity : min * duration || 0,
        most: impulses.some((impulse) => impulse > 0) ? Infinity : max * duration || 0,
        atoms: distinct(startValues.flatMap((level) => sums.map((sum) => level * duration + sum))),
        isDiscrete: false,
      };
    }
    case "first":
      return { ...unbounded, spread: survey({ rate: quantity.passage.goal }, context).firstStay, atoms: [0] };
    case "totalUntil": {
      const { values, impulses, firstStay } = survey(quantity.reward, context);
      const spread = Math.max(...values.map((value) => Math.abs(value) * firstStay), ...impulses.map(Math.abs)) || 1;
      const least = [...values, ...impulses].some((value) => value < 0) ? -Infinity : 0;
      return { ...unbounded, spread, least, atoms: sumsOf(impulses) };
    }
    case "completion": {
      const { reward, work } = quantity.completion;
      const { values, startValues, firstStay } = survey(reward, context);
      const fastest = Math.max(...values);
      const atoms =
        work.kind === "constant" ? startValues.filter((rate) => rate > 0).map((rate) => work.amount / rate) : [];
      return {
        ...unbounded,
        spread: (fastest > 0 && meanOf(work) / fastest) || firstStay,
        atoms: distinct([0, ...atoms]),
      };
    }
    default: {
      const rate = quantity.kind === "longrun" ? quantity.reward.rate : quantity.value;
      const atoms = survey({ rate }, context).values;
      const { min, max } = context.chain.generator.observables[rate];
      const spread = atoms[atoms.length - 1] - atoms[0] || 1;
      return { centre: atoms[0], spread, least: min, most: max, atoms, isDiscrete: true };
    }
  }
}

/** A value that the observable takes in `range`, if there is one among the states nearest to the start. */
export function valueWithin(range: Interval, observable: Observable, context: Context): number | undefined {
  return survey({ rate: observable }, context).values.find((value) => value >= range.lower && value <= range.upper);
}

function meanOf(work: Work): number {
  if (work.kind === "uniform") return (work.from + work.to) / 2;
  return work.kind === "constant" ? work.amount : work.mean;
}

/** The states nearest to the start, breadth first. */
function survey(reward: Reward, { chain, start }: Context): Survey {
  const states = new Set(start.states.subarray(0, SURVEYED_STATES));
  const valuesOf = (): number[] => distinct([...states].map((state) => chain.observe(reward.rate, state)));
  const startValues = valuesOf();
  const impulses = new Set<number>();
  let firstExit = 0;
  for (const state of states) {
    if (states.size > SURVEYED_STATES) break;
    chain.expand(state);
    for (let edge = chain.rowStart[state]; edge < chain.rowEnd[state]; edge++) {
      states.add(chain.targets[edge]);
      impulses.add(chain.impulse(reward, edge));
      if (state === start.states[0]) firstExit += chain.rates[edge];
    }
  }
  impulses.delete(0);
  return { values: valuesOf(), startValues, impulses: [...impulses], firstStay: 1 / (firstExit || 1) };
}

/** The sums of the fewest impulses, 0 among them. */
function sumsOf(impulses: readonly number[]): number[] {
  const sums = [0];
  for (let index = 0; index < sums.length; index++) {
    for (const sum of impulses.map((impulse) => sums[index] + impulse)) {
      if (sums.length < MOST_IMPULSE_SUMS && !sums.some((known) => nearlyEqual(known, sum))) sums.push(sum);
    }
  }
  return distinct(sums);
}

/** In rising order, with values that differ only by rounding taken as one. */
export function distinct(values: readonly number[]): number[] {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted.filter((value, index) => index === 0 || !nearlyEqual(value, sorted[index - 1]));
}
