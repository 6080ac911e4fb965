import { Decimal } from "decimal.js";

const Precise = Decimal.clone({ precision: 40 });
const [ZERO, ONE] = [new Precise(0), new Precise(1)];
/** Classes of paths that are less likely than this are dropped by default, and counted into the reference's error. */
const NEGLIGIBLE = 1e-20;

/**
 * P(reward accrued in [0, horizon] ⋈ threshold), slowly and plainly, to 40 digits less `error`. It shares nothing with
 * the solvers: it lists the uniformized chain's paths by their counts of visits, and weighs each class by a recurrence
 * of convex combinations. Fit for a few levels and up to some five expected events.
 *
 * `edges` and `initial` are those of `explicitGenerator`. `rates`, `final`, `goal` and `safe` are arrays by state.
 * Numbers count as the decimals that they print as, so only sums that are equal in decimals tie. Strings of digits
 * serve too. The comparison "excess" gives the mean of max(0, reward - threshold).
 */
export function accruedReference(model, bounds, negligible = NEGLIGIBLE) {
  const { edges, initial = [[0, 1]], rates, horizon, final, goal, safe } = model;
  const absorbs = (state) => goal !== undefined && Boolean(goal[state] || (safe && !safe[state]));
  const endsWell = (state) => (final?.[state] ?? 1) && (goal?.[state] ?? 1);
  const rewardOf = (state) => (absorbs(state) ? 0 : rates[state]);
  const levels = [...new Set(rates.map((_, state) => rewardOf(state)))];
  const rows = rates.map((_, state) => (absorbs(state) ? [] : edges.filter((edge) => edge[0] === state)));
  const exits = rows.map((row) => Precise.sum(0, ...row.map((edge) => edge[2])));
  const lambda = Precise.max(1e-9, ...exits);
  const moves = rows.map((row, state) => [
    { to: state, chance: ONE.minus(exits[state].div(lambda)), impulse: 0 },
    ...row.map(([, to, rate, impulse = 0]) => ({ to, chance: new Precise(rate).div(lambda), impulse })),
  ]);

  const enter = (classes, state, counts, sum, mass) => {
    const visits = counts.with(levels.indexOf(rewardOf(state)), counts[levels.indexOf(rewardOf(state))] + 1);
    const key = `${state} ${visits} ${sum}`;
    classes.set(key, { state, visits, sum, mass: mass.plus(classes.get(key)?.mass ?? 0) });
  };
  let classes = new Map();
  const noVisits = levels.map(() => 0);
  for (const [state, probability] of initial) enter(classes, state, noVisits, ZERO, new Precise(probability));

  const mean = lambda.times(horizon);
  const totals = levels.map((level) => new Precise(level).times(horizon));
  const judges = bounds.map((bound) => judge(totals, bound));
  const values = bounds.map(() => ZERO);
  let [weight, stillRunning, error] = [mean.neg().exp(), ONE, ZERO];
  for (let n = 1; classes.size > 0; n++) {
    stillRunning = stillRunning.minus(weight);
    const next = new Map();
    for (const { state, visits, sum, mass } of classes.values()) {
      if (endsWell(state)) {
        for (const [i, meets] of judges.entries())
          values[i] = values[i].plus(weight.times(mass).times(meets(visits, sum)));
      }
      if (mass.times(stillRunning).lt(negligible)) error = error.plus(mass.times(stillRunning));
      else
        for (const { to, chance, impulse } of moves[state].filter((move) => !move.chance.isZero()))
          enter(next, to, visits, sum.plus(impulse), mass.times(chance));
    }
    classes = next;
    weight = weight.times(mean).div(n);
  }
  return values.map((value) => ({ value, error: error.plus(1e-35) }));
}

/** The chance that a path meets the bound, given its counts of visits to each level and its sum of impulses. */
function judge(totals, { comparison, threshold }) {
  const known = new Map();
  /** Takes away one visit on either side of x; a visit at x itself changes nothing but the chance of a tie. */
  const exceeds = (visits, x) => {
    const high = visits.findIndex((count, level) => count > 0 && totals[level].gt(x));
    const low = visits.findIndex((count, level) => count > 0 && totals[level].lt(x));
    if (high < 0 && low < 0) return comparison === ">=" || comparison === "<" ? ONE : ZERO;
    if (high < 0 || low < 0) return low < 0 ? ONE : ZERO;
    const key = `${visits} ${x}`;
    if (!known.has(key)) {
      const without = (level) => exceeds(visits.with(level, visits[level] - 1), x);
      const mixed = totals[high]
        .minus(x)
        .times(without(low))
        .plus(x.minus(totals[low]).times(without(high)));
      known.set(key, mixed.div(totals[high].minus(totals[low])));
    }
    return known.get(key);
  };
  /** The shares of time at the levels are Dirichlet, so weighing by one of them is one more visit to its level. */
  const excess = (visits, x) => {
    const part = (count, level) => totals[level].minus(x).times(exceeds(visits.with(level, count + 1), x));
    const parts = visits.map((count, level) => (count > 0 ? part(count, level).times(count) : ZERO));
    return Precise.sum(...parts).div(Precise.sum(...visits));
  };
  return (visits, sum) => {
    if (comparison === "excess") return excess(visits, new Precise(threshold).minus(sum));
    const above = exceeds(visits, new Precise(threshold).minus(sum));
    return comparison.startsWith(">") ? above : ONE.minus(above);
  };
}

/** Whether an interval is consistent with a reference. */
export function holdsReference({ lower, upper }, { value, error }) {
  const exact = (x) => new Precise(x.toPrecision(40));
  return exact(lower).lte(value.plus(error)) && exact(upper).gte(value.minus(1e-35));
}
