import { formatNumber, formatPercent, formatSignificant } from "../../base/units.js";
import type { RunResult } from "../../engine/result.js";
import { html, type Markup } from "../../report/markup.js";
import type { Chart, Headline, Page } from "../../report/page.js";
import { type Bar, barPlot, counterChart, logAxis, quantity } from "../../report/plots.js";
import { BLUE, GREEN, ORANGE, WIDTH } from "../../report/style.js";
import { ownCounters } from "../../rig/counters.js";
import { subjectOf } from "../summary-parts.js";
import { assumptionsOf } from "./assumptions.js";

const KINDS = [
  { kind: "read", title: "Reads", color: BLUE },
  { kind: "write", title: "Writes", color: ORANGE },
] as const;

type Kinds = readonly (typeof KINDS)[number][];

const PANEL_WIDTH = 280;
const PANEL_TITLE = { fontSize: 13, offset: 6, frame: "group" } as const;

export function pageOf(result: RunResult): Page {
  const { config, traces, histogram } = result;
  const kinds = KINDS.filter(({ kind }) => histogram[kind].length > 0);
  const facts = [`scheme ${config.scheme}`, `leveler ${config.leveler}`];
  return {
    title: "What the controller adds to each access",
    subject: subjectOf(traces, config, config.aged === "fresh" ? facts : [...facts, `aged to ${config.aged}`]),
    headlines: headlines(result, kinds),
    alerts: alerts(result),
    body:
      kinds.length === 0
        ? []
        : [
            ...assumptions(result),
            ...overheadByCause(result, kinds),
            causes(result, kinds),
            distribution(result, kinds),
            ...energyByCause(result),
            ...counters(result),
          ],
  };
}

function headlines({ overhead, latency, integrity, energy, exposure }: RunResult, kinds: Kinds): Headline[] {
  const slowdown: Headline[] = overhead
    ? [["Slowdown", `${formatNumber(overhead.slowdownPercent, 2)}%`, "against the bare device"]]
    : [];
  const means = kinds.map(({ kind }): Headline => {
    const bare = overhead ? `; ${formatNumber(overhead.baseline[`${kind}Cycles`], 1)} when bare` : "";
    return [`Mean ${kind}`, formatNumber(latency[kind].meanCycles, 1), `cycles${bare}`];
  });
  return [
    ...slowdown,
    ...means,
    ["Energy", formatSignificant(energy.perAccessNj), "nJ an access"],
    ["Exposure", formatPercent(exposure.uncheckedShare), "of the bytes read had no check"],
    ["Wrong reads", formatNumber(integrity.wrongReads), `of ${formatNumber(integrity.checkedReads)} checked`],
  ];
}

function alerts({ device, requests, integrity }: RunResult): string[] {
  const counts = [
    [integrity.wrongReads, "Reads that gave wrong data"],
    [requests.uncorrectableReads, "Reads that were uncorrectable"],
    [device.readOnly ? requests.refusedWrites : 0, "The device wore out. Writes that it refused"],
  ] as const;
  return counts.filter(([count]) => count > 0).map(([count, what]) => `${what}: ${formatNumber(count)}.`);
}

function assumptions(result: RunResult): Markup[] {
  return assumptionsOf(result).map(([topic, text]) => html`<p class="note"><b>${topic}:</b> ${text}.</p>\n`);
}

/** The largest first, and none for a cause that costs nothing. */
function barsOf(byCause: Record<string, number>): Bar[] {
  return Object.entries(byCause)
    .filter(([, value]) => value !== 0)
    .map(([label, value]) => ({ label, value }))
    .sort((one, other) => other.value - one.value);
}

function energyByCause({ energy }: RunResult): Chart[] {
  if (energy.totalNj === 0) return [];
  const caption = "The dynamic energy of the devices' operations, shared among all reads and writes.";
  const spec = barPlot(barsOf(energy.byCause), "Energy (nJ an access)", GREEN);
  return [{ name: "energy-by-cause", title: "Energy by cause", caption, spec }];
}

