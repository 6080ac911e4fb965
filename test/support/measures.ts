import { expect } from "vitest";
import { compile, instantiate, solve } from "../../src/index.ts";

export function compiled(text, options = {}) {
  const { model, diagnostics } = compile(text, { path: "test.mrm", ...options });
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  return model;
}

/** The result of one measure on a model in the .mrm language. */
export async function solved(text, measure, options = {}) {
  const model = compiled(text, { measures: [measure] });
  return (await solve(instantiate(model), model.measures, options))[0];
}

/** `truth` is a closed form in doubles, and so has a rounding error of its own. */
export function expectToHold(result, truth, trust = 1e-11) {
  const margin = Number.isFinite(truth) ? trust * Math.abs(truth) : 0;
  expect(result.stopped).toBeUndefined();
  expect(result.converged).toBe(true);
  expect(result.lower).toBeLessThanOrEqual(truth + margin);
  expect(result.upper).toBeGreaterThanOrEqual(truth - margin);
}

/** Simpson's rule, good to about 1e-13 on the smooth functions used here. */
export function integral(f, from, to, pieces = 4000) {
  const step = (to - from) / pieces;
  let sum = f(from) + f(to);
  for (let i = 1; i < pieces; i++) sum += (i % 2 === 1 ? 4 : 2) * f(from + i * step);
  return (sum * step) / 3;
}
