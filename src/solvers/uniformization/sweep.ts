import { type Budget, LimitReached } from "../../chain/budget.ts";
import { MAX_UNIFORMIZATION_STEPS, MAX_UNIFORMIZATION_WORK } from "../../limits.ts";
import { grown } from "../../memory/grow.ts";
import { around, compound, roundings } from "../../numeric/interval.ts";
import { Clock, SMALLEST_LOSS } from "./clock.ts";
import { Iteration } from "./iteration.ts";
import { stayProbability, uniformRate } from "./rate.ts";
import type { Territory } from "./territory.ts";

/** What a sweep is for. */
export interface Reader {
  /** Called at each step, from 0 again if the sweep starts again. Returns true to end the sweep there. */
  read(sweep: Sweep): boolean | undefined;
}

/** In products with one entry: the fixed cost of a step, and the work between looks at the budget. */
export const STEP_WORK = 50;
const SLICE_WORK = 2 ** 19;
const ADMISSION_WORK = 2000;
/** The work that a pass too long to finish is given to settle in. */
const TRIAL_WORK = 1e9;
/** Far more than any clock, or sum over a frontier, is off by. */
const LOSS_ERROR = 1e-4;
const STEPS_BETWEEN_SETTLING = 64;

export function isTooLong(steps: number, entries: number): boolean {
  return !(steps <= MAX_UNIFORMIZATION_STEPS && steps * entries <= MAX_UNIFORMIZATION_WORK);
}

export function tooLong(steps: number, states: number): LimitReached {
  const count = Number.isFinite(steps) ? `about ${steps.toPrecision(2)}` : "too many";
  return new LimitReached(
    `the horizon takes ${count} steps over at least ${states} states; try a shorter horizon, a long-run measure, ` +
      "or instants in place of the fastest activities",
  );
}

/**
 * One forward pass of uniformization, which admits places to a territory as probability reaches them.
 *
 * What flows into a place on the frontier is lost, until its total, weighted by the chance that the step falls within
 * the horizon, passes a threshold. The threshold is a share of the loss that is still allowed, so one pass keeps
 * within it. A place faster than the rate starts the pass again.
 */
export class Sweep {
  /** Its vector is the distribution after `step` steps, by place, over the runs that have never been outside. */
  readonly iteration: Iteration;
  readonly territory: Territory;
  rate = 0;
  clock = new Clock(0, 0);
  step = 0;
  /** The probability that has been dropped from the vector. */
  dropped = 0;
  /** Whether all that is left of the vector is in absorbing places, so that this step stands for all later ones. */
  isSettled = false;

  private readonly horizon: number;
  private readonly allowedLoss: number;
  private readonly budget: Budget;
  /** Like `dropped`, but weighted. */
  private escaped = 0;
  /** The places on the frontier, and the weighted flow into each. */
  private frontier = new Int32Array(64);
  private inflows = new Float64Array(64);
  private frontierSize = 0;
  /** How much of the frontier has been dealt with in this step. */
  private cursor = 0;
  private loadedRows = 0;
  private work = 0;

  constructor(territory: Territory, horizon: number, allowedLoss: number, budget: Budget) {
    this.iteration = new Iteration(budget);
    this.territory = territory;
    this.horizon = horizon;
    this.allowedLoss = Math.max(allowedLoss, SMALLEST_LOSS);
    this.budget = budget;
  }

  /** The relative error of a sum over the steps of elements of the vector, times exact weights. */
  get vectorError(): number {
    return compound(roundings(this.iteration.roundings + this.step + 8), this.territory.start.relativeError);
  }

  /** Likewise with the clock's weights. */
  get relativeError(): number {
    return compound(this.vectorError, this.clock.relativeError);
  }

  /** Bounds the probability of the runs that a finished sweep has not followed to the horizon. */
  get lost(): number {
    return this.upperBound(this.escaped + this.clock.omitted);
  }

  /** Bounds a weighted sum of dropped probability, which needs no more than a digit or two. */
  upperBound(dropped: number): number {
    const error = compound(this.vectorError, LOSS_ERROR);
    return around(dropped, error, 2 * this.iteration.underflow).upper;
  }

