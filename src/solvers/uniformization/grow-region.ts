import type { Budget } from "../../chain/budget.ts";
import type { Chain, Start } from "../../chain/chain.ts";
import type { Reward } from "../../query/query.ts";
import { SMALLEST_LOSS } from "./clock.ts";
import type { Region, Unfolding } from "./region.ts";
import { type Reader, Sweep } from "./sweep.ts";
import { Territory } from "./territory.ts";

export interface View {
  /** Gives the edges their impulses. */
  readonly reward?: Reward;
  /** Such states are never expanded. */
  readonly absorbing?: (state: number) => boolean;
}

/** The chain itself, with states as nodes. A self-loop stays only if it earns in the reward. */
export function unfold(chain: Chain, { reward, absorbing }: View = {}): Unfolding {
  return {
    row(state, edge): void {
      if (absorbing?.(state)) return;
      chain.expand(state);
      for (let at = chain.rowStart[state]; at < chain.rowEnd[state]; at++) {
        const impulse = reward === undefined ? 0 : chain.impulse(reward, at);
        if (impulse !== 0 || chain.targets[at] !== state) edge(chain.targets[at], chain.rates[at], impulse);
      }
    },
  };
}

/** Only grows the territory, so it has nothing left to do once that is closed. */
export const SURVEYOR: Reader = { read: ({ territory }) => territory.isClosed };

/**
 * A region that the chain leaves within `horizon` with a probability of at most `allowedLoss`. A loss too small to
 * count in doubles, such as 0, gives all reachable nodes.
 */
export async function growRegion(
  unfolding: Unfolding,
  start: Start,
  horizon: number,
  allowedLoss: number,
  budget: Budget,
): Promise<Region> {
  const territory = new Territory(unfolding, start, budget);
  await territory.admitUpTo(allowedLoss < SMALLEST_LOSS ? Infinity : 1);
  if (territory.isClosed) return territory.region(0);
  const sweep = new Sweep(territory, horizon, allowedLoss, budget);
  await sweep.run(SURVEYOR);
  return territory.region(sweep.lost);
}
