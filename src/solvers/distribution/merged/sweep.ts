import { grown } from "../../../memory/grow.ts";
import { compound, ROUNDOFF, roundings } from "../../../numeric/interval.ts";
import type { Context } from "../../solver.ts";
import { STAY_ERROR, stayProbability } from "../../uniformization/rate.ts";
import { Clock } from "../prefixes/clock.ts";
import { NearValues } from "../prefixes/near-values.ts";
import { type Halt, haltFor, type Order, type Pass } from "../prefixes/passes.ts";
import { EMPTY, Profiles } from "../prefixes/profiles.ts";
import { endsWell, roleOf } from "../prefixes/roles.ts";
import { Tally } from "../prefixes/tally.ts";
import type { Problem } from "../problem.ts";
import { type Acquaintance, EXPANDED, TIMED, UNKNOWN } from "./acquaintance.ts";
import { Arrivals, Level } from "./arrivals.ts";

/**
 * Generating a state costs far more than a node in a known one, and a node more than one more term in it. So the
 * threshold holds for all of a state's nodes together, and these shares of it for the rest.
 */
const NODE_SHARE = 1 / 16;
const TERM_SHARE = 1 / 64;
const EXPANSION_SHARE = 1;
const PROFILE_SHARE = 1 / 1024;

/** Rough costs, in nanoseconds. */
const NODE_WORK = 150;
const TERM_WORK = 25;
const TIMING_WORK = 3000;
const EXPANSION_WORK = 10_000;
const SLICE_WORK = 2e6;

/**
 * One pass of `merged`. Level n holds the prefixes of n jumps, as nodes: a state, and the profile of the path up to its
 * arrival there. Prefixes that share a node have the same future.
 */
export class Sweep {
  /** How many nodes were kept. */
  nodes = 0;
  private readonly problem: Problem;
  private readonly context: Context;
  private readonly order: Order;
  private readonly known: Acquaintance;
  private readonly clock: Clock;
  private readonly tally: Tally;
  private readonly levels = new NearValues();
  private readonly arrivals: Arrivals;
  private readonly level = new Level();
  /** The profiles on arrival at this level, and those after its visit. */
  private before: Profiles;
  private after: Profiles;
  /** For each state, the probability of all its nodes in this level. */
  private stateMasses = new Float64Array(64);
  /** Goal states all have one future, so the first stands for the others. */
  private goal = -1;
  private jumps = 0;
  private roundingCount = 0;
  private tooFast = 0;
  private ownWork = 0;

  constructor(problem: Problem, context: Context, order: Order, known: Acquaintance) {
    this.problem = problem;
    this.context = context;
    this.order = order;
    this.known = known;
    this.clock = new Clock(order.pace, problem.horizon, order.threshold);
    this.tally = new Tally(problem, context.accuracy);
    this.arrivals = new Arrivals(context.budget);
    this.before = new Profiles(this.levels, context.budget);
    this.after = new Profiles(this.levels, context.budget);
  }

  private get work(): number {
    return this.ownWork + this.tally.work;
  }

  async run(): Promise<Pass> {
    const halt = await this.sweep().catch(haltFor);
    const error = compound(this.context.start.relativeError, roundings(this.roundingCount));
    return { sums: this.tally.sums(this.clock.jumps, error), size: this.nodes, work: this.work, halt };
  }

  private async sweep(): Promise<Halt | undefined> {
    const { start, budget } = this.context;
    for (let i = 0; i < start.states.length; i++) this.arrivals.add(start.states[i], EMPTY, start.probabilities[i]);
    for (; this.arrivals.size > 0; this.jumps++) {
      this.openLevel();
      for (let node = 0; node < this.level.size; ) {
        node = this.advance(node);
        if (this.work > this.order.allowance) return { kind: "allowance" };
        if (budget.due()) await this.pause();
      }
      if (this.tooFast > 0) return { kind: "faster", exit: this.tooFast };
      while (!this.after.settle(this.tally, SLICE_WORK, PROFILE_SHARE * this.order.threshold)) {
        if (this.work > this.order.allowance) return { kind: "allowance" };
        if (budget.due()) await this.pause();
      }
      this.closeLevel();
    }
    return undefined;
  }

  private openLevel(): void {
    const { chain, budget } = this.context;
    // A mass is a sum of terms, each a product with a probability that rounds at worst as a stay does.
    this.roundingCount += this.arrivals.drainInto(this.level) + 1 + Math.ceil(STAY_ERROR / ROUNDOFF);
    this.known.catchUp();
    this.stateMasses = grown(this.stateMasses, chain.size, budget);
    const { size, states, masses } = this.level;
    for (let node = 0; node < size; node++) this.stateMasses[states[node]] += masses[node];
  }

