import { enduranceOf } from "../../emulator/cells/endurance.js";
import { formatLarge, formatNumber, formatSize } from "../base/units.js";
import { choosesFlips } from "../config/derive.js";
import type { Config } from "../config/schema.js";
import type { LevelingReport } from "../rig/leveling-report.js";
import { flipsPerWrite } from "../rig/life/ideal.js";
import type { RtlReport } from "../rig/rtl/tally.js";
import { badLines, type TraceDescription } from "../traces/open.js";
import type { PagingReport } from "../traces/operating-system.js";
import type { WriteRate } from "../traces/writes/write-rate.js";

// What several studies' summaries and pages say alike.

const PLACEMENTS = {
  physical: "physical addresses, used as they are",
  virtual: "virtual addresses, placed by first touch",
  block: "block addresses, packed by segment",
};

const MOST_DEVICES_NAMED = 4;

export function traceRows(traces: readonly TraceDescription[], { os }: Config): string[][] {
  return traces.map((trace) => {
    const placement = os.model === "none" ? PLACEMENTS[trace.addresses] : "virtual addresses, paged by the OS";
    const facts = [
      trace.cached ? `${trace.format}, through the caches` : trace.format,
      placement,
      ...devicesOf(trace),
      pacingOf(trace),
      ...(trace.hasData ? ["with its own data"] : []),
    ];
    const skipped = trace.skippedLines === undefined ? "" : `\n${badLines(trace.skippedLines)} skipped`;
    const ignored = trace.ignoredColumns ? `\ncolumns ignored: ${trace.ignoredColumns.join(", ")}` : "";
    return ["Trace", `${trace.name}\n${facts.join("; ")}${ignored}${skipped}`];
  });
}

function devicesOf({ devices }: TraceDescription): string[] {
  if (!devices) return [];
  if (devices.length > MOST_DEVICES_NAMED) return [`${devices.length} devices`];
  return [`${devices.length === 1 ? "device" : "devices"} ${devices.join(", ")}`];
}

function pacingOf({ pacing, timeUnit, timeUnitAssumed, timeKind }: TraceDescription): string {
  const times = timeKind === "relative" ? "relative times" : (timeKind ?? "times");
  if (pacing === "timestamps") return `${times} ${timeUnitAssumed ? "assumed to be " : ""}in ${timeUnit}`;
  return pacing === "instructions" ? "paced by instructions" : "back to back";
}

export function describeMoves({ moves }: LevelingReport): string {
  const made = Object.entries(moves).filter(([, { lineWrites }]) => lineWrites > 0);
  const parts = made.map(([cause, { count }]) => `${formatNumber(count)} ${cause}`);
  return parts.length === 0 ? "no moves" : `moves: ${parts.join(", ")}`;
}

const RATE_BASES = {
  setting: "as set",
  timestamps: "from the trace's times",
  instructions: "from the instruction count, at the core's full width",
  "device limit": "the most that the device can take; --write-rate sets another",
};

export function writeRateRow({ bytesPerSecond, basis }: WriteRate): string[] {
  return ["Write rate", `${formatSize(bytesPerSecond)}/s, ${RATE_BASES[basis]}`];
}

export function enduranceRow(config: Config, traces: readonly TraceDescription[]): string[] {
  const { cells } = config;
  const shape = cells.distribution === "normal" ? `normal, CoV ${cells.cov}` : cells.distribution;
  const mean = formatLarge(enduranceOf(cells).mean);
  const perWrite = `${Number(flipsPerWrite(config).data.toPrecision(3))} flips a write`;
  const ofRandomData = choosesFlips(config) ? `worn by the flips that ${config.scheme} makes` : perWrite;
  const wear =
    cells.wear === "flips" && traces.some(({ hasData }) => hasData) ? "worn by the data's flips" : ofRandomData;
  return ["Endurance", `${mean} flips on average (${shape}, by ${cells.per}), ${wear}`];
}

export function pagingRows(paging: PagingReport | undefined): string[][] {
  if (!paging) return [];
  const [major, minor, evicted] = [paging.majorFaults, paging.minorFaults, paging.evictions].map((count) =>
    formatNumber(count),
  );
  return [["Paging", `${major} major and ${minor} minor faults, ${evicted} evictions`]];
}

/** Names the traces, the device and whatever else sets a study apart. */
export function subjectOf(traces: readonly TraceDescription[], config: Config, facts: readonly string[]): string {
  const names = traces.map(({ name }) => name).join(", ") || "Even writes";
  return `${names} on ${formatSize(config.capacity)}; ${[...facts, `seed ${config.seed}`].join(", ")}`;
}

export function rtlRows(rtl: Omit<RtlReport, "calls"> | undefined): string[][] {
  return rtl ? [["RTL", `${rtl.design}, ${rtl.isLockStep ? "beside" : "in the place of"} ${rtl.implements}`]] : [];
}
