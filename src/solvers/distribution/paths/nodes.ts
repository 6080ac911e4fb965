import { grown } from "../../../memory/grow.ts";
import type { Poisson } from "../../../numeric/poisson.ts";
import { EMPTY, Profiles } from "../prefixes/profiles.ts";
import type { Tally } from "../prefixes/tally.ts";
import type { Steps } from "./steps.ts";

/** A node has a cell for each of the first steps. Paths that take a later step are counted one by one. */
export const CELLS = 32;
/** The node of the path that has not begun. It is no node's child, so a child of 0 means "not made yet". */
export const ORIGIN = 0;

/**
 * The profiles of the prefixes that were extended, as nodes that lead to each other by steps. A node is named by its
 * first cell. A path is counted in a cell of its parent's node, so that one that goes no further needs no node.
 */
export class Nodes {
  readonly profiles: Profiles;
  size = 0;
  /** For each cell: the probability of the prefixes that were counted there since `fold`, and the node that they reach. */
  masses = new Float64Array(8 * CELLS);
  children = new Int32Array(8 * CELLS);
  /** For each cell, the profile that its prefixes have, once that is known. */
  private reached = new Int32Array(8 * CELLS);
  private profileOf = new Int32Array(8);
  /** For each node, the number of jumps on its children's paths. */
  private jumpsOf = new Int32Array(8);
  private nodeOf = new Int32Array(8);
  private readonly steps: Steps;
  private readonly jumps: Poisson;
  private readonly tally: Tally;

  constructor(steps: Steps, jumps: Poisson, tally: Tally) {
    this.steps = steps;
    this.jumps = jumps;
    this.tally = tally;
    this.profiles = new Profiles(steps.levels);
    this.create(EMPTY, 0);
  }

  /** Forgets all nodes and profiles, which must have been folded and settled. */
  clear(): void {
    this.children.fill(0, 0, CELLS * this.size);
    this.reached.fill(0, 0, CELLS * this.size);
    this.nodeOf.fill(0);
    this.profiles.clear();
    this.size = 0;
    this.create(EMPTY, 0);
  }

  child(node: number, step: number): number {
    if (step < CELLS && this.children[node + step] !== 0) return this.children[node + step];
    const profile = this.profileAfter(node, step);
    this.nodeOf = grown(this.nodeOf, profile + 1);
    this.nodeOf[profile] ||= this.create(profile, this.jumpsOf[node / CELLS] + 1);
    if (step < CELLS) this.children[node + step] = this.nodeOf[profile];
    return this.nodeOf[profile];
  }

  /** Counts the paths that end with `step` from `node`, whose prefixes have this probability. */
  count(node: number, step: number, prefixes: number): void {
    const probability = prefixes * this.jumps.weight(this.jumpsOf[node / CELLS]);
    if (!this.steps.list[step].endsWell) this.tally.reject(probability);
    else if (probability > 0) this.profiles.credit(this.profileAfter(node, step), probability);
  }

  /** Empties the cells into compensated sums, before their own rounding errors mount up. */
  fold(): void {
    const { masses } = this;
    const steps = Math.min(CELLS, this.steps.list.length);
    for (let node = 0; node < CELLS * this.size; node += CELLS) {
      for (let step = 0; step < steps; step++) {
        if (masses[node + step] === 0) continue;
        this.count(node, step, masses[node + step]);
        masses[node + step] = 0;
      }
    }
  }

  private profileAfter(node: number, step: number): number {
    if (step < CELLS && this.reached[node + step] !== EMPTY) return this.reached[node + step];
    const { level, impulse } = this.steps.list[step];
    const profile = this.profiles.visit(this.profiles.earn(this.profileOf[node / CELLS], impulse), level);
    if (step < CELLS) this.reached[node + step] = profile;
    return profile;
  }

  private create(profile: number, jumps: number): number {
    const index = this.size++;
    this.masses = grown(this.masses, CELLS * this.size);
    this.children = grown(this.children, CELLS * this.size);
    this.reached = grown(this.reached, CELLS * this.size);
    this.profileOf = grown(this.profileOf, this.size);
    this.jumpsOf = grown(this.jumpsOf, this.size);
    this.profileOf[index] = profile;
    this.jumpsOf[index] = jumps;
    return CELLS * index;
  }
}
