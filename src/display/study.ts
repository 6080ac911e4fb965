/** A study as text: each result of a single point, or a table and plots of a sweep. */
import type { Result } from "../solvers/result.ts";
import { type Outcome, type Study, unitOf } from "../study/study.ts";
import { type Axis, sweptAxes, valuesAt } from "../study/sweep.ts";
import { valueText } from "./numbers.ts";
import { MOST_SERIES, type Plot, plotLines, type Series } from "./plot.ts";
import { boundText, curveAxis, estimateText, intervalText, type Look, resultLines } from "./result.ts";
import { printable } from "./style.ts";
import { tableLines } from "./table.ts";
import { unitName } from "./time.ts";

const FEWEST_PLOTTED_POINTS = 3;

export function studyText(study: Study, look: Look): string {
  const lines =
    sweptAxes(study.axes).length > 0
      ? sweepLines(study, look)
      : study.outcomes.flatMap(({ results, unit }) => results.flatMap((result) => resultLines(result, unit, look)));
  return lines.map((line) => `${line}\n`).join("");
}

/** As in `size = 3, level = 0.9`. */
export function pointText(axes: readonly Axis[], point: number, leftOut?: Axis): string {
  const values = [...valuesAt(sweptAxes(axes), point)].filter(([name]) => name !== leftOut?.name);
  return values.map(([name, value]) => `${name} = ${value}`).join(", ");
}

function sweepLines(study: Study, look: Look): string[] {
  const measures = study.outcomes.find(({ results }) => results.length > 0)?.results ?? [];
  if (measures.length === 0) return [];
  const plots = measures
    .map((_, column) => sweepPlot(study, column))
    .map((plot) => (plot ? plotLines(plot, look.palette) : []));
  const table = measures.some(({ points }) => !points)
    ? [tableLines(sweepRows(study, measures, look), look.palette)]
    : [];
  const blocks = [...table, ...plots, footnotes(study).map(look.palette.dim)];
  return blocks.filter((block) => block.length > 0).flatMap((block, index) => (index > 0 ? ["", ...block] : block));
}

function titleOf({ measure, dimension }: Result, study: Study): string {
  const name = unitName(unitOf(study), dimension);
  return name ? `${measure} (${name})` : measure;
}

function sweepRows(study: Study, measures: readonly Result[], { digits }: Look): string[][] {
  const axes = sweptAxes(study.axes);
  const isScalar = ({ points }: Result): boolean => !points;
  const cell = (result: Result): string => {
    const show = result.converged && result.bound === "guaranteed" ? estimateText : intervalText;
    const text = show(result, result.isProbability, digits) + (result.converged ? "" : " *");
    return result.verdict ? `${result.verdict} (${text})` : text;
  };
  return [
    [...axes.map(({ name }) => name), ...measures.filter(isScalar).map((result) => titleOf(result, study))],
    ...study.outcomes.map(({ point, results, errors }) => [
      ...valuesAt(axes, point).values(),
      ...(errors.length > 0 ? ["error"] : results.filter(isScalar).map(cell)),
    ]),
  ];
}

function footnotes({ outcomes }: Study): string[] {
  const results = outcomes.flatMap((outcome) => outcome.results);
  const distinct = (texts: string[]): string => printable([...new Set(texts)].join(", "));
  const short = results.filter(({ converged }) => !converged);
  const reasons = distinct(short.flatMap(({ stopped }) => stopped ?? []));
  return [
    `${distinct(results.map(boundText))}; by ${distinct(results.map(({ method }) => method))}; --csv and --json give every interval`,
    ...(short.length > 0 ? [`* short of the accuracy asked for${reasons && `: ${reasons}`}`] : []),
  ];
}

/** The plot of the measure in `column`: against the numeric param with most values, or as one curve for each point. */
export function sweepPlot(study: Study, column: number): Plot | undefined {
  const solved = study.outcomes.filter(({ results }) => results.length > 0);
  const first = solved[0].results[column];
  if (first.points) {
    const every = Math.ceil(solved.length / MOST_SERIES);
    const series = solved.filter((_, index) => index % every === 0).map((outcome) => curveOf(study, outcome, column));
    return { title: `${first.measure}: P(X > x)`, xLabel: curveAxis(first, unitOf(study)), series, allowsLog: false };
  }
  const paramOf = ({ params }: Outcome, axis: Axis): Outcome["params"][number] | undefined =>
    params.find(({ name }) => name === axis.name);
  const [axis] = sweptAxes(study.axes)
    .filter(
      (swept) => swept.values.length >= FEWEST_PLOTTED_POINTS && typeof paramOf(solved[0], swept)?.value === "number",
    )
    .sort((a, b) => b.values.length - a.values.length);
  if (!axis) return undefined;

  const families = new Map<string, { x: number; y: number }[]>();
  for (const outcome of solved) {
    const result = outcome.results[column];
    if (!result.converged && valueText(result, result.isProbability, 2) === undefined) continue;
    const name = pointText(study.axes, outcome.point, axis);
    const points = families.get(name) ?? [];
    points.push({ x: Number(paramOf(outcome, axis)?.value), y: result.value });
    families.set(name, points);
  }
  if (families.size > MOST_SERIES || !varies(solved.map(({ results }) => results[column]))) return undefined;
  const series = [...families].map(([name, points]) => ({ name, points: points.sort((a, b) => a.x - b.x) }));
  const unit = unitName(unitOf(study), paramOf(solved[0], axis)?.dimension ?? 0);
  return { title: titleOf(first, study), xLabel: unit ? `${axis.name} (${unit})` : axis.name, series, allowsLog: true };
}

/** Where one value lies in all the intervals, a plot would show only noise. */
function varies(results: readonly Result[]): boolean {
  const highestLower = results.reduce((most, { lower }) => Math.max(most, lower), -Infinity);
  return results.some(({ upper }) => upper < highestLower);
}

function curveOf(study: Study, { point, results }: Outcome, column: number): Series {
  const points = (results[column].points ?? []).map(({ x, value }) => ({ x, y: value }));
  return { name: pointText(study.axes, point), points };
}
