/** Chooses thresholds. Over a few decades, both the loss and the size of a pass go as powers of its threshold. */
import { exactly, type Interval } from "../../../numeric/interval.ts";
import { type Accuracy, allowedProbabilityWidth } from "../../accuracy.ts";

/** A pass that ran to its end. */
export interface Sample {
  readonly threshold: number;
  readonly lost: number;
  /** Its paths or nodes. */
  readonly size: number;
  readonly work: number;
}

export interface Plan {
  readonly threshold: number;
  /** Whether this pass should meet the accuracy. The others only serve to aim it. */
  readonly decisive: boolean;
  readonly expectedWork: number;
  /** Of the pass that meets the accuracy, if all goes well. */
  readonly leastFinalWork: number;
}

export const FIRST_PLAN: Plan = { threshold: 1e-3, decisive: false, expectedWork: 0, leastFinalWork: 0 };

/** The share of the allowed width that a decisive pass aims to lose. */
const AIM = 0.9;
/** Slopes are measured between thresholds at least this far apart. */
const BASELINE = 20;
/** How far ahead the powers are trusted, as a ratio of thresholds and of sizes. A trial goes a tenth as far. */
const FARTHEST_RATIO = 1e5;
const FARTHEST_GROWTH = 300;
const TRIAL_SHARE = 0.1;
const NEAREST_RATIO = 2;
/** Both slopes improve as the threshold falls. This much of the way to their best is hoped for. */
const HOPE = 0.25;

/** @param open the intervals that are still too wide */
export function nextPlan(samples: readonly Sample[], open: readonly Interval[], accuracy: Accuracy): Plan {
  const last = samples[samples.length - 1];
  const { lossSlope, sizeSlope } = slopes(samples);
  const surely = Math.min(...open.map((bounds) => allowedProbabilityWidth(accuracy, bounds)));
  const perhaps = Math.min(...open.map((bounds) => allowedProbabilityWidth(accuracy, nearestToHalf(bounds))));
  const targetKnown = 2 * surely >= perhaps;
  const excess = last.lost / (AIM * (targetKnown ? surely : perhaps));

  const finalRatio = Math.max(NEAREST_RATIO, excess ** (1 / lossSlope));
  const inReach = finalRatio <= Math.min(FARTHEST_RATIO, FARTHEST_GROWTH ** (1 / sizeSlope));
  const trialRatio = Math.min(TRIAL_SHARE * FARTHEST_RATIO, (TRIAL_SHARE * FARTHEST_GROWTH) ** (1 / sizeSlope));
  // The last trial stays a whole trial short of the decisive pass, so that it costs little beside it.
  const ratio = inReach ? finalRatio : Math.min(trialRatio, finalRatio / trialRatio);
  const hopedPower = (sizeSlope * (1 - HOPE)) / (lossSlope + HOPE * (1 - lossSlope));
  return {
    threshold: last.threshold / ratio,
    decisive: inReach && targetKnown,
    expectedWork: last.work * ratio ** sizeSlope,
    leastFinalWork: last.work * Math.max(1, excess) ** hopedPower,
  };
}

function slopes(samples: readonly Sample[]): { lossSlope: number; sizeSlope: number } {
  const last = samples[samples.length - 1];
  const earlier = samples.findLast((sample) => sample.threshold >= BASELINE * last.threshold);
  if (earlier === undefined) return { lossSlope: 0.25, sizeSlope: 0.75 };
  const span = Math.log(earlier.threshold / last.threshold);
  const slope = (ratio: number): number => Math.min(1, Math.max(0.02, Math.log(ratio) / span));
  return { lossSlope: slope(earlier.lost / last.lost), sizeSlope: slope((last.size + 1) / (earlier.size + 1)) };
}

/** The value in `bounds` that would allow the greatest width. */
function nearestToHalf({ lower, upper }: Interval): Interval {
  return exactly(Math.min(upper, Math.max(lower, 0.5)));
}
