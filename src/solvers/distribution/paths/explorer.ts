import type { Budget } from "../../../chain/budget.ts";
import { compound, ROUNDOFF, roundings } from "../../../numeric/interval.ts";
import type { Accuracy } from "../../accuracy.ts";
import { STAY_ERROR } from "../../uniformization/rate.ts";
import { Clock } from "../prefixes/clock.ts";
import { type Halt, haltFor, type Pass } from "../prefixes/passes.ts";
import { roundingAllowance, Tally } from "../prefixes/tally.ts";
import type { Problem } from "../problem.ts";
import { Nodes } from "./nodes.ts";
import type { Rows } from "./rows.ts";
import { type Branch, Walker } from "./walker.ts";

/** The sizes at which the tables are emptied. */
export interface Capacity {
  /** In edges. */
  readonly rows: number;
  readonly nodes: number;
  readonly profiles: number;
}

export const CAPACITY: Capacity = { rows: 2 ** 21, nodes: 2 ** 15, profiles: 2 ** 18 };

/** All that one pass depends on. Plain data. */
export interface Terms {
  readonly problem: Problem;
  readonly accuracy: Accuracy;
  readonly pace: number;
  readonly threshold: number;
  /** Of the probabilities with which paths start. */
  readonly startError: number;
  /** Whether a state that is too fast halts the pass. Otherwise the paths that reach it are discarded. */
  readonly restartable: boolean;
  readonly capacity: Capacity;
}

/** Rough costs, in nanoseconds. */
const PATH_WORK = 7;
const SLOW_PATH_WORK = 250;
const EXPANSION_WORK = 6000;
/** Between looks at the clock. */
const SLICE_WORK = 2e6;
/** What may still go into counting the paths in hand, once a limit is reached. */
const LAST_WORK = 3e8;

const MOST_PATHS_PER_FOLD = 2 ** 19;
const FEWEST_PATHS_PER_FOLD = 2 ** 8;

/** One thread's part in one pass: runs the walker, and keeps its tables within their capacity. */
export class Explorer {
  readonly walker: Walker;
  /** The most that the tables ever held. */
  readonly peak = { rows: 0, nodes: 0, profiles: 0 };
  private readonly terms: Terms;
  private readonly rows: Rows;
  private readonly budget: Budget;
  private readonly clock: Clock;
  private readonly tally: Tally;
  private readonly nodes: Nodes;
  private readonly onPause: () => void;
  private readonly earlierExpansions: number;
  private readonly pathsPerFold: number;
  private mostUnfolded = 0;
  private folded = 0;
  /** What rebuilding the stack took of the tables, which emptying them cannot free. */
  private needed: Capacity = { rows: 0, nodes: 0, profiles: 0 };

  constructor(terms: Terms, rows: Rows, budget: Budget, onPause: () => void = () => {}) {
    this.terms = terms;
    this.rows = rows;
    this.budget = budget;
    this.onPause = onPause;
    this.clock = new Clock(terms.pace, terms.problem.horizon, terms.threshold);
    rows.prepare(this.clock);
    this.earlierExpansions = rows.expansions;
    this.tally = new Tally(terms.problem, terms.accuracy);
    this.nodes = new Nodes(rows.steps, this.clock.jumps, this.tally);
    this.walker = new Walker(rows, this.nodes, this.tally, this.clock.jumps, terms.threshold);
    const harmless = Math.floor(roundingAllowance(terms.accuracy) / ROUNDOFF);
    this.pathsPerFold = Math.max(FEWEST_PATHS_PER_FOLD, Math.min(MOST_PATHS_PER_FOLD, harmless));
  }

  /** So far, in rough nanoseconds. */
  get work(): number {
    const { paths, slowPaths } = this.walker;
    const expansions = this.rows.expansions - this.earlierExpansions;
    return PATH_WORK * paths + SLOW_PATH_WORK * slowPaths + EXPANSION_WORK * expansions + this.tally.work;
  }

