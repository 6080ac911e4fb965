import { Chain, type Start } from "../../../chain/chain.ts";
import type { Generator } from "../../../generator/generator.ts";
import { grown, type MemoryGuard } from "../../../memory/grow.ts";
import { stayProbability } from "../../uniformization/rate.ts";
import type { Clock } from "../prefixes/clock.ts";
import { endsWell, exitRate, rewardRate, roleOf } from "../prefixes/roles.ts";
import type { Problem } from "../problem.ts";
import { Steps } from "./steps.ts";

/** The row whose edges lead to the states in which paths start. */
export const ROOT = 0;
/** The step of an edge whose target has not been looked at. */
export const UNRESOLVED = 2 ** 29;
/** The step of an edge whose target is left faster than the clock allows. */
export const TOO_FAST = UNRESOLVED + 1;

/** An edge takes `EDGE_DOUBLES` in `doubles`, which are twice as many in `words`. Its number is its first double's. */
export const EDGE_DOUBLES = 4;
export const PROBABILITY = 0;
/** The probability of this edge and all later ones in its row. */
export const REST = 1;
/** The probability of the first edge in the target's row. */
export const BEST_NEXT = 2;
/** Words. The link is the target's row, or the edge in the chain until the edge is resolved. */
export const STEP = 6;
export const LINK = 7;

/** A state's words that take as much memory as an edge. */
const WORDS_PER_EDGE = 8;

interface Edge {
  readonly probability: number;
  /** The edge in the chain; or, if it has none there, the complement of its target. */
  readonly origin: number;
}

/**
 * A cache of rows of the uniformized chain, which can be dropped at any time. Rows are sorted by falling probability
 * and end with an edge of probability 0. An edge links straight to its target's row once a path has taken it.
 */
export class Rows {
  readonly steps = new Steps();
  doubles = new Float64Array(1024);
  words = new Int32Array(this.doubles.buffer);
  /** How many times a state had its successors generated. */
  expansions = 0;
  /** The memory that is held, in edges. */
  load = 0;
  /** The fastest exit that was met since `prepare`, if it is above the clock's pace; otherwise 0. */
  tooFast = 0;

  private readonly problem: Problem;
  private readonly generator: Generator;
  private readonly guard: MemoryGuard;
  private chain: Chain;
  private clock: Pick<Clock, "pace" | "rate"> = { pace: -1, rate: 0 };
  private rowOf = new Int32Array(64);
  private used = 0;

  /** `origin` gives its generator and the words of the states in `start`, and is left as it is. */
  constructor(problem: Problem, origin: Chain, start: Start, guard: MemoryGuard) {
    this.problem = problem;
    this.generator = startingFrom(origin, start);
    this.guard = guard;
    this.chain = new Chain(this.generator, guard);
  }

  prepare(clock: Clock): void {
    if (clock.pace === this.clock.pace) return;
    this.clock = clock;
    this.tooFast = 0;
    this.dropRows();
  }

  /** Forgets all states. */
  clear(): void {
    this.chain = new Chain(this.generator, this.guard);
    this.load = 0;
    this.dropRows();
  }

  /** Fills in the edge's step, link and best next probability. The arrays may be replaced. */
  resolve(edge: number): void {
    if (this.words[2 * edge + STEP] !== UNRESOLVED) return;
    const { chain, problem } = this;
    const origin = this.words[2 * edge + LINK];
    const target = origin < 0 ? ~origin : chain.targets[origin];
    const impulse = origin < 0 ? 0 : chain.impulse(problem.reward, origin);
    this.rowOf = grown(this.rowOf, chain.size, this.guard);
    this.rowOf[target] ||= this.append(this.edgesOf(target));
    const step = this.steps.intern(rewardRate(problem, chain, target), impulse, endsWell(problem, chain, target));
    const bestNext = this.doubles[this.rowOf[target] + PROBABILITY];
    this.doubles[edge + BEST_NEXT] = bestNext;
    this.words[2 * edge + LINK] = this.rowOf[target];
    this.words[2 * edge + STEP] = bestNext > 0 ? step : TOO_FAST;
  }

  private dropRows(): void {
    const { states, probabilities } = this.chain.initial;
    this.used = ROOT;
    this.rowOf.fill(0);
    this.append(Array.from(states, (state, i) => ({ probability: probabilities[i], origin: ~state })));
  }

  /** A state that is too fast for the clock has no edges. */
  private edgesOf(state: number): Edge[] {
    const { chain, clock } = this;
    if (roleOf(this.problem, chain, state) !== "moving") return [{ probability: 1, origin: ~state }];
    if (!chain.isExpanded(state)) this.expand(state);
    const exit = exitRate(chain, state);
    if (exit > clock.pace) {
      this.tooFast = Math.max(this.tooFast, exit);
      return [];
    }
    const [from, to] = [chain.rowStart[state], chain.rowEnd[state]];
    const edges = [{ probability: stayProbability(chain.rates, from, to, clock.rate), origin: ~state }];
    for (let origin = from; origin < to; origin++)
      edges.push({ probability: chain.rates[origin] / clock.rate, origin });
    return edges;
  }

  private expand(state: number): void {
    const { chain } = this;
    const known = chain.size;
    chain.expand(state);
    this.expansions++;
    const statesLoad = (chain.size - known) * (1 + chain.words(state).length / WORDS_PER_EDGE);
    this.load += 2 + chain.rowEnd[state] - chain.rowStart[state] + statesLoad;
  }

  private append(edges: Edge[]): number {
    const row = this.used;
    const end = row + EDGE_DOUBLES * edges.length;
    if (end + EDGE_DOUBLES > this.doubles.length) {
      this.doubles = grown(this.doubles, end + EDGE_DOUBLES, this.guard);
      this.words = new Int32Array(this.doubles.buffer);
    }
    const { doubles, words } = this;
    this.used = end + EDGE_DOUBLES;
    doubles[end + PROBABILITY] = doubles[end + REST] = 0;
    edges.sort((a, b) => b.probability - a.probability);
    for (let i = edges.length - 1, edge = end - EDGE_DOUBLES; i >= 0; i--, edge -= EDGE_DOUBLES) {
      doubles[edge + PROBABILITY] = edges[i].probability;
      doubles[edge + REST] = doubles[edge + EDGE_DOUBLES + REST] + edges[i].probability;
      words[2 * edge + STEP] = UNRESOLVED;
      words[2 * edge + LINK] = edges[i].origin;
    }
    return row;
  }
}

/** The generator of `chain`, with `start` as its initial distribution. */
function startingFrom(chain: Chain, start: Start): Generator {
  const { generator } = chain;
  if (start === chain.initial) return generator;
  return {
    observables: generator.observables,
    accounts: generator.accounts,
    initial(sink) {
      start.states.forEach((state, i) => {
        const words = chain.words(state);
        if (start.probabilities[i] > 0) sink.add(words, words.length, start.probabilities[i]);
      });
    },
    successors: (state, sink) => generator.successors(state, sink),
    observe: (observable, state) => generator.observe(observable, state),
    inspect: generator.inspect?.bind(generator),
    eventName: generator.eventName?.bind(generator),
  };
}
