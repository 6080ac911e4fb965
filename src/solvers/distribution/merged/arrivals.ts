import { grown, type MemoryGuard } from "../../../memory/grow.ts";

/** A slot is three doubles, or six words: a mass, a state and a profile, and the number of terms in the mass. */
const SLOT_DOUBLES = 3;
const STATE = 2;
const PROFILE = 3;
const TERMS = 4;
const FIRST_SLOTS = 64;

/**
 * The nodes of one level: the probability of all prefixes that arrive in one state with one profile. They are numbered
 * in the order of their first arrival, which does not depend on how states are numbered.
 */
export class Arrivals {
  size = 0;
  private slots = FIRST_SLOTS;
  private doubles = new Float64Array(SLOT_DOUBLES * FIRST_SLOTS);
  private words = new Int32Array(this.doubles.buffer);
  /** The first double of each node's slot. */
  private places = new Int32Array(FIRST_SLOTS);
  private readonly guard: MemoryGuard;

  constructor(guard: MemoryGuard) {
    this.guard = guard;
  }

  add(state: number, profile: number, mass: number): void {
    const { words } = this;
    const place = this.placeOf(state, profile);
    this.doubles[place] += mass;
    if (words[2 * place + TERMS]++ > 0) return;
    words[2 * place + STATE] = state;
    words[2 * place + PROFILE] = profile;
    this.places[this.size++] = place;
    if (3 * this.size > 2 * this.slots) this.grow();
  }

  /** Moves all nodes into `level`, and returns the most terms that any mass is a sum of. */
  drainInto(level: Level): number {
    const { doubles, words, places, size, guard } = this;
    const states = grown(level.states, size, guard);
    const profiles = grown(level.profiles, size, guard);
    const masses = grown(level.masses, size, guard);
    let mostTerms = 0;
    for (let node = 0; node < size; node++) {
      const place = places[node];
      states[node] = words[2 * place + STATE];
      profiles[node] = words[2 * place + PROFILE];
      masses[node] = doubles[place];
      mostTerms = Math.max(mostTerms, words[2 * place + TERMS]);
      doubles[place] = words[2 * place + TERMS] = 0;
    }
    Object.assign(level, { size, states, profiles, masses });
    this.size = 0;
    return mostTerms;
  }

  private placeOf(state: number, profile: number): number {
    const { words } = this;
    const mask = this.slots - 1;
    const hash = Math.imul(state ^ Math.imul(profile, 0x85ebca6b), 0x9e3779b1);
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const at = 2 * SLOT_DOUBLES * slot;
      if (words[at + TERMS] === 0 || (words[at + STATE] === state && words[at + PROFILE] === profile)) return at >> 1;
    }
  }

  private grow(): void {
    const { words: old, doubles } = this;
    this.guard.reserve(2 * doubles.byteLength);
    this.places = grown(this.places, 2 * this.slots, this.guard);
    this.doubles = new Float64Array(2 * doubles.length);
    this.words = new Int32Array(this.doubles.buffer);
    this.slots *= 2;
    for (let node = 0; node < this.size; node++) {
      const from = 2 * this.places[node];
      const place = this.placeOf(old[from + STATE], old[from + PROFILE]);
      for (let word = 0; word <= TERMS; word++) this.words[2 * place + word] = old[from + word];
      this.places[node] = place;
    }
  }
}

/** The nodes of a level, once all have arrived. */
export class Level {
  size = 0;
  states = new Int32Array(16);
  profiles = new Int32Array(16);
  masses = new Float64Array(16);
}
