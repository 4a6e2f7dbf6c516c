import type { TopLevelSpec } from "vega-lite";
import type { Interval } from "../base/statistics.js";
import { formatLarge, formatSignificant } from "../base/units.js";
import type { Chart } from "./page.js";
import { BLUE, DASHES, HEIGHT, PALETTE, RED, WIDTH } from "./style.js";

// Plots and axes that several pages share.

/** Plain digits where they are few, and an exponent where they would be many. */
export const NUMBER_LABELS =
  "datum.value != 0 && (abs(datum.value) >= 1e6 || abs(datum.value) < 1e-3) ? replace(format(datum.value, '.3~e'), '+', '') : format(datum.value, ',.6~r')";

const ROW_HEIGHT = 22;

/** A long name loses its middle, since names tend to differ at their ends. */
const SHORT_LABELS = "truncate(datum.label, 48, 'center')";

export function shortFigure(value: number): string {
  return Number.isInteger(value) || Math.abs(value) >= 1e6 ? formatLarge(value) : formatSignificant(value);
}

export interface Axis {
  /** With the unit. */
  readonly title: string;
  readonly scale?: { type?: "log"; domain?: number[]; nice?: boolean; zero?: boolean; padding?: number };
  readonly ticks?: number[];
}

/** The encoding of a field of numbers. */
export function quantity(field: string, { title, scale, ticks }: Axis) {
  const axis = { title, labelExpr: NUMBER_LABELS, ...(ticks ? { values: ticks } : { tickCount: 6 }) };
  return { field, type: "quantitative" as const, axis, ...(scale && { scale }) };
}

/** A sweep may have more values than a call can take arguments. */
function extentOf(values: readonly number[]): Interval {
  return [values.reduce((one, other) => Math.min(one, other)), values.reduce((one, other) => Math.max(one, other))];
}

/** Logarithmic if the values are positive and far apart. */
export function fittingAxis(title: string, values: readonly number[]): Axis {
  const [least, most] = extentOf(values);
  return least > 0 && most > 30 * least ? logAxis(title.replace(/\)$/, ", logarithmic)"), values) : { title };
}

/** A logarithmic axis with round ends around some positive values, even if they are all alike. */
export function logAxis(title: string, values: readonly number[]): Axis {
  const [low, high] = extentOf(values);
  const [least, most] = [low / 1.05, high * 1.05];
  const first = Math.floor(Math.log10(least));
  const decades = Math.ceil(Math.log10(most)) - first;
  const steps = decades > 4 ? [1] : [1, 2, 5];
  const round = Array.from({ length: decades + 1 }, (_, at) => steps.map((step) => Number(`${step}e${first + at}`)));
  const all = round.flat();
  const ticks = all.slice(
    all.findLastIndex((tick) => tick <= least),
    all.findIndex((tick) => tick >= most) + 1,
  );
  return { title, ticks, scale: { type: "log", domain: [ticks[0], ticks[ticks.length - 1]], nice: false } };
}

/** The encoding that colours by the field `series`. A lone series needs no legend. */
export function seriesColor(names: readonly string[], colors: readonly string[] = PALETTE, title = "") {
  const scale = { domain: [...names], range: [...colors] };
  return { field: "series", type: "nominal" as const, scale, title, ...(names.length < 2 && { legend: null }) };
}

export interface Point {
  readonly series: string;
  readonly x: number;
  readonly y: number;
}

/** A layer with a line for each series, through its points in the order given. */
export function lineLayer(points: readonly Point[], x: Axis, y: Axis, legendTitle = "") {
  const names = [...new Set(points.map(({ series }) => series))];
  const legend = {
    symbolType: "stroke",
    symbolSize: 700,
    symbolStrokeWidth: 2,
    labelExpr: SHORT_LABELS,
    labelLimit: 0,
  };
  const color = { legend, ...seriesColor(names, PALETTE, legendTitle) };
  return {
    data: { values: points.map((point, order) => ({ ...point, order })) },
    mark: { type: "line" as const, strokeWidth: 2 },
    encoding: {
      x: quantity("x", x),
      y: quantity("y", y),
      order: { field: "order" },
      color,
      strokeDash: { ...color, scale: { domain: names, range: DASHES } },
    },
  };
}

