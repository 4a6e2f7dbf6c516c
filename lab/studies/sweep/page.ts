import type { TopLevelSpec } from "vega-lite";
import { type Interval, meanOf } from "../../base/statistics.js";
import { formatCount, formatNumber } from "../../base/units.js";
import type { Chart, Headline, Page } from "../../report/page.js";
import { dotLayer, fittingAxis, lineLayer, type Mark, markPlot, plot, shortFigure } from "../../report/plots.js";
import { DASHES } from "../../report/style.js";
import type { HeadlineField } from "../definition.js";
import { headlinesOf } from "./headlines.js";
import type { Label, SweepAxis, SweepResult } from "./result.js";

const MOST_ROWS = 40;
const MOST_FAILURES_NAMED = 5;

/** One design's value of a field: a point's own, or the mean over its seeds. */
interface Design {
  readonly settings: Record<string, Label>;
  readonly value: number;
  readonly interval?: Interval;
}

export function pageOf(result: SweepResult): Page {
  const { study, axes, counts } = result;
  const others = [
    ["Failed a check", counts.checkFailed],
    ["Ended in an error", counts.errors],
    ["Not yet run", counts.pending],
  ] as const;
  const fields = headlinesOf(result);
  const ofAll = `of ${formatNumber(counts.points)} points`;
  return {
    title: `A sweep of ${study}`,
    subject: axes.map(({ name, values }) => `${name} (${formatNumber(values.length)})`).join(" × ") || "One point",
    headlines: [
      ["Done", formatNumber(counts.done), ofAll],
      ...others.filter(([, count]) => count > 0).map(([label, count]): Headline => [label, formatNumber(count), ofAll]),
      ...fields.flatMap(({ field, label }) => extremes(result, field, label)),
    ],
    alerts: failureAlerts(result),
    body: fields.flatMap((field) => comparison(result, field)),
    configNote: "The settings of the first point that has a result.",
  };
}

function failureAlerts({ points, axes }: SweepResult): string[] {
  const failed = points.filter(({ status }) => status === "error" || status === "check-failed");
  const unnamed = failed.length - MOST_FAILURES_NAMED;
  return [
    ...failed
      .slice(0, MOST_FAILURES_NAMED)
      .map(({ point, settings, message }) => `Point ${point} (${nameOf(settings, axes)}) failed: ${message}`),
    ...(unnamed > 0 ? [`${formatCount(unnamed, "more point")} failed.`] : []),
  ];
}

function designsOf({ means, points }: SweepResult, field: string): Design[] {
  const all =
    means.length > 0
      ? means.map(({ settings, fields }) => ({
          settings,
          value: fields[field]?.mean,
          interval: fields[field]?.interval,
        }))
      : points.map(({ settings, fields }) => ({ settings, value: fields[field] }));
  return all.filter(({ value }) => Number.isFinite(value));
}

function extremes(result: SweepResult, field: string, label: string): Headline[] {
  const values = designsOf(result, field)
    .map(({ value }) => value)
    .sort((one, other) => one - other);
  if (values.length === 0) return [];
  const [least, most] = [values[0], values[values.length - 1]].map(shortFigure);
  return [[label, most, least === most ? "at every point" : `at most; the least is ${least}`]];
}

function nameOf(settings: Design["settings"], axes: readonly SweepAxis[]): string {
  return axes.map(({ name }) => `${name} = ${settings[name]}`).join(", ");
}

