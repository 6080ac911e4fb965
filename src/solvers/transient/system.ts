/**
 * The linear equations of a chain together with the moments of its accrued reward Y (Van Loan's block matrix).
 *
 * With z_k(t, i) = E[Y(t)^k; X(t) = i], rates r and impulses c,
 *   z_k' = z_k Q + k z_(k-1) diag(r) + Σ_(m ≥ 1) C(k, m) z_(k-m) (Q ∘ c^m).
 * Where rewards are negative, each z_k is the difference of two copies, so that no coefficient is negative. Their sum
 * is the moment of the accrued size of the reward.
 */
import { OUTSIDE, type Region } from "../uniformization/region.ts";

export interface System {
  readonly region: Region;
  /** Element c × size + i is index i of copy c. Each copy moves as the chain does, and copy 0 is the distribution. */
  readonly copies: number;
  readonly order: number;
  /** Calls `add` for each term that feeds a later copy, with its coefficient times the horizon. */
  couplings(add: (source: number, target: number, amount: number) => void): void;
}

export interface MomentSystem extends System {
  /** Y is measured in this. It is at least (mean + order) times the most that one step can earn. */
  readonly unit: number;
  /** Whether anything in the region earns at all. */
  readonly earns: boolean;
  /** The copies that hold the terms of z_order of each sign. */
  readonly positive: number;
  readonly negative?: number;
  /** The most roundings in the couplings of any one term. */
  readonly roundings: number;
}

export function plainSystem(region: Region): System {
  return { region, copies: 1, order: 0, couplings(): void {} };
}

/** @param mean the expected steps at a rate that uniformizes the region */
export function momentSystem(
  region: Region,
  rewards: Float64Array,
  order: number,
  horizon: number,
  mean: number,
): MomentSystem {
  const { size, rowStart, targets, rates, impulses = new Float64Array(0) } = region;
  const signs = rewards.some((reward) => reward < 0) || impulses.some((impulse) => impulse < 0) ? 2 : 1;
  const [largestReward, largestImpulse] = [largestSize(rewards), largestSize(impulses)];
  const largestStep = largestReward * (horizon / mean) + largestImpulse;
  const unit = Math.max(1.01 * largestStep * (mean + order), 2 ** -900);
  const copyOf = (power: number, sign: number): number => (power === 0 ? 0 : 1 + signs * (power - 1) + sign);
  const binomials = pascal(order);

  function couplings(add: (source: number, target: number, amount: number) => void): void {
    /** Feeds each z_k from z_(k - rise). */
    const feed = (from: number, to: number, rise: number, amount: number): void => {
      for (let power = 0; amount !== 0 && power + rise <= order; power++) {
        for (let sign = 0; sign < (power === 0 ? 1 : signs); sign++) {
          const target = copyOf(power + rise, amount < 0 ? 1 - sign : sign) * size + to;
          add(copyOf(power, sign) * size + from, target, binomials[power + rise][rise] * Math.abs(amount));
        }
      }
    };
    for (let index = 0; index < size; index++) {
      feed(index, index, 1, (rewards[index] * horizon) / unit);
      for (let edge = rowStart[index]; edge < Math.min(rowStart[index + 1], impulses.length); edge++) {
        if (targets[edge] === OUTSIDE) continue;
        let amount = (rates[edge] * horizon * impulses[edge]) / unit;
        for (let rise = 1; rise <= order; rise++, amount *= impulses[edge] / unit) {
          feed(index, targets[edge], rise, amount);
        }
      }
    }
  }

  const negative = signs === 2 ? copyOf(order, 1) : undefined;
  const [copies, earns] = [1 + signs * order, largestReward + largestImpulse > 0];
  return { region, copies, order, couplings, unit, earns, positive: copyOf(order, 0), negative, roundings: 6 * order };
}

function largestSize(values: Float64Array): number {
  return values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
}

/** Binomial coefficients, each rounded once. */
function pascal(order: number): number[][] {
  const rows = [[1n]];
  for (let k = 1; k <= order; k++) rows.push([...rows[k - 1], 0n].map((x, m) => x + (rows[k - 1][m - 1] ?? 0n)));
  return rows.map((row) => row.map(Number));
}
