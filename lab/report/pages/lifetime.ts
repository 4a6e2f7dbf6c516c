import type { PageCensus } from "../../census.js";
import type { Limits } from "../../lifetime/estimate.js";
import type { LifetimeResult } from "../../lifetime/result.js";
import { deviceOf, LIMITS, type NamedLife, namedLives, percentOf, rangeOf, yearsOf } from "../../lifetime/wording.js";
import { formatSignificant } from "../../units.js";
import type { Chart, Headline, Page } from "../page.js";
import { type Axis, barPlot, lineLayer, plot, quantity, seriesColor } from "../plots.js";
import { BLUE, GREEN, GREY, ORANGE, PINK, SKY, WIDTH } from "../style.js";
import { subjectOf } from "./subject.js";

const LEVELS: Record<keyof PageCensus, [title: string, color: string]> = {
  healthy: ["healthy", BLUE],
  inGroupsOfThree: ["in groups of three", SKY],
  inGroupsOfTwo: ["in groups of two", GREEN],
  mirrored: ["mirrored", ORANGE],
  pooled: ["pooled", PINK],
  retired: ["retired", GREY],
};

/** A very short life has few points, and lines between them would show levels changing when they did not. */
const LEAST_CURVE_POINTS = 10;

export function lifetimePage(result: LifetimeResult): Page {
  const { config, traces, method, levelers, schemes } = result;
  const lives = namedLives(result);
  const withFigure = lives.filter(({ range }) => !range.whyOnlyBounds);
  const drawable = withFigure.filter(({ curve }) => curve.length >= LEAST_CURVE_POINTS);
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
      ...(withFigure.length > 0 ? [capacity(withFigure, method)] : []),
      ...(drawable.length > 0 ? [levels(drawable)] : []),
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
  const { normalizedLifetime, gainOverFailStop, firstCapacityLoss, end } = result;
  return [
    ["End", formatSignificant(end.years), `years on ${deviceOf(result)}`],
    ["First loss of capacity", formatSignificant(firstCapacityLoss.years), "years"],
    ["Normalized lifetime", formatSignificant(normalizedLifetime, 4), "of what the mean endurance would give"],
    ["Over fail-stop", `${formatSignificant(gainOverFailStop)}×`, "as many writes"],
  ];
}

function gain({ name, normalizedLifetime, gainOverFailStop }: NamedLife): Headline {
  const unit = `normalized life; ${formatSignificant(gainOverFailStop)}× fail-stop's`;
  return [name, formatSignificant(normalizedLifetime, 4), unit];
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

function writesAxis(lives: readonly NamedLife[]): Axis {
  const most = Math.max(1, ...lives.map(({ end }) => end.writes));
  return { title: "Writes by the host (64 B lines)", scale: { domain: [0, 1.02 * most], nice: false } };
}

function capacity(lives: readonly NamedLife[], method: LifetimeResult["method"]): Chart {
  const points = lives.flatMap(({ name, curve }) =>
    curve.map(({ writes, capacityShare }) => ({ series: name, x: writes, y: 100 * capacityShare })),
  );
  const y = { title: "Capacity left (%)", scale: { domain: [0, 100] } };
  return {
    name: "capacity",
    title: `Capacity against writes${method === "model" ? " (model)" : ""}`,
    caption: "The share of its first capacity that the host still has.",
    spec: plot([lineLayer(points, writesAxis(lives), y)]),
  };
}

function levels(lives: readonly NamedLife[]): Chart {
  const used = (Object.keys(LEVELS) as (keyof PageCensus)[]).filter((level) =>
    lives.some(({ curve }) => curve.some(({ pages }) => pages[level] > 0)),
  );
  // Stacked here, since Vega would add up the points of a curve that fall on the same write.
  const bands = lives.flatMap(({ name, curve }) =>
    curve.flatMap(({ writes, pages }) => {
      const shareOf = (some: typeof used): number => some.reduce((sum, level) => sum + pages[level], 0);
      const upTo = (count: number): number => (100 * shareOf(used.slice(0, count))) / shareOf(used);
      return used.map((level, at) => ({ name, writes, series: LEVELS[level][0], from: upTo(at), to: upTo(at + 1) }));
    }),
  );
  const columns = Math.min(lives.length, 2);
  return {
    name: "pages-by-level",
    title: "Pages by level of protection",
    caption: "All physical pages, spares and reserve pages included, until the device's end.",
    spec: {
      data: { values: bands },
      facet: { field: "name", title: "", sort: lives.map(({ name }) => name) },
      columns,
      resolve: { axis: { x: "independent" } },
      spec: {
        width: columns === 1 ? WIDTH : WIDTH / 2 - 20,
        height: columns === 1 ? 220 : 130,
        mark: "area",
        encoding: {
          x: quantity("writes", writesAxis(lives)),
          y: quantity("to", { title: "Pages (%)", scale: { domain: [0, 100] } }),
          y2: { field: "from" },
          color: seriesColor(
            used.map((level) => LEVELS[level][0]),
            used.map((level) => LEVELS[level][1]),
          ),
        },
      },
    },
  };
}
