import type { Chain, Start } from "../../../chain/chain.ts";
import { WordTable } from "../../../memory/word-table.ts";
import { meets, nearlyEqual } from "../../../numeric/equality.ts";
import type { Interval } from "../../../numeric/interval.ts";
import type { Context } from "../../solver.ts";
import type { Unfolding } from "../../uniformization/region.ts";
import type { Problem } from "../problem.ts";
import { earnsImpulses, impulseRange, rateRange } from "./ranges.ts";

/** Stands for every state of a layer whose outcome is decided, where the last state does not matter. */
const ANY_STATE = -1;

/**
 * A problem's chain in layers, one for each sum of impulses. Sums from which no threshold can be reached any more are
 * all taken as infinite, so that the layers end. Without impulses, the nodes are the chain's states.
 */
export class LayeredChain implements Unfolding {
  readonly start: Start;
  /** The sum of impulses in each layer. */
  readonly sums: number[] = [0];
  private readonly layersBySum: number[] = [0];
  private readonly earns: boolean;
  private readonly chain: Chain;
  private readonly problem: Problem;
  private readonly impulses: Interval;
  private readonly rates: Interval;
  private readonly thresholds: Interval;
  private readonly nodes: WordTable;
  private readonly key = new Int32Array(2);

  constructor(problem: Problem, { chain, start, budget }: Context) {
    const thresholds = Float64Array.from(problem.bounds, (bound) => bound.threshold).sort();
    this.chain = chain;
    this.problem = problem;
    this.impulses = impulseRange(problem, chain.generator);
    this.rates = rateRange(problem, chain.generator);
    this.thresholds = { lower: thresholds[0], upper: thresholds[thresholds.length - 1] };
    this.earns = earnsImpulses(problem, chain.generator);
    this.nodes = new WordTable(budget);
    this.start = { ...start, states: start.states.map((state) => this.node(state, 0)) };
  }

  row(node: number, edge: (target: number, rate: number, impulse: number) => void): void {
    const { chain } = this;
    const state = this.stateOf(node);
    if (this.absorbs(state)) return;
    const layer = this.layerOf(node);
    chain.expand(state);
    for (let i = chain.rowStart[state]; i < chain.rowEnd[state]; i++) {
      const impulse = this.earns ? chain.impulse(this.problem.reward, i) : 0;
      const target = this.node(chain.targets[i], impulse === 0 ? layer : this.layerAfter(layer, impulse));
      if (target !== node) edge(target, chain.rates[i], 0);
    }
  }

  layerOf(node: number): number {
    return this.earns ? this.nodes.read(node, this.key)[1] : 0;
  }

  /** The rate at which reward accrues; or undefined, if the reward no longer bears on the outcome. */
  rateAt(node: number): number | undefined {
    const state = this.stateOf(node);
    if (!Number.isFinite(this.sums[this.layerOf(node)])) return undefined;
    if (this.absorbs(state)) return this.endsWell(node) ? 0 : undefined;
    return this.chain.observe(this.problem.reward.rate, state);
  }

  endsWell(node: number): boolean {
    const { final, until } = this.problem;
    const state = this.stateOf(node);
    if (final !== undefined && !this.chain.holds(final, state)) return false;
    return until === undefined || this.chain.holds(until.goal, state);
  }

  private absorbs(state: number): boolean {
    const { until } = this.problem;
    if (until === undefined) return state === ANY_STATE;
    return this.chain.holds(until.goal, state) || (until.safe !== undefined && !this.chain.holds(until.safe, state));
  }

  private stateOf(node: number): number {
    return this.earns ? this.nodes.read(node, this.key)[0] : node;
  }

  private node(state: number, layer: number): number {
    if (!this.earns) return state;
    const stateMatters = Number.isFinite(this.sums[layer]) || (this.problem.final ?? this.problem.until) !== undefined;
    this.key[0] = stateMatters ? state : ANY_STATE;
    this.key[1] = layer;
    return this.nodes.intern(this.key, 2);
  }

  private layerAfter(layer: number, impulse: number): number {
    const { sums, layersBySum } = this;
    const sum = this.decided(nearlyEqual(sums[layer], -impulse) ? 0 : sums[layer] + impulse);
    let [low, high] = [0, layersBySum.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      const known = sums[layersBySum[middle]];
      if (nearlyEqual(known, sum)) return layersBySum[middle];
      if (known < sum) low = middle + 1;
      else high = middle;
    }
    layersBySum.splice(low, 0, sums.length);
    return sums.push(sum) - 1;
  }

  /** An infinity in place of `sum`, if the total must then end beyond all thresholds. */
  private decided(sum: number): number {
    const { impulses, rates, thresholds } = this;
    const endsBeyond = (rate: number, comparison: "<" | ">", threshold: number): boolean => {
      const accrued = rate * this.problem.horizon;
      return meets(sum + accrued, { comparison, threshold }) && !nearlyEqual(accrued, threshold - sum);
    };
    if (impulses.lower === 0 && endsBeyond(rates.lower, ">", thresholds.upper)) return Infinity;
    if (impulses.upper === 0 && endsBeyond(rates.upper, "<", thresholds.lower)) return -Infinity;
    return sum;
  }
}
