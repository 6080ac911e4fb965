import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { instantiate, solve } from "../../src/index.ts";
import { compiled, expectToHold, solved } from "../support/measures.ts";

const { exp, log, sqrt } = Math;
const mortal = "system S { fails at 2 }";
const ticking = "system S { var n: int = 0  activity tick at 3 { n += 1; earn r 1 } }  reward r = 0";
const forked = "system S { var s: 0..2 = 0  activity go at 1 when s == 0 { case 0.3 { s = 1 } else { s = 2 } } }";

test.each([
  [mortal, "quantile(first(down), 50%)", log(2) / 2],
  [mortal, "quantile(first(down), 1e-9)", -Math.log1p(-1e-9) / 2],
  [mortal, "quantile(first(down), 99.99%)", log(1e4) / 2],
  [mortal, "quantile(first(up), 50%)", 0],
  [mortal, "quantile(total(up, 1), 50%)", log(2) / 2],
  [mortal, "quantile(total(up, 1), 90%)", 1],
  [mortal, "quantile(total(down, 1), 10%)", 0],
  [mortal, "quantile(average(2 * up - 1, 1), 50%)", log(2) - 1],
  [mortal, "quantile(at(up, 1), 50%)", 0],
  [ticking, "quantile(total(r, 1), 50%)", 3],
  [ticking, "quantile(at(n, 1), 95%)", 6],
  [forked, "quantile(first(s == 1), 20%)", log(3)],
  [forked, "quantile(first(s == 1), 50%)", Infinity],
  [forked, "quantile(longrun(s), 25%)", 1],
  [mortal, "SD(first(down))", 0.5],
  [ticking, "SD(total(r, 2))", sqrt(6)],
  [forked, "SD(longrun(s))", sqrt(0.21)],
  [forked, "SD(first(s == 1))", Infinity],
  [mortal, "SD(total(5, 2))", 0],
  ["system S { fails at 1e-12 }", "SD(average(up, 1))", sqrt(1e-12 / 3)],
  ["system S { fails at 1e-12 }", "SD(at(1000 + up, 1))", 1e-6],
])("%s: %s", async (model, measure, truth) => {
  expectToHold(await solved(model, measure), truth);
});

describe("a curve", () => {
  const poissonAbove = (k) => (k < 0 ? 1 : poissonAbove(k - 1) - (exp(-3) * 3 ** k) / factorial(k));
  const factorial = (k) => (k === 0 ? 1 : k * factorial(k - 1));
  test.each([
    [mortal, "distribution(total(up, 1))", (x) => (x < 1 ? exp(-2 * x) : 0), [1]],
    [mortal, "distribution(first(down))", (x) => exp(-2 * x), []],
    [forked, "distribution(first(s == 1))", (x) => 0.7 + 0.3 * exp(-x), []],
    [forked, "distribution(longrun(s))", (x) => [1, 0.7][Math.floor(x)] ?? 0, [1, 2]],
    [ticking, "distribution(total(r, 1))", (x) => poissonAbove(Math.floor(x)), [0, 1, 2, 3, 4, 5, 6, 7, 8]],
  ])("%s: %s", async (model, measure, above, atoms) => {
    const { points, converged } = await solved(model, measure);
    expect(converged).toBe(true);
    const isJump = (i) => points[i].x === points[i + 1]?.x;
    for (const [i, { x, lower, upper }] of points.entries()) {
      const truth = above(isJump(i) ? x - 1e-13 : x);
      expect(lower).toBeLessThanOrEqual(truth + 1e-12);
      expect(upper).toBeGreaterThanOrEqual(truth - 1e-12);
      expect(upper - lower).toBeLessThanOrEqual(1e-6);
    }
    expect(points.filter((_, i) => isJump(i) && points[i].x <= 8).map(({ x }) => x)).toEqual(atoms);
    expect(points[0].value).toBeGreaterThan(0.999);
    expect(points.at(-1).value - above(50)).toBeLessThan(1e-3);
  });
});

test.each(["pump-station", "crossbar", "service-level", "breakdown-queue"])(
  "each measure of %s has the same value alone as among others",
  async (name) => {
    const model = compiled(readFileSync(`examples/${name}.mrm`, "utf8"));
    const together = await solve(instantiate(model), model.measures);
    for (const [index, measure] of model.measures.entries()) {
      const [{ lower, upper }] = await solve(instantiate(model), [measure]);
      expect(together[index]).toMatchObject({ lower, upper, converged: true });
    }
  },
);
