import { above, compound, exactly, power, roundings } from "../../numeric/interval.ts";
import type { Context, Counts } from "../solver.ts";
import { Clock } from "../uniformization/clock.ts";
import { Iteration } from "../uniformization/iteration.ts";
import { stayProbability } from "../uniformization/rate.ts";
import { OUTSIDE } from "../uniformization/region.ts";
import { isTooLong, STEP_WORK, tooLong } from "../uniformization/sweep.ts";
import { countOnRareRuns } from "./remainder.ts";
import { UNIFORMIZATION } from "./snapshot.ts";
import type { System } from "./system.ts";

/** The solution of a system at the horizon. */
export interface Moments {
  readonly masses: Float64Array;
  readonly relativeError: number;
  /** Of the masses of the highest order together. */
  readonly absoluteError: number;
  readonly stats: Counts;
}

const SLICE_WORK = 2 ** 19;

/** Solves a system of moments by uniformization. */
export async function stepMoments(
  system: System,
  rate: number,
  horizon: number,
  loss: number,
  { budget, progress }: Context,
): Promise<Moments> {
  const { region, order } = system;
  const clock = new Clock(rate * horizon, loss / 1000);
  const { mean } = clock;
  const iteration = new Iteration(budget);
  load(iteration, system, rate, mean);
  if (isTooLong(mean, iteration.count)) throw tooLong(mean, region.size);

  const stepsPerSlice = Math.ceil(SLICE_WORK / (iteration.count + STEP_WORK));
  let steps = 0;
  for (; ; steps++) {
    if (clock.weight(steps) > 0) iteration.accumulate(clock.weight(steps));
    if (clock.isOver(steps)) break;
    iteration.step();
    if (steps % stepsPerSlice !== 0 || !budget.due()) continue;
    progress({ method: UNIFORMIZATION, fraction: Math.min(1, steps / mean) });
    await budget.pause();
  }

  // After n steps the highest order sums to at most (n / (mean + order))^order.
  const growth = (count: number): number => power(exactly(above(1 + count / (mean + order))), order).upper;
  const omitted = 2 * clock.omitted * growth(countOnRareRuns(mean, order, clock.omitted));
  return {
    masses: iteration.sums,
    relativeError: compound(roundings(iteration.roundings + steps + 2), clock.relativeError),
    absoluteError: above(1.01 * (omitted + iteration.underflow * growth(steps))),
    stats: { steps },
  };
}

function load(iteration: Iteration, system: System, rate: number, mean: number): void {
  const { size, start, rowStart, targets, rates } = system.region;
  iteration.resize(system.copies * size);
  for (let first = 0; first < iteration.size; first += size) {
    for (let index = 0; index < size; index++) {
      const [from, to] = [rowStart[index], rowStart[index + 1]];
      iteration.add(first + index, first + index, stayProbability(rates, from, to, rate));
      for (let edge = from; edge < to; edge++) {
        if (targets[edge] !== OUTSIDE) iteration.add(first + index, first + targets[edge], rates[edge] / rate);
      }
    }
  }
  system.couplings((source, target, amount) => iteration.add(source, target, amount / mean));
  iteration.pack();
  iteration.vector.set(start);
}