  private closeLevel(): void {
    const { size, states } = this.level;
    for (let node = 0; node < size; node++) this.stateMasses[states[node]] = 0;
    [this.before, this.after] = [this.after, this.before];
    this.after.clear();
  }

  /** Deals with one slice of the level's nodes, from `first` on, and returns the next. */
  private advance(first: number): number {
    const { size, states, profiles, masses } = this.level;
    const { problem, tally } = this;
    const tail = this.clock.jumps.atLeast(this.jumps);
    const endWork = this.ownWork + SLICE_WORK;
    let node = first;
    for (; node < size && this.ownWork < endWork; node++) {
      const state = states[node];
      const role = roleOf(problem, this.context.chain, state);
      if (role === "moving") this.move(state, profiles[node], masses[node]);
      else if (endsWell(problem, this.context.chain, state)) this.rest(state, profiles[node], masses[node]);
      else tally.reject(masses[node] * tail);
    }
    return node;
  }

  private move(state: number, profile: number, mass: number): void {
    const { problem, tally, known, jumps: n } = this;
    const { chain } = this.context;
    const { jumps } = this.clock;
    const { threshold } = this.order;
    const weight = mass * jumps.atLeast(n);
    if (weight < NODE_SHARE * threshold || this.learn(state) === UNKNOWN) {
      tally.discard(weight);
      return;
    }
    const level = this.levels.intern(chain.observe(problem.reward.rate, state));
    const visited = this.visit(profile, level);
    if (endsWell(problem, chain, state)) this.after.credit(visited, mass * jumps.weight(n));
    else tally.reject(mass * jumps.weight(n));
    const onward = mass * jumps.atLeast(n + 1);
    if (known.grades[state] === EXPANDED && onward >= TERM_SHARE * threshold) this.spread(state, visited, mass);
    else tally.discard(onward);
  }

  private rest(state: number, profile: number, mass: number): void {
    const { jumps } = this.clock;
    const visited = this.visit(profile, this.levels.intern(0));
    this.after.credit(visited, mass * jumps.weight(this.jumps));
    if (this.goal === -1) this.goal = state;
    const onward = mass * jumps.atLeast(this.jumps + 1);
    if (onward >= TERM_SHARE * this.order.threshold) this.arrivals.add(this.goal, visited, mass);
    else this.tally.discard(onward);
  }

  private visit(profile: number, level: number): number {
    this.nodes++;
    this.ownWork += NODE_WORK;
    return this.after.visit(profile, level, this.before);
  }

  /** Finds out as much about `state` as its probability in this level deserves, and returns its grade. */
  private learn(state: number): number {
    const { known, jumps: n } = this;
    const { jumps, pace } = this.clock;
    if (known.grades[state] === EXPANDED) return EXPANDED;
    const mass = this.stateMasses[state] / this.order.threshold;
    const deserved =
      mass * jumps.atLeast(n + 1) >= EXPANSION_SHARE ? EXPANDED : mass * jumps.atLeast(n) >= 1 ? TIMED : UNKNOWN;
    if (deserved > known.grades[state]) {
      this.ownWork += deserved === EXPANDED ? EXPANSION_WORK : TIMING_WORK;
      this.tooFast = Math.max(this.tooFast, known.raise(state, deserved, pace));
    }
    return known.grades[state];
  }

  private spread(state: number, profile: number, mass: number): void {
    const { arrivals, after } = this;
    const { chain } = this.context;
    const { rates, targets } = chain;
    const { reward } = this.problem;
    const { rate, jumps } = this.clock;
    const tail = jumps.atLeast(this.jumps + 1);
    const cut = (TERM_SHARE * this.order.threshold) / tail;
    const from = chain.rowStart[state];
    const to = chain.rowEnd[state];
    const massPerRate = mass / rate;
    const stay = mass * stayProbability(rates, from, to, rate);
    let dropped = stay < cut ? stay : 0;
    if (stay >= cut) arrivals.add(state, profile, stay);
    for (let edge = from; edge < to; edge++) {
      const term = massPerRate * rates[edge];
      if (term < cut) dropped += term;
      else if (reward.impulses === undefined) arrivals.add(targets[edge], profile, term);
      else arrivals.add(targets[edge], after.earn(profile, chain.impulse(reward, edge)), term);
    }
    this.ownWork += TERM_WORK * (to - from + 1);
    this.tally.discard(dropped * tail);
  }

  private pause(): Promise<void> {
    this.order.report(this.work);
    return this.context.budget.pause();
  }
}
