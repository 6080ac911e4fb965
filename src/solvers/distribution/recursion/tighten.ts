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

export interface Pass {
  readonly problem: Problem;
  readonly context: Context;
  readonly layers: LayeredChain;
  readonly region: Region;
  /** The width to aim for. The region has used up to `REGION_SHARE` of it. */
  readonly target: number;
  readonly effort: Effort;
}

export interface Outcome {
  /** One for each bound of the problem. */
  readonly bounds: readonly Interval[];
  readonly stats: Counts;
  /** What cut the pass short. */
  readonly limit?: LimitReached;
}

const REGION_SHARE = 0.5;
/** The width of a pass that only finds the size of the answer. */
const COARSE_WIDTH = 1e-3;
/** Up to this many nodes, a fine pass costs little more than a coarse one, so the first is made for a small answer. */
const SMALL_REGION = 500;
const SMALL_ANSWER = 1e-4;
/** How much finer the next pass is, while the answer cannot be told from 0 or 1. */
const BLIND_STEP = 1e-5;

export async function tighten(
  method: string,
  problem: Problem,
  context: Context,
  patience: number,
  run: (pass: Pass) => Promise<Outcome>,
): Promise<Answer[]> {
  const { accuracy, budget } = context;
  const layers = new LayeredChain(problem, context);
  const effort = new Effort(patience);
  const regionFor = (target: number): Promise<Region> =>
    growRegion(metered(layers, problem, effort), layers.start, problem.horizon, REGION_SHARE * target, budget);
  let best = problem.bounds.map(() => PROBABILITIES);
  let stats: Counts = {};
  let stopped: string | undefined;
  try {
    let target = accuracy.epsilon ?? COARSE_WIDTH;
    let region = await regionFor(target);
    if (accuracy.epsilon === undefined && region.size <= SMALL_REGION) {
      const fine = allowedWidth(accuracy, SMALL_ANSWER);
      const fineRegion = region.lost > REGION_SHARE * fine ? await regionFor(fine) : region;
      if (fineRegion.size <= SMALL_REGION) [target, region] = [fine, fineRegion];
    }
    for (;;) {
      const outcome = await run({ problem, context, layers, region, target, effort });
      best = best.map((bounds, i) => intersect(bounds, outcome.bounds[i]));
      stats = { ...outcome.stats, nodes: region.size };
      if (outcome.limit) throw outcome.limit;
      const open = best.filter((bounds) => !isAccurateProbability(accuracy, bounds));
      // A pass keeps its truncations within the target, so a wider interval is due to rounding.
      const improvable = open.filter((bounds) => width(bounds) <= 4 * target);
      if (improvable.length === 0) {
        stopped = "rounding errors allow no more digits; ask for fewer with --digits";
        break;
      }
      context.progress({ method, bounds: best[0], stats });
      target = improvable.reduce((least, bounds) => Math.min(least, nextTarget(accuracy, bounds, target)), target / 2);
      if (region.lost > REGION_SHARE * target) region = await regionFor(target);
    }
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    stopped = error.message;
    if (error instanceof OutOfPatience) stats = { ...stats, estimatedWork: error.estimatedWork };
  }
  return best.map((bounds) => ({
    bounds,
    method,
    stats,
    stopped: isAccurateProbability(accuracy, bounds) ? undefined : stopped,
  }));
}

function nextTarget(accuracy: Accuracy, bounds: Interval, target: number): number {
  const smallSide = Math.min(bounds.lower, 1 - bounds.upper);
  const enough = allowedProbabilityWidth(accuracy, bounds);
  return smallSide > BLIND_STEP * target ? enough : Math.max(enough, BLIND_STEP * target);
}

/** Generating a transition, and carrying probability along it for one step, in nanoseconds. */
const EDGE_WORK = 150;
const EDGE_STEP_WORK = 2;

/** Gives up on a region as soon as stepping through it even once would cost too much. */
function metered(layers: LayeredChain, { horizon }: Problem, effort: Effort): Unfolding {
  let edges = 0;
  let fastestExit = 0;
  return {
    row(node, edge) {
      const known = edges;
      let exit = 0;
      layers.row(node, (target, rate, impulse) => {
        edges++;
        exit += rate;
        edge(target, rate, impulse);
      });
      fastestExit = Math.max(fastestExit, exit);
      effort.spend(EDGE_WORK * (edges - known));
      effort.expect(EDGE_STEP_WORK * edges * fastestExit * horizon);
    },
  };
}
