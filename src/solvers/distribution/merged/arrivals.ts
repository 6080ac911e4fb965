import { grown, type MemoryGuard } from "../../../memory/grow.ts";
import type { Profiles } from "../prefixes/profiles.ts";
import { type Gathered, Level } from "./level.ts";

/** A link is four doubles: a probability, an impulse, and in words its nodes and the link before it. */
const LINK_SIZE = 4;
const PROBABILITY = 0;
const IMPULSE = 1;
const FROM_WORD = 4;
const TO_WORD = 5;
const PREVIOUS_WORD = 6;
const NO_LINK = 0;

/**
 * The states that one level leads to, in the order of first arrival, which does not depend on how states are numbered.
 * Each has links to the runs of nodes that lead to it, so a state that is discarded costs nothing for each node, and
 * the nodes of one that is kept are merged in a vector small enough for the processor's cache.
 */
export class Arrivals {
  readonly sources: Level;
  size = 0;
  states = new Int32Array(64);
  /** How many terms the latest `gather` added, and the most that can have gone into one mass. */
  terms = 0;
  termsPerMass = 0;
  /** For each state, two doubles: the probability of all that arrives, and its latest link. */
  private heads = new Float64Array(128);
  private doubles = new Float64Array(64 * LINK_SIZE);
  private words = new Int32Array(this.doubles.buffer);
  private used = LINK_SIZE;
  private readonly guard: MemoryGuard;

  constructor(guard: MemoryGuard) {
    this.guard = guard;
    this.sources = new Level(guard);
  }

  massOf(state: number): number {
    return this.heads[2 * state];
  }

  /** Sends the sources from `from` on, whose masses sum to `mass`, along an edge to `state`. */
  link(state: number, from: number, mass: number, probability: number, impulse: number): void {
    const link = this.used;
    if (2 * state >= this.heads.length || link === this.doubles.length || this.size === this.states.length)
      this.grow(state);
    const { heads, doubles, words } = this;
    if (heads[2 * state + 1] === NO_LINK) this.states[this.size++] = state;
    doubles[link + PROBABILITY] = probability;
    doubles[link + IMPULSE] = impulse;
    words[2 * link + FROM_WORD] = from;
    words[2 * link + TO_WORD] = this.sources.size;
    words[2 * link + PREVIOUS_WORD] = heads[2 * state + 1];
    heads[2 * state] += mass * probability;
    heads[2 * state + 1] = link;
    this.used += LINK_SIZE;
  }

  /** Merges all that arrives in `state`. `profiles` is the table of the sources' profiles. */
  gather(state: number, profiles: Profiles, into: Gathered): void {
    const { doubles, words } = this;
    into.clear();
    into.cover(profiles.size);
    this.terms = this.termsPerMass = 0;
    for (let link = this.heads[2 * state + 1] | 0; link !== NO_LINK; link = words[2 * link + PREVIOUS_WORD]) {
      const from = words[2 * link + FROM_WORD];
      const to = words[2 * link + TO_WORD];
      if (doubles[link + IMPULSE] === 0) into.addNodes(this.sources, from, to, doubles[link + PROBABILITY]);
      else this.gatherEarning(link, profiles, into);
      this.terms += to - from;
      this.termsPerMass++;
    }
  }

  clear(): void {
    for (let i = 0; i < this.size; i++) this.heads[2 * this.states[i]] = this.heads[2 * this.states[i] + 1] = 0;
    this.size = this.sources.size = 0;
    this.used = LINK_SIZE;
  }

  private gatherEarning(link: number, profiles: Profiles, into: Gathered): void {
    const { doubles, words, sources } = this;
    for (let node = words[2 * link + FROM_WORD]; node < words[2 * link + TO_WORD]; node++) {
      const profile = profiles.earn(sources.profileOf(node), doubles[link + IMPULSE]);
      into.cover(profile + 1);
      into.add(profile, sources.massOf(node) * doubles[link + PROBABILITY]);
    }
    // Sums that differed may become equal but for rounding, so each of these nodes may go into the same mass.
    this.termsPerMass += words[2 * link + TO_WORD] - words[2 * link + FROM_WORD];
  }

  private grow(state: number): void {
    this.heads = grown(this.heads, 2 * state + 2, this.guard);
    this.states = grown(this.states, this.size + 1, this.guard);
    this.doubles = grown(this.doubles, this.used + LINK_SIZE, this.guard);
    this.words = new Int32Array(this.doubles.buffer);
  }
}
