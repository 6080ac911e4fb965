/** What to plot of a sweep. */
import type { Param } from "../model/model.ts";
import { TIME_UNITS_BY_SPELLING } from "../model/units.ts";
import type { Result } from "../solvers/result.ts";
import { type Outcome, type Study, unitOf } from "../study/study.ts";
import { type Axis, pointText, sweptAxes } from "../study/sweep.ts";
import { valueText } from "./numbers.ts";
import { MOST_SERIES, type Plot } from "./plot.ts";
import { curveAxis, curvePoints } from "./result.ts";
import { unitName, withUnit } from "./time.ts";

const FEWEST_PLOTTED_POINTS = 3;

/** The plot of the measure at `position`: against the numeric param with most values, or a curve for each point. */
export function sweepPlot(study: Study, position: number): Plot | undefined {
  const solved = study.outcomes.filter(({ results }) => results.length > 0);
  const results = solved.map((outcome) => outcome.results[position]);
  if (results.some(({ points }) => points)) return curvesPlot(study, solved, position);
  const [axis] = sweptAxes(study.axes)
    .filter(({ values }) => values.length >= FEWEST_PLOTTED_POINTS)
    .filter((swept) => typeof paramOf(solved[0], swept)?.value === "number")
    .sort((a, b) => b.values.length - a.values.length);
  if (!axis || !varies(results)) return undefined;

  const { unit, factor } = unitOfAxis(axis, unitOf(study), paramOf(solved[0], axis)?.dimension ?? 0);
  const families = new Map<string, { x: number; y: number }[]>();
  for (const [index, outcome] of solved.entries()) {
    const result = results[index];
    if (!result.converged && valueText(result, result.isProbability, 2) === undefined) continue;
    const name = pointText(study.axes, outcome.point, axis);
    const points = families.get(name) ?? [];
    points.push({ x: factor * Number(paramOf(outcome, axis)?.value), y: result.value });
    families.set(name, points);
  }
  if (families.size > MOST_SERIES) return undefined;
  return {
    title: withUnit(results[0].measure, unitName(unitOf(study), results[0].dimension)),
    xLabel: withUnit(axis.name, unit),
    series: [...families].map(([name, points]) => ({ name, points: points.sort((a, b) => a.x - b.x) })),
    allowsLog: true,
  };
}

function curvesPlot(study: Study, solved: readonly Outcome[], position: number): Plot {
  const every = Math.ceil(solved.length / MOST_SERIES);
  const series = solved
    .filter((_, index) => index % every === 0)
    .map(({ point, results }) => ({ name: pointText(study.axes, point), points: curvePoints(results[position]) }));
  const first = solved[0].results[position];
  return { title: `${first.measure}: P(X > x)`, xLabel: curveAxis(first, unitOf(study)), series, allowsLog: false };
}

function paramOf({ params }: Outcome, axis: Axis): Param | undefined {
  return params.find(({ name }) => name === axis.name);
}

/** Durations are plotted in the unit in which the last was given. */
function unitOfAxis({ values }: Axis, unit: string | undefined, dimension: number): { unit: string; factor: number } {
  const given = TIME_UNITS_BY_SPELLING.get(/[a-z]+$/.exec(values[values.length - 1])?.[0] ?? "");
  const own = TIME_UNITS_BY_SPELLING.get(unit ?? "");
  if (dimension !== 1 || !given || !own) return { unit: unitName(unit, dimension), factor: 1 };
  return { unit: unitName(given.name, 1), factor: own.milliseconds / given.milliseconds };
}

/** Where one value lies in all the intervals, a plot would show only noise. */
function varies(results: readonly Result[]): boolean {
  const highestLower = results.reduce((most, { lower }) => Math.max(most, lower), -Infinity);
  return results.some(({ upper }) => upper < highestLower);
}
