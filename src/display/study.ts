/** A study as text: each result of a single point, or a table and plots of a sweep. */
import type { Result } from "../solvers/result.ts";
import { type Study, unitOf } from "../study/study.ts";
import { sweptAxes, valuesAt } from "../study/sweep.ts";
import { plotLines } from "./plot.ts";
import { boundText, estimateText, intervalText, type Look, resultLines } from "./result.ts";
import { printable } from "./style.ts";
import { sweepPlot } from "./sweep-plot.ts";
import { tableLines } from "./table.ts";
import { unitName, withUnit } from "./time.ts";

export function studyText(study: Study, look: Look): string {
  const lines =
    sweptAxes(study.axes).length > 0
      ? sweepLines(study, look)
      : study.outcomes.flatMap(({ results, unit }) => results.flatMap((result) => resultLines(result, unit, look)));
  return lines.map((line) => `${line}\n`).join("");
}

function sweepLines(study: Study, look: Look): string[] {
  const measures = study.outcomes.find(({ results }) => results.length > 0)?.results ?? [];
  if (measures.length === 0) return [];
  const plots = measures
    .map((_, column) => sweepPlot(study, column))
    .map((plot) => (plot ? plotLines(plot, look.palette) : []));
  const scalars = measures.map((_, position) => !study.outcomes.some(({ results }) => results[position]?.points));
  const table = scalars.includes(true) ? [tableLines(sweepRows(study, measures, scalars, look), look.palette)] : [];
  const blocks = [...table, ...plots, footnotes(study).map(look.palette.dim)];
  return blocks.filter((block) => block.length > 0).flatMap((block, index) => (index > 0 ? ["", ...block] : block));
}

function sweepRows(
  study: Study,
  measures: readonly Result[],
  scalars: readonly boolean[],
  { digits }: Look,
): string[][] {
  const axes = sweptAxes(study.axes);
  const isScalar = (_: Result, position: number): boolean => scalars[position];
  const cell = (result: Result): string => {
    const show = result.converged && result.bound === "guaranteed" ? estimateText : intervalText;
    const text = show(result, result.isProbability, digits) + (result.converged ? "" : " *");
    return result.verdict ? `${result.verdict} (${text})` : text;
  };
  return [
    [
      ...axes.map(({ name }) => name),
      ...measures
        .filter(isScalar)
        .map(({ measure, dimension }) => withUnit(measure, unitName(unitOf(study), dimension))),
    ],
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