function counters({ counters: counts }: RunResult): Chart[] {
  const bars = ownCounters(counts).map((label) => ({ label, value: counts[label] }));
  return counterChart(bars, "What the stages counted for themselves during the run.");
}

function overheadByCause({ overhead }: RunResult, kinds: Kinds): Chart[] {
  if (!overhead) return [];
  const changed = kinds.filter(({ kind }) => barsOf(overhead.byCause[kind]).length > 0);
  if (changed.length === 0) return [];
  const panels = changed.map(({ kind, title, color }) => {
    const width = changed.length > 1 ? PANEL_WIDTH : WIDTH;
    const plot = barPlot(barsOf(overhead.byCause[kind]), `Added latency (cycles a ${kind})`, color, width);
    const [bars, figures] = plot.layer;
    // The figure of a bar below zero stands beside zero, clear of the bar.
    const placed = {
      ...figures,
      transform: [{ calculate: "max(datum.value, 0)", as: "value" }],
    };
    const [added, bare] = [overhead, overhead.baseline].map((means) => formatNumber(means[`${kind}Cycles`], 1));
    return {
      ...plot,
      layer: [bars, placed],
      title: { text: `${title}: ${added} cycles more than ${bare}`, ...PANEL_TITLE },
    };
  });
  const caption =
    "Each cause's mean cycles, less the same cause's on the bare device, so the bars add up to the overhead. " +
    "A bar is below zero where a wait has shrunk, or has passed to another cause.";
  return [
    {
      name: "overhead-by-cause",
      title: "Overhead by cause, against the bare device",
      caption,
      spec: { hconcat: panels },
    },
  ];
}

function causes({ breakdown, config }: RunResult, kinds: Kinds): Chart {
  const panels = kinds.map(({ kind, title, color }) => {
    const width = kinds.length > 1 ? PANEL_WIDTH : WIDTH;
    const plot = barPlot(barsOf(breakdown[kind]), `Mean latency (cycles a ${kind})`, color, width);
    return { ...plot, title: { text: title, ...PANEL_TITLE } };
  });
  return {
    name: "latency-by-cause",
    title: "Latency by cause",
    caption: `Every cycle is charged to one cause, so the bars add up to the mean. The clock is ${config.clockGHz} GHz.`,
    spec: { hconcat: panels },
  };
}

function distribution({ histogram, latency }: RunResult, kinds: Kinds): Chart {
  // A logarithmic axis has no place for a latency of zero, which is drawn just below one cycle.
  const spans = (kind: "read" | "write") =>
    histogram[kind].map((bin) => ({ from: bin.fromCycles || 0.8, below: bin.belowCycles, count: bin.count }));
  const all = kinds.flatMap(({ kind }) => spans(kind));
  const x = logAxis(
    "Latency (cycles, logarithmic)",
    all.flatMap(({ from, below }) => [from, below]),
  );
  const panels = kinds.map(({ kind, title, color }) => {
    const y = logAxis(`${title} (count)`, [1, ...all.map(({ count }) => count)]);
    const [median, p99, most] = (["p50", "p99", "max"] as const).map((name) =>
      formatNumber(latency[kind][`${name}Cycles`]),
    );
    return {
      title: { text: `${title}: median ${median}, 99th percentile ${p99}, maximum ${most} cycles`, ...PANEL_TITLE },
      width: WIDTH + 120,
      height: 160,
      data: { values: spans(kind).map((span) => ({ ...span, floor: y.scale?.domain?.[0] })) },
      mark: { type: "rect" as const, color, stroke: "white", strokeWidth: 0.5 },
      encoding: {
        x: quantity("from", x),
        x2: { field: "below" },
        y: quantity("count", {
          ...y,
          ticks: y.ticks?.filter((tick) => Number.isInteger(Math.log10(tick)) && tick >= 1),
        }),
        y2: { field: "floor" },
      },
    };
  });
  return {
    name: "latency-distribution",
    title: "Distribution of latency",
    caption: "Each bar is a quarter of an octave wide. Both axes are logarithmic, so that the tail shows.",
    spec: { vconcat: panels },
  };
}
