import type { Outcome } from "./outcome.ts";

/** What can happen to a member that reads nothing outside itself. It is worked out once for each of its states. */
export interface Move {
  readonly target: number;
  rate: number;
  readonly event: number;
  readonly impulses: Float64Array | undefined;
}

/** Adds an outcome to `moves`. Outcomes with the same effect become one move. */
export function recordMove(moves: Move[], target: number, rate: number, event: number, outcome: Outcome): void {
  const { impulses } = outcome;
  const sameImpulses = (move: Move): boolean =>
    move.impulses && impulses ? move.impulses.every((amount, i) => amount === impulses[i]) : move.impulses === impulses;
  const twin = moves.find((move) => move.target === target && sameImpulses(move));
  if (twin) twin.rate += rate * outcome.weight;
  else moves.push({ target, rate: rate * outcome.weight, event, impulses: impulses?.slice() });
}