/** Lines along a setting that is a number; failing that a row for each design; and for too many, for each value. */
function comparison(result: SweepResult, { field, label, chartName }: HeadlineField): Chart[] {
  const designs = designsOf(result, field);
  if (designs.length === 0) return [];
  const axes = result.axes.filter(({ name, values }) => values.length > 1 && name in designs[0].settings);
  const [along] = axes
    .filter(({ name, values }) => name !== "seed" && values.every((value) => Number.isFinite(numberIn(value))))
    .sort((one, other) => other.values.length - one.values.length);
  const others = axes.filter((axis) => axis !== along);
  const seriesCount = others.reduce((count, { values }) => count * values.length, 1);
  const title = `${label.replace(/ \(.*\)$/, "")}${axes.length > 0 ? ` by ${axes.map(({ name }) => name).join(", ")}` : ""}`;
  const hasIntervals = designs.some(({ interval }) => interval);
  const chart = (spec: TopLevelSpec, note: string): Chart[] => [
    {
      name: chartName ?? field.replaceAll(".", "-"),
      title: title.length > 70 ? label : title,
      caption: `The field ${field}. ${note}`,
      spec,
    },
  ];
  const note = hasIntervals ? "Each dot is the mean over the seeds, with its 95% interval." : "";
  const axisTitle = label.endsWith(")") ? label : `${label} (count)`;
  if (along && seriesCount <= DASHES.length) return chart(lines(designs, along, others, axisTitle), note);
  if (designs.length <= MOST_ROWS) {
    const marks = designs.map((design) => ({ ...design, label: nameOf(design.settings, axes) || "all points" }));
    return chart(markPlot(marks, axisTitle), note);
  }
  const marks = axes.flatMap((axis) => spreads(designs, axis));
  const cut = axes.some(({ values }) => values.length > MOST_ROWS)
    ? ` An axis shows its first ${MOST_ROWS} values.`
    : "";
  return chart(markPlot(marks, axisTitle), `Each row has the mean and the range of the designs with that value.${cut}`);
}

/** A setting's name ends in its unit, if it has one. */
function unitOf(setting: string): string {
  const named = /(Ns|GHz|PjPerBit|[cC]ycles|[bB]its|[pP]ages|[fF]aults|[sS]egments|entries|lines)$/.exec(setting)?.[0];
  if (named) return { Ns: "ns", GHz: "GHz", PjPerBit: "pJ a bit" }[named] ?? named.toLowerCase();
  if (/(size|capacity|buffer|footprint)$/i.test(setting)) return "bytes";
  if (/(cov|share|probability|sample)$/i.test(setting)) return "ratio";
  return "as in the sweep file";
}

function numberIn(label: Label): number {
  return typeof label === "boolean" || label === "" ? Number.NaN : Number(label);
}

function lines(
  designs: readonly Design[],
  along: SweepAxis,
  others: readonly SweepAxis[],
  title: string,
): TopLevelSpec {
  const points = designs
    .map(({ settings, value, interval }) => ({
      series: others.map(({ name }) => settings[name]).join(", "),
      x: numberIn(settings[along.name]),
      y: value,
      low: interval?.[0] ?? value,
      high: interval?.[1] ?? value,
    }))
    .sort((one, other) => one.x - other.x);
  const places = along.values.map(numberIn);
  const x = fittingAxis(`${along.name} (${unitOf(along.name)})`, places);
  const layer = lineLayer(
    points,
    {
      ...x,
      scale: { zero: false, nice: false, padding: 20, ...x.scale },
      ...(places.length <= 10 && { ticks: places }),
    },
    fittingAxis(
      title,
      points.flatMap(({ low, high }) => [low, high]),
    ),
    others.map(({ name }) => name).join(", "),
  );
  const { encoding } = layer;
  const intervals = {
    data: { values: points },
    mark: "rule" as const,
    encoding: { x: encoding.x, y: { ...encoding.y, field: "low" }, y2: { field: "high" }, color: encoding.color },
  };
  return plot([layer, intervals, dotLayer(points, layer)]);
}

function spreads(designs: readonly Design[], axis: SweepAxis): Mark[] {
  return axis.values.slice(0, MOST_ROWS).flatMap((each) => {
    const values = designs
      .filter(({ settings }) => settings[axis.name] === each)
      .map(({ value }) => value)
      .sort((one, other) => one - other);
    if (values.length === 0) return [];
    const interval: Interval = [values[0], values[values.length - 1]];
    return [{ label: `${axis.name} = ${each}`, value: meanOf(values), interval }];
  });
}
