import type { Poisson } from "../../../numeric/poisson.ts";
import type { Tally } from "../prefixes/tally.ts";
import { CELLS, type Nodes, ORIGIN } from "./nodes.ts";
import {
  BEST_NEXT,
  EDGE_DOUBLES,
  LINK,
  PROBABILITY,
  REST,
  ROOT,
  type Rows,
  STEP,
  TOO_FAST,
  UNRESOLVED,
} from "./rows.ts";

/**
 * Names the extensions of one prefix by the place, in its row, of each edge on the way. That holds for every generator
 * of the model, whatever its states' words.
 */
export type Branch = readonly number[];

/**
 * The depth-first search. Frame n of the stack chooses the state that a path is in after n jumps. A prefix is kept
 * while its probability times P(N >= n) reaches the threshold; that product is exactly what discarding it loses.
 */
export class Walker {
  /** How many prefixes were kept. */
  paths = 0;
  /** How many of them were counted outside the fast loop. */
  slowPaths = 0;
  depth = -1;
  /** The search is over once it leaves this frame. */
  private floor = 0;
  private readonly rows: Rows;
  private readonly nodes: Nodes;
  private readonly tally: Tally;
  /** For each frame: P(N >= n), and the least probability of a prefix that is kept. */
  private readonly tails: Float64Array;
  private readonly cuts: Float64Array;
  /** For each frame: the edge in hand, and the node and probability of the prefix before it. */
  private readonly edges: Int32Array;
  private readonly parents: Int32Array;
  private readonly prefixes: Float64Array;

  constructor(rows: Rows, nodes: Nodes, tally: Tally, jumps: Poisson, threshold: number) {
    const frames = jumps.right + 2;
    this.rows = rows;
    this.nodes = nodes;
    this.tally = tally;
    this.tails = Float64Array.from({ length: frames }, (_, n) => jumps.atLeast(n));
    this.cuts = this.tails.map((tail) => threshold / tail);
    this.edges = new Int32Array(frames);
    this.parents = new Int32Array(frames);
    this.prefixes = new Float64Array(frames);
  }

  get done(): boolean {
    return this.depth < this.floor;
  }

  /** What discarding the prefix in hand would lose. */
  get weight(): number {
    return this.prefixes[this.depth] * this.tails[this.depth];
  }

  enter(branch: Branch): void {
    this.floor = branch.length;
    this.seek([...branch, 0]);
  }

  /** Where the search is, in terms that outlast the tables. */
  position(): Branch {
    const { edges, rows } = this;
    const rowAt = (frame: number): number => (frame === 0 ? ROOT : rows.words[2 * edges[frame - 1] + LINK]);
    return Array.from({ length: this.depth + 1 }, (_, frame) => (edges[frame] - rowAt(frame)) / EDGE_DOUBLES);
  }

  /** Rebuilds the stack, and counts nothing. */
  seek(position: Branch): void {
    this.depth = 0;
    this.parents[0] = ORIGIN;
    this.prefixes[0] = 1;
    this.edges[0] = ROOT + EDGE_DOUBLES * position[0];
    while (this.depth + 1 < position.length) {
      this.rows.resolve(this.edges[this.depth]);
      this.descend();
      this.edges[this.depth] += EDGE_DOUBLES * position[this.depth];
    }
  }

  /** Searches on until it is done, has kept about `quota` more prefixes, or has had to add to its tables. */
  advance(quota: number): void {
    if (!this.race(quota)) this.step();
  }

  /** Counts the branch's own row only, and gives the places of the edges whose prefixes go on. */
  open(branch: Branch): number[] {
    const places: number[] = [];
    this.enter(branch);
    for (let place = 0; !this.done; place++) {
      this.step();
      if (this.depth <= this.floor) continue;
      places.push(place);
      this.ascend();
    }
    return places;
  }

  /** Deals with the edge in hand, whatever that needs. */
  private step(): void {
    const { rows, depth, tails, cuts, tally } = this;
    const edge = this.edges[depth];
    const probability = this.prefixes[depth] * rows.doubles[edge + PROBABILITY];
    if (probability < cuts[depth]) {
      tally.discard(this.weight * rows.doubles[edge + REST]);
      this.ascend();
      return;
    }
    if (rows.words[2 * edge + STEP] === UNRESOLVED) rows.resolve(edge);
    const step = rows.words[2 * edge + STEP];
    if (step === TOO_FAST) {
      tally.discard(probability * tails[depth]);
      this.edges[depth] += EDGE_DOUBLES;
      return;
    }
    this.paths++;
    this.slowPaths++;
    this.nodes.count(this.parents[depth], step, probability);
    if (probability * rows.doubles[edge + BEST_NEXT] >= cuts[depth + 1]) this.descend();
    else {
      tally.discard(probability * tails[depth + 1]);
      this.edges[depth] += EDGE_DOUBLES;
    }
  }

  private descend(): void {
    const { doubles, words } = this.rows;
    const from = this.depth;
    const edge = this.edges[from];
    this.parents[from + 1] = this.nodes.child(this.parents[from], words[2 * edge + STEP]);
    this.prefixes[from + 1] = this.prefixes[from] * doubles[edge + PROBABILITY];
    this.edges[from + 1] = words[2 * edge + LINK];
    this.depth++;
  }

  private ascend(): void {
    if (--this.depth >= this.floor) this.edges[this.depth] += EDGE_DOUBLES;
  }

  /** `step` over and over, for as long as the tables hold all that it needs. Returns false if they do not. */
  private race(quota: number): boolean {
    const { edges, parents, prefixes, cuts, tails, floor } = this;
    const { doubles, words } = this.rows;
    const { masses, children } = this.nodes;
    let depth = this.depth | 0;
    let kept = 0;
    let lost = 0;
    let unhindered = true;
    search: while (kept < quota) {
      let edge = edges[depth];
      const node = parents[depth];
      const prefix = prefixes[depth];
      const cut = cuts[depth];
      const nextCut = cuts[depth + 1];
      let leaves = 0;
      for (; ; edge = (edge + EDGE_DOUBLES) | 0) {
        const probability = prefix * doubles[edge + PROBABILITY];
        if (probability < cut) break;
        const step = words[2 * edge + STEP];
        const goesOn = probability * doubles[edge + BEST_NEXT] >= nextCut;
        if (step >= CELLS || (goesOn && children[node + step] === 0)) {
          edges[depth] = edge;
          lost += leaves * tails[depth + 1];
          unhindered = false;
          break search;
        }
        masses[node + step] += probability;
        kept++;
        if (goesOn) {
          edges[depth++] = edge;
          lost += leaves * tails[depth];
          edges[depth] = words[2 * edge + LINK];
          parents[depth] = children[node + step];
          prefixes[depth] = probability;
          continue search;
        }
        leaves += probability;
      }
      lost += leaves * tails[depth + 1] + prefix * doubles[edge + REST] * tails[depth];
      if (--depth < floor) break;
      edges[depth] += EDGE_DOUBLES;
    }
    this.depth = depth;
    this.paths += kept;
    this.tally.discard(lost);
    return unhindered;
  }
}
