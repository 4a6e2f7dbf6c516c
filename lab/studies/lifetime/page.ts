import { formatPercent, formatSignificant } from "../../base/units.js";
import type { Chart, Headline, Page } from "../../report/page.js";
import { barPlot, counterChart } from "../../report/plots.js";
import { ownCounters } from "../../rig/counters.js";
import type { Limits } from "../../rig/life/estimate.js";
import { subjectOf } from "../summary-parts.js";
import { capacityCharts, levelCharts } from "./life-curves.js";
import type { LifetimeResult } from "./result.js";
import { deviceOf, LIMITS, type NamedLife, namedLives, percentOf, rangeOf, yearsOf } from "./wording.js";

export function pageOf(result: LifetimeResult): Page {
  const { config, traces, method, levelers, schemes } = result;
  const lives = namedLives(result);
  const withFigure = lives.filter(({ range }) => !range.whyOnlyBounds);
  const hasTrace = traces.length > 0;
  const facts = [
    ...(hasTrace && levelers.length === 1 ? [`leveler ${result.leveler}`] : []),
    ...(schemes.length === 1 ? [`scheme ${result.scheme}`] : []),
    config.cells.distribution === "normal" ? `CoV ${config.cells.cov}` : `${config.cells.distribution} endurance`,
    method === "model" ? "a model, with no firmware" : `method ${method}`,
  ];
  const headlines = hasTrace ? lives.map((life) => years(life, result, lives.length > 1)) : lives.map(gain);
  return {
    title: hasTrace ? "How long the workload lasts" : "How capacity falls as cells die",
    subject: subjectOf(traces, config, facts),
    headlines: lives.length > 1 ? headlines : hasTrace ? [...headlines, ...limited(lives[0])] : milestones(result),
    alerts: lives.flatMap(({ name, range }) =>
      range.whyOnlyBounds ? [`Only bounds for ${name}: ${range.whyOnlyBounds}`] : [],
    ),
    body: [
      ...causes(withFigure),
      ...capacityCharts(withFigure, method === "model"),
      ...levelCharts(withFigure),
      ...counters(lives, method),
    ],
  };
}

function years(life: NamedLife, result: LifetimeResult, isNamed: boolean): Headline {
  const range = life.range.whyOnlyBounds ? undefined : rangeOf(life);
  return [isNamed ? life.name : "Life", yearsOf(life), `years on ${deviceOf(result)}${range ? `; ${range}` : ""}`];
}

function limited({ limits, range }: NamedLife): Headline[] {
  if (!limits || range.whyOnlyBounds) return [];
  return [
    ["Limited by", ...LIMITS[limits.main]],
    ["Leveling reaches", percentOf(limits.shareOfEvenWear), "of the life that even wear would give"],
  ];
}

function milestones(result: LifetimeResult): Headline[] {
  const { normalizedLifetime, gainOverFailStop, firstCapacityLoss, lifeTo90Percent, lifeTo50Percent, end } = result;
  const { total, parityPeak } = result.storageOverhead;
  const moment = (label: string, { years, normalizedWrites }: LifetimeResult["end"]): Headline => [
    label,
    formatSignificant(years),
    `years; ${formatSignificant(normalizedWrites, 4)} normalized`,
  ];
  const parity = parityPeak > 0 ? `; parity peaks at ${formatPercent(parityPeak)}` : "";
  return [
    ["End", formatSignificant(end.years), `years on ${deviceOf(result)}`],
    moment("First loss of capacity", firstCapacityLoss),
    moment("To 90% of capacity", lifeTo90Percent),
    moment("To 50% of capacity", lifeTo50Percent),
    [
      "Normalized lifetime",
      formatSignificant(normalizedLifetime, 4),
      `of what the mean endurance would give; ${formatSignificant(gainOverFailStop)}× fail-stop's`,
    ],
    ["Storage overhead", formatPercent(total), `of the capacity${parity}`],
  ];
}

function gain(life: NamedLife): Headline {
  const [to90, to50] = [life.lifeTo90Percent, life.lifeTo50Percent].map(({ normalizedWrites }) =>
    formatSignificant(normalizedWrites, 4),
  );
  const facts = [
    `normalized life, ${formatSignificant(life.gainOverFailStop)}× fail-stop's`,
    `${to90} to 90% of capacity, ${to50} to 50%`,
    `storage overhead ${formatPercent(life.storageOverhead.total)}`,
  ];
  return [life.name, formatSignificant(life.normalizedLifetime, 4), facts.join("; ")];
}

function causes(lives: readonly NamedLife[]): Chart[] {
  const bars = lives.flatMap(({ name, limits }) =>
    Object.entries(limits?.factors ?? {}).map(([limit, share]) => ({
      label: `${lives.length > 1 ? `${name}: ` : ""}${LIMITS[limit as Limits["main"]][0]}`,
      value: 100 * share,
    })),
  );
  const caption = "Their product is the normalized lifetime, so the shortest bar costs the most.";
  const spec = barPlot(bars, "Share of the life that each leaves (%)");
  return bars.length === 0 ? [] : [{ name: "limits", title: "What limits the life", caption, spec }];
}

function counters(lives: readonly NamedLife[], method: LifetimeResult["method"]): Chart[] {
  const bars = lives.flatMap(({ name, counters: counts = {} }) =>
    ownCounters(counts).map((counter) => ({
      label: lives.length > 1 ? `${name}: ${counter}` : counter,
      value: counts[counter],
    })),
  );
  const skipped =
    method === "firmware" ? ", on the pages that were simulated and without the writes that were skipped" : "";
  return counterChart(bars, `What the stages counted for themselves${skipped}.`);
}