  /** Returns false, having given up, if the horizon turns out to hold more than `mostSteps`. */
  async run(reader: Reader, mostSteps = Infinity, onPause?: (fraction: number) => void): Promise<boolean> {
    const { territory, iteration } = this;
    let nextLook = 0;
    this.begin(1);
    while (this.clock.mean <= mostSteps) {
      while (!this.admitOrDrop(nextLook)) nextLook = await this.look(onPause);
      if (uniformRate(territory.fastestExit) > this.rate) {
        // The more of the pass is wasted, the more room the next one leaves.
        this.begin(this.step === 0 ? 1 : Math.min(1.3, 1.03 + this.step / (2 * this.clock.mean)));
        continue;
      }
      if (this.loadedRows < territory.rows) this.load();
      if (this.step % STEPS_BETWEEN_SETTLING === 0 && 2 * this.step < this.clock.quietSteps) this.settle();
      if (reader.read(this) || this.isSettled || this.clock.isOver(this.step)) return true;
      iteration.step();
      this.step++;
      this.work += iteration.count + STEP_WORK;
      if (this.work > nextLook) nextLook = await this.look(onPause);
    }
    return false;
  }

  /** Returns the work at which to look again. */
  private async look(onPause?: (fraction: number) => void): Promise<number> {
    const { mean } = this.clock;
    if (this.work > TRIAL_WORK && isTooLong(mean, this.iteration.count)) throw tooLong(mean, this.territory.rows);
    if (this.budget.due()) {
      onPause?.(Math.min(1, this.step / mean));
      await this.budget.pause();
    }
    return this.work + SLICE_WORK;
  }

  private begin(headroom: number): void {
    const { territory, iteration } = this;
    // At least one step is expected, so that nothing is divided by a rate near 0.
    const least = Math.min(1 / this.horizon, Number.MAX_VALUE);
    this.rate = Math.max(uniformRate(territory.fastestExit) * headroom, least);
    if (this.rate === Infinity) throw tooLong(Infinity, territory.rows);
    this.clock = new Clock(this.rate * this.horizon, this.allowedLoss / 16);
    this.step = this.dropped = this.escaped = this.frontierSize = this.cursor = this.loadedRows = 0;
    iteration.clear();
    this.load();
    const { states, probabilities } = territory.start;
    for (let i = 0; i < states.length; i++) iteration.vector[territory.place(states[i])] += probabilities[i];
  }

  /** Brings the matrix and the frontier up to date with the territory. */
  private load(): void {
    const { territory, iteration, rate } = this;
    const { rowStart, rowPlaces, targets, rates } = territory;
    const known = iteration.size;
    iteration.resize(territory.size);
    this.frontier = grown(this.frontier, territory.size - territory.rows, this.budget);
    this.inflows = grown(this.inflows, this.frontier.length, this.budget);
    for (let place = known; place < territory.size; place++) {
      if (territory.isAdmitted(place)) continue;
      this.frontier[this.frontierSize] = place;
      this.inflows[this.frontierSize++] = 0;
    }
    for (let row = this.loadedRows; row < territory.rows; row++) {
      const [from, to] = [rowStart[row], rowStart[row + 1]];
      iteration.add(rowPlaces[row], rowPlaces[row], stayProbability(rates, from, to, rate));
      for (let edge = from; edge < to; edge++) iteration.add(rowPlaces[row], targets[edge], rates[edge] / rate);
    }
    if (this.loadedRows === 0) iteration.pack();
    this.loadedRows = territory.rows;
  }

  /** Empties the frontier of this step's flow. Returns false if it stopped part of the way, at `workLimit`. */
  private admitOrDrop(workLimit: number): boolean {
    const { frontier, inflows, territory } = this;
    const { vector } = this.iteration;
    const tail = this.clock.atLeast(this.step);
    const threshold = (0.75 * this.allowedLoss - this.escaped) / (3 * territory.size);
    let dropped = 0;
    let at = this.cursor;
    while (at < this.frontierSize) {
      const place = frontier[at];
      const flow = vector[place];
      const inflow = inflows[at] + flow * tail;
      if (inflow <= threshold || flow === 0) {
        inflows[at++] = inflow;
        dropped += flow;
        vector[place] = 0;
        continue;
      }
      if (this.work > workLimit) break;
      territory.admit(place);
      this.work += ADMISSION_WORK;
      frontier[at] = frontier[--this.frontierSize];
      inflows[at] = inflows[this.frontierSize];
    }
    this.dropped += dropped;
    this.escaped += dropped * tail;
    const isDone = at === this.frontierSize;
    this.cursor = isDone ? 0 : at;
    return isDone;
  }

  /** Drops the probability that can still move, if there is little enough of it. */
  private settle(): void {
    const { rows, rowStart, rowPlaces } = this.territory;
    const { vector } = this.iteration;
    let moving = 0;
    for (let row = 0; row < rows; row++) {
      if (rowStart[row] < rowStart[row + 1]) moving += vector[rowPlaces[row]];
      if (moving > this.allowedLoss / 16) return;
    }
    for (let row = 0; row < rows; row++) if (rowStart[row] < rowStart[row + 1]) vector[rowPlaces[row]] = 0;
    this.dropped += moving;
    this.escaped += moving;
    this.isSettled = true;
  }
}
