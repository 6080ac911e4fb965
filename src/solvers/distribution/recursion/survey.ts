import type { Context } from "../../solver.ts";
import { SURVEYOR } from "../../uniformization/grow-region.ts";
import type { Region, Unfolding } from "../../uniformization/region.ts";
import { Sweep } from "../../uniformization/sweep.ts";
import { Territory } from "../../uniformization/territory.ts";
import type { Problem } from "../problem.ts";
import type { Effort } from "./effort.ts";
import { LayeredChain } from "./layers.ts";

/** A region mostly loses far less than it may, so a large one is first allowed this many times as much. */
const OPTIMISM = 4;
/** Up to this many nodes, a smaller region would save next to nothing. */
const SMALL_REGION = 500;
/** Generating a transition, and carrying probability along it for one step, in nanoseconds. */
const EDGE_WORK = 300;
const EDGE_STEP_WORK = 2;

class RegionTooLarge extends Error {}

/** One region of a problem's layered chain, which grows as less may be lost. */
export class Survey implements Unfolding {
  readonly layers: LayeredChain;
  private readonly territory: Territory;
  private readonly horizon: number;
  private readonly context: Context;
  private readonly effort: Effort;
  private latest: Region | undefined;
  private mostNodes = Infinity;

  constructor(problem: Problem, context: Context, effort: Effort) {
    this.layers = new LayeredChain(problem, context);
    this.territory = new Territory(this, this.layers.start, context.budget);
    this.horizon = problem.horizon;
    this.context = context;
    this.effort = effort;
  }

  /** Gives up on a region as soon as stepping through it even once would cost too much. */
  row(node: number, edge: (target: number, rate: number, impulse: number) => void): void {
    const { rows, rowStart, fastestExit } = this.territory;
    if (rows >= this.mostNodes) throw new RegionTooLarge();
    if (rows > 0) this.effort.spend(EDGE_WORK * (rowStart[rows] - rowStart[rows - 1]));
    this.effort.expect(EDGE_STEP_WORK * rowStart[rows] * fastestExit * this.horizon);
    this.layers.row(node, edge);
  }

  async regionLosing(loss: number): Promise<Region> {
    if (this.territory.rows >= SMALL_REGION && !this.loses(loss)) await this.grow(OPTIMISM * loss);
    return this.loses(loss) ?? this.grow(loss);
  }

  /** Undefined if it would not be small. */
  async smallRegionLosing(loss: number): Promise<Region | undefined> {
    this.mostNodes = SMALL_REGION;
    try {
      return await this.regionLosing(loss);
    } catch (error) {
      if (error instanceof RegionTooLarge) return undefined;
      throw error;
    } finally {
      this.mostNodes = Infinity;
    }
  }

  private loses(loss: number): Region | undefined {
    return this.latest !== undefined && this.latest.lost <= loss ? this.latest : undefined;
  }

  private async grow(loss: number): Promise<Region> {
    const { territory } = this;
    await territory.admitUpTo(1);
    const sweep = new Sweep(territory, this.horizon, Math.min(loss, 0.5), this.context.budget);
    if (!territory.isClosed) await sweep.run(SURVEYOR);
    this.latest = territory.region(territory.isClosed ? 0 : sweep.lost);
    return this.latest;
  }
}
