import { Block } from "./block.ts";
import { Components } from "./components.ts";
import type { Effort } from "./effort.ts";
import type { Side } from "./elimination.ts";
import { addProduct, type Enclosure, gatherBounds, roundedDown, roundedUp, scatterBounds, zeros } from "./enclosure.ts";
import { Restrictor, type Sparse } from "./matrix.ts";

const COMPONENTS_PER_SLICE = 1024;

/**
 * A, which is -Q restricted to a transient set of nodes, for solving with many right-hand sides. Factors and orders
 * are made when first needed, and kept. It goes one strongly connected component at a time, so an acyclic set costs a
 * single pass.
 *
 * Vectors have an entry for every node of the graph. Results are proved bounds on every entry, and exact where that
 * is 0. `tolerance` is the relative width that a solution aims to add to that of its right-hand side.
 */
export class TransientSystem {
  private readonly graph: Sparse;
  private readonly effort: Effort;
  private readonly components: Components;
  private readonly blocks = new Map<number, Block>();
  /** The nodes in all blocks. Each block gets its share of a tolerance. */
  private readonly blockNodes: number = 0;

  /** @param inside is 1 at the nodes of the set, from each of which it must be possible to leave it */
  constructor(graph: Sparse, inside: Uint8Array, effort: Effort) {
    this.graph = graph;
    this.effort = effort;
    const components = new Components(graph, effort, inside);
    const restrictor = new Restrictor(graph, effort);
    this.components = components;
    for (let component = 0; component < components.count; component++) {
      if (components.isClosed(component)) throw new Error("the set of a transient system holds a closed class");
      if (components.sizeOf(component) === 1) continue;
      this.blocks.set(component, new Block(restrictor.restrict(components.members(component)), effort));
      this.blockNodes += components.sizeOf(component);
    }
  }

  /**
   * Solves A x = b: from each node, the mean of what accrues at the rates `b` until the set is left. Outside the set x
   * is `ends`, by default 0, and a run collects that too where it arrives.
   */
  async totals(b: Enclosure, tolerance: number, ends?: Enclosure): Promise<Enclosure> {
    const { count, of, nodes, start } = this.components;
    const { budget } = this.effort;
    const x = zeros(this.graph.size, this.effort);
    for (let node = 0; node < of.length; node++) {
      const source = of[node] >= 0 ? b : ends;
      x.lower[node] = source ? source.lower[node] : 0;
      x.upper[node] = source ? source.upper[node] : 0;
    }
    for (let component = 0; component < count; component++) {
      for (let place = start[component]; place < start[component + 1]; place++) this.pull(nodes[place], x);
      if (this.components.sizeOf(component) === 1) this.divide(nodes[start[component]], x);
      else await this.solveBlock(component, x, "totals", tolerance);
      if (component % COMPONENTS_PER_SLICE === 0 && budget.due()) await budget.pause();
    }
    return x;
  }

  /**
   * Solves x A = b: the mean time spent in each node of the set by runs that start with the weights `b`. At a node
   * outside the set, x is the weight of the runs that start or arrive there.
   */
  async times(b: Enclosure, tolerance: number): Promise<Enclosure> {
    const { count, nodes, start } = this.components;
    const { budget } = this.effort;
    const x = zeros(this.graph.size, this.effort);
    x.lower.set(b.lower);
    x.upper.set(b.upper);
    for (let component = count - 1; component >= 0; component--) {
      if (this.components.sizeOf(component) === 1) this.divide(nodes[start[component]], x);
      else await this.solveBlock(component, x, "times", tolerance);
      for (let place = start[component]; place < start[component + 1]; place++) this.push(nodes[place], x);
      if (component % COMPONENTS_PER_SLICE === 0 && budget.due()) await budget.pause();
    }
    return x;
  }

  private async solveBlock(component: number, x: Enclosure, side: Side, tolerance: number): Promise<void> {
    const members = this.components.members(component);
    const share = (tolerance * members.length) / this.blockNodes;
    const block = this.blocks.get(component) as Block;
    scatterBounds(await block.solve(gatherBounds(x, members, this.effort), side, share), members, x);
  }

  /** Adds to a node's entry what its edges to other components bring. */
  private pull(node: number, x: Enclosure): void {
    const { rowStart, targets, rates } = this.graph;
    const { of } = this.components;
    let lower = x.lower[node];
    let upper = x.upper[node];
    let terms = 0;
    for (let edge = rowStart[node]; edge < rowStart[node + 1]; edge++) {
      const target = targets[edge];
      if (of[target] === of[node] || x.upper[target] === 0) continue;
      lower += rates[edge] * x.lower[target];
      upper += rates[edge] * x.upper[target];
      terms++;
    }
    if (terms === 0) return;
    x.lower[node] = roundedDown(lower, terms + 1);
    x.upper[node] = roundedUp(upper, terms + 1);
  }

  private push(node: number, x: Enclosure): void {
    const { rowStart, targets, rates } = this.graph;
    const { of } = this.components;
    for (let edge = rowStart[node]; edge < rowStart[node + 1]; edge++) {
      if (of[targets[edge]] !== of[node]) addProduct(x, targets[edge], rates[edge], x, node);
    }
  }

  /** Solves the equation of a node that is a component by itself. */
  private divide(node: number, x: Enclosure): void {
    if (x.upper[node] === 0) return;
    const { rowStart, rates } = this.graph;
    const terms = rowStart[node + 1] - rowStart[node];
    let exit = 0;
    for (let edge = rowStart[node]; edge < rowStart[node + 1]; edge++) exit += rates[edge];
    x.lower[node] = roundedDown(x.lower[node] / exit, terms);
    x.upper[node] = roundedUp(x.upper[node] / exit, terms);
  }
}
