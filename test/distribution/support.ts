import { solve } from "../../src/solvers/solve.ts";
import { explicitGenerator } from "../support/explicit.ts";

export const COMPARISONS = ["<", "<=", ">", ">="];

/** A model here is what `accruedReference` takes. */
export function generatorOf({ edges, initial, rates, final, goal, safe }) {
  return explicitGenerator({ edges, initial, observables: [rates, final ?? goal ?? [0], safe ?? [0]] });
}

export function totalOf({ edges, horizon }) {
  const impulses = edges.some((edge) => edge[3]) ? [{ account: 0, factor: 1 }] : undefined;
  return { kind: "total", reward: { rate: 0, impulses }, horizon };
}

function statisticOf(model, bound) {
  const quantity = totalOf(model);
  if (model.final) return { kind: "joint", quantity, final: 1, ...bound };
  if (!model.goal) return { kind: "probability", quantity, ...bound };
  const passage = { goal: 1, safe: model.safe && 2 };
  return { kind: "boundedUntil", passage, horizon: model.horizon, reward: quantity.reward, ...bound };
}

export async function probability(model, comparison, threshold, options = {}) {
  const measure = { name: "p", statistic: statisticOf(model, { comparison, threshold }) };
  return (await solve(generatorOf(model), [measure], options))[0];
}
