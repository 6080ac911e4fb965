import { Budget } from "../../src/chain/budget.ts";
import { Chain } from "../../src/chain/chain.ts";

/**
 * A generator written by hand over the states 0, 1, 2, …
 * `edges` holds [from, to, rate, impulse?]; impulses go to account 0. Each observable is an array of values by state.
 */
export function explicitGenerator({ edges, observables = [], initial = [[0, 1]] }) {
  const rows = new Map();
  for (const edge of edges) rows.set(edge[0], [...(rows.get(edge[0]) ?? []), edge]);
  const range = (values) => ({
    min: values.reduce((a, b) => Math.min(a, b), Infinity),
    max: values.reduce((a, b) => Math.max(a, b), -Infinity),
  });
  const earningRates = [...rows.values()].map((row) => row.reduce((sum, edge) => sum + (edge[3] ? edge[2] : 0), 0));
  return {
    observables: observables.map((values, index) => ({ name: `observable ${index}`, ...range(values) })),
    accounts: [
      {
        name: "impulse",
        ...range([0, ...edges.map((edge) => edge[3] ?? 0)]),
        maxRate: range([0, ...earningRates]).max,
      },
    ],
    initial(sink) {
      for (const [state, probability] of initial) sink.add(Int32Array.of(state), 1, probability);
    },
    successors(state, sink) {
      for (const [, to, rate, impulse] of rows.get(state[0]) ?? []) {
        sink.add(Int32Array.of(to), 1, rate, 0, impulse ? Float64Array.of(impulse) : undefined);
      }
    },
    observe: (observable, state) => observables[observable][state[0]],
  };
}

/** What a solver is given, at the default accuracy. */
export function contextFor(generator, overrides = {}) {
  const budget = overrides.budget ?? new Budget();
  const chain = new Chain(generator, budget);
  return { chain, start: chain.initial, accuracy: { digits: 6 }, budget, method: "auto", progress() {}, ...overrides };
}
