/** What the two recursive methods share: passes over a growing region, until the accuracy is met. */
import { LimitReached } from "../../../chain/budget.ts";
import { type Interval, intersect, PROBABILITIES, width } from "../../../numeric/interval.ts";
import { type Accuracy, allowedProbabilityWidth, allowedWidth, isAccurateProbability } from "../../accuracy.ts";
import type { Answer, Context, Counts } from "../../solver.ts";
import { growRegion } from "../../uniformization/grow-region.ts";
import type { Region, Unfolding } from "../../uniformization/region.ts";
import type { Problem } from "../problem.ts";
import { Effort, OutOfPatience } from "./effort.ts";
import { LayeredChain } from "./layers.ts";

interface Task {
  readonly problem: Problem;
  readonly context: Context;
  readonly layers: LayeredChain;
  readonly effort: Effort;
}

export interface Pass extends Task {
  readonly region: Region;
  /** The width to aim for. The region has used up to `REGION_SHARE` of it. */
  readonly target: number;
}

export interface Outcome {
  /** One for each bound of the problem. */
  readonly bounds: readonly Interval[];
  readonly stats: Counts;
  /** What cut the pass short. */
  readonly limit?: LimitReached;
}

export interface Recursive {
  readonly method: string;
  /** What to try if it would take too long. */
  readonly advice: string;
  run(pass: Pass): Promise<Outcome>;
}

const REGION_SHARE = 0.5;
/** A region mostly loses far less than it may, so it is first allowed this many times its share. */
const OPTIMISM = 4;
/** The width of a pass that only finds the size of the answer. */
const COARSE_WIDTH = 1e-3;
/** Up to this many nodes, a fine pass costs little more than a coarse one, so the first is made for a small answer. */
const SMALL_REGION = 500;
const SMALL_ANSWER = 1e-4;
/** How much finer the next pass is, while the answer cannot be told from 0 or 1. */
const BLIND_STEP = 1e-5;

export async function tighten(
  recursive: Recursive,
  problem: Problem,
  context: Context,
  patience: number,
): Promise<Answer[]> {
  const { method, advice } = recursive;
  const { accuracy } = context;
  let best = problem.bounds.map(() => PROBABILITIES);
  let stats: Counts = {};
  let stopped = "rounding errors are larger than the accuracy allows; ask for fewer digits";
  try {
    let pass = await firstPass({
      problem,
      context,
      layers: new LayeredChain(problem, context),
      effort: new Effort(patience),
    });
    for (;;) {
      const { target, region } = pass;
      const outcome = await recursive.run(pass);
      best = best.map((bounds, i) => intersect(bounds, outcome.bounds[i]));
      stats = { ...outcome.stats, nodes: region.size };
      if (outcome.limit) throw outcome.limit;
      // A pass keeps its truncations within the target, so an interval that is much wider is due to rounding.
      const open = best.filter((bounds) => !isAccurateProbability(accuracy, bounds) && width(bounds) <= 4 * target);
      if (open.length === 0) break;
      context.progress({ method, bounds: best.length === 1 ? best[0] : undefined, stats });
      const next = open.reduce((least, bounds) => Math.min(least, nextTarget(accuracy, bounds, target)), target / 2);
      pass = await passFor(pass, next, region);
    }
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    stopped = error instanceof OutOfPatience ? `the ${method} method ${error.message}; ${advice}` : error.message;
    if (error instanceof OutOfPatience) stats = { ...stats, estimatedWork: error.estimatedWork };
  }
  return best.map((bounds) => ({
    bounds,
    method,
    stats,
    stopped: isAccurateProbability(accuracy, bounds) ? undefined : stopped,
  }));
}

async function firstPass(task: Task): Promise<Pass> {
  const { accuracy } = task.context;
  const coarse = await passFor(task, accuracy.epsilon ?? COARSE_WIDTH);
  if (accuracy.epsilon !== undefined || coarse.region.size > SMALL_REGION) return coarse;
  const fine = allowedWidth(accuracy, SMALL_ANSWER);
  try {
    return await passFor(task, fine, coarse.region, SMALL_REGION);
  } catch (error) {
    if (error instanceof RegionTooLarge) return coarse;
    throw error;
  }
}

/** With the `known` region, if that loses little enough. */
async function passFor(task: Task, target: number, known?: Region, mostNodes = Infinity): Promise<Pass> {
  const { layers, problem, context } = task;
  const share = REGION_SHARE * target;
  const grow = (loss: number): Promise<Region> =>
    growRegion(metered(task, mostNodes), layers.start, problem.horizon, Math.min(loss, 0.5), context.budget);
  let region = known !== undefined && known.lost <= share ? known : undefined;
  // A small region is as costly to grow as to solve, and gains little from being smaller.
  if (region === undefined && known !== undefined && mostNodes === Infinity) region = await grow(OPTIMISM * share);
  if (region === undefined || region.lost > share) region = await grow(share);
  return { ...task, region, target };
}

function nextTarget(accuracy: Accuracy, bounds: Interval, target: number): number {
  const smallSide = Math.min(bounds.lower, 1 - bounds.upper);
  const enough = allowedProbabilityWidth(accuracy, bounds);
  return smallSide > BLIND_STEP * target ? enough : Math.max(enough, BLIND_STEP * target);
}

/** Generating a transition, and carrying probability along it for one step, in nanoseconds. */
const EDGE_WORK = 150;
const EDGE_STEP_WORK = 2;

class RegionTooLarge extends Error {}

/** Gives up on a region as soon as stepping through it even once would cost too much. */
function metered({ layers, problem, effort }: Task, mostNodes: number): Unfolding {
  let nodes = 0;
  let edges = 0;
  let fastestExit = 0;
  return {
    row(node, edge) {
      if (++nodes > mostNodes) throw new RegionTooLarge();
      const known = edges;
      let exit = 0;
      layers.row(node, (target, rate, impulse) => {
        edges++;
        exit += rate;
        edge(target, rate, impulse);
      });
      fastestExit = Math.max(fastestExit, exit);
      effort.spend(EDGE_WORK * (edges - known));
      effort.expect(EDGE_STEP_WORK * edges * fastestExit * problem.horizon);
    },
  };
}