/** A layer with a dot for each point, to go over a `lineLayer`. */
export function dotLayer(points: readonly Point[], lines: ReturnType<typeof lineLayer>, size = 40) {
  const { x, y, color } = lines.encoding;
  const mark = { type: "circle" as const, size, opacity: 1 };
  return { data: { values: [...points] }, mark, encoding: { x, y, color } };
}

export function plot<Layer>(layer: Layer[]) {
  return { width: WIDTH, height: HEIGHT, layer };
}

/** The encoding of a row for each `label`, in the order given. */
function rowsOf(labels: readonly string[]) {
  return { field: "label", type: "nominal" as const, scale: { domain: [...new Set(labels)] }, title: "" };
}

export interface Bar {
  readonly label: string;
  readonly value: number;
}

/** Bars with their figures beside them. */
export function barPlot(bars: readonly Bar[], axisTitle: string, color: string = BLUE, width = WIDTH) {
  return {
    width,
    height: { step: ROW_HEIGHT },
    data: { values: bars.map((bar) => ({ ...bar, text: shortFigure(bar.value) })) },
    encoding: { x: quantity("value", { title: axisTitle }), y: rowsOf(bars.map(({ label }) => label)) },
    layer: [
      { mark: { type: "bar" as const, color } },
      { mark: { type: "text" as const, align: "left" as const, dx: 4 }, encoding: { text: { field: "text" } } },
    ],
  };
}

export interface Mark extends Bar {
  readonly interval?: Interval;
  readonly paper?: number;
}

/** A row for each mark, with a dot at its value and the figure on the right. Dots, unlike bars, suit any scale. */
export function markPlot(marks: readonly Mark[], axisTitle: string): TopLevelSpec {
  const width = 360;
  const dots = marks.map(({ label, value, interval: [low, high] = [value, value] }) => {
    return { series: "here", label, value, low, high, text: shortFigure(value) };
  });
  const ticks = marks.flatMap(({ label, paper }) =>
    paper === undefined ? [] : [{ series: "paper", label, value: paper }],
  );
  const values = [...dots.flatMap(({ low, high }) => [low, high]), ...ticks.map(({ value }) => value)];
  const x = quantity("value", fittingAxis(axisTitle, values));
  const axis = { grid: true, labelExpr: SHORT_LABELS, labelLimit: 0 };
  const names = ticks.length > 0 ? ["here", "paper"] : ["here"];
  const color = { legend: { orient: "top" as const, offset: 4 }, ...seriesColor(names, [BLUE, RED]) };
  return {
    width,
    height: { step: ROW_HEIGHT },
    data: { values: dots },
    encoding: { y: { ...rowsOf(marks.map(({ label }) => label)), axis } },
    layer: [
      { mark: { type: "circle", size: 70, opacity: 1 }, encoding: { x, color } },
      { mark: { type: "rule", color: BLUE }, encoding: { x: { ...x, field: "low" }, x2: { field: "high" } } },
      {
        data: { values: ticks },
        mark: { type: "tick", thickness: 2, size: ROW_HEIGHT, opacity: 1 },
        encoding: { x, color },
      },
      { mark: { type: "text", align: "left" }, encoding: { x: { value: width + 14 }, text: { field: "text" } } },
    ],
  };
}

/** A bar for each label, made of a part for each series. */
export function stackedBarPlot(
  parts: readonly (Bar & { series: string })[],
  axisTitle: string,
  colors?: readonly string[],
): TopLevelSpec {
  const names = [...new Set(parts.map(({ series }) => series))];
  const x = quantity("value", { title: axisTitle });
  return {
    width: WIDTH - 120,
    height: { step: ROW_HEIGHT },
    data: { values: parts.map((part) => ({ ...part, order: names.indexOf(part.series) })) },
    mark: "bar",
    encoding: {
      x: { ...x, axis: { ...x.axis, tickMinStep: 1 } },
      y: rowsOf(parts.map(({ label }) => label)),
      color: seriesColor(names, colors),
      order: { field: "order" },
    },
  };
}

/** Counters that stayed at zero are left to the summary, so that the others can have a logarithmic axis. */
export function counterChart(counts: readonly Bar[], caption: string): Chart[] {
  const marks = counts.filter(({ value }) => value !== 0);
  if (marks.length === 0) return [];
  return [{ name: "counters", title: "Counters", caption, spec: markPlot(marks, "Total (count)") }];
}