  /** Searches all of `branch`, unless it must halt. `allowance` bounds the work of the whole pass in this thread. */
  async search(branch: Branch, allowance: number): Promise<Halt | undefined> {
    const { walker, rows, budget } = this;
    try {
      walker.enter(branch);
      while (!walker.done) {
        if (this.work > allowance) return { kind: "allowance" };
        this.runSlice(Math.min(allowance, this.work + SLICE_WORK));
        if (rows.tooFast > 0 && this.terms.restartable) return { kind: "faster", exit: rows.tooFast };
        if (!walker.done && this.isFull()) await this.makeRoom();
        if (budget.due()) await this.pause();
      }
      return undefined;
    } catch (error) {
      return haltFor(error);
    }
  }

  /** Counts the paths in hand. Nothing more may be searched afterwards. */
  async finish(earlierHalt?: Halt): Promise<Pass> {
    let halt = earlierHalt;
    if (halt === undefined) halt = await this.settle().then(() => undefined, haltFor);
    if (halt !== undefined && halt.kind !== "faster") {
      this.fold();
      this.nodes.profiles.settle(this.tally, LAST_WORK);
    }
    const { jumps } = this.clock;
    // Each jump rounds in its probability, at worst as a stay does, and in its product.
    const jumpsError = roundings(((STAY_ERROR + roundings(1)) / ROUNDOFF) * (jumps.right + 1));
    const error = compound(this.terms.startError, jumpsError, roundings(this.mostUnfolded));
    return { sums: this.tally.sums(jumps, error), size: this.walker.paths, work: this.work, halt };
  }

  private runSlice(endWork: number): void {
    const { walker, rows } = this;
    const { restartable } = this.terms;
    do {
      walker.advance(this.folded + this.pathsPerFold - walker.paths);
      if (walker.paths - this.folded >= this.pathsPerFold) this.fold();
    } while (!walker.done && this.work < endWork && !this.isFull() && !(restartable && rows.tooFast > 0));
  }

  private isFull(): boolean {
    return this.rowsAreFull() || this.nodesAreFull();
  }

  private rowsAreFull(): boolean {
    return this.rows.load > this.needed.rows + this.terms.capacity.rows;
  }

  private nodesAreFull(): boolean {
    const { nodes, needed } = this;
    const { capacity } = this.terms;
    return nodes.size > needed.nodes + capacity.nodes || nodes.profiles.size > needed.profiles + capacity.profiles;
  }

  private async makeRoom(): Promise<void> {
    const { rows, nodes, walker } = this;
    const position = walker.position();
    const [dropRows, dropNodes] = [this.rowsAreFull(), this.nodesAreFull()];
    if (dropNodes) {
      await this.settle();
      nodes.clear();
    }
    if (dropRows) {
      this.notePeak();
      rows.clear();
    }
    walker.seek(position);
    if (dropRows) this.needed = { ...this.needed, rows: rows.load };
    if (dropNodes) this.needed = { ...this.needed, nodes: nodes.size, profiles: nodes.profiles.size };
  }

  private fold(): void {
    this.nodes.fold();
    this.mostUnfolded = Math.max(this.mostUnfolded, this.walker.paths - this.folded);
    this.folded = this.walker.paths;
  }

  private async settle(): Promise<void> {
    this.fold();
    this.notePeak();
    while (!this.nodes.profiles.settle(this.tally, SLICE_WORK)) if (this.budget.due()) await this.pause();
  }

  private notePeak(): void {
    const { peak, nodes } = this;
    peak.rows = Math.max(peak.rows, this.rows.load);
    peak.nodes = Math.max(peak.nodes, nodes.size);
    peak.profiles = Math.max(peak.profiles, nodes.profiles.size);
  }

  private pause(): Promise<void> {
    this.onPause();
    return this.budget.pause();
  }
}
