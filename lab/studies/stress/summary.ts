import { formatNumber, formatPercent, formatSize } from "../../base/units.js";
import { factTable, figureTable, proseTable } from "../../report/table.js";
import { rtlRows } from "../summary-parts.js";
import type { StressResult } from "./study.js";
import { describeFailure, describeSeeds, describeShrunk } from "./wording.js";

const TIMED_FEATURES = {
  rowBuffers: "row buffers",
  holdWrites: "held writes",
  writePausing: "pausing",
  writeCancellation: "cancellation",
  forwarding: "forwarding",
};

export function summarize(result: StressResult): string {
  return [failure, overview, draws, faults, outcomes, coverage].flatMap((section) => section(result)).join("\n\n");
}

function failure(result: StressResult): string[] {
  if (result.failures.length === 0) return [];
  return [`FAILED. ${describeFailure(result)}`, ...(result.shrunk ? [describeShrunk(result.shrunk)] : [])];
}

function overview(result: StressResult): string {
  const { runs, readOnlyRuns, operations, checkedReads, excusedShare, powerCuts, rtl } = result;
  const excused = `${formatPercent(excusedShare)} excused by a fault`;
  return factTable([
    ["Runs", `${formatNumber(runs)}, with ${describeSeeds(result)}; ${formatNumber(readOnlyRuns)} ended read-only`],
    ...rtlRows(rtl),
    ["Operations", formatNumber(operations)],
    ["Reads checked", `${formatNumber(checkedReads)}, the checker's own included; ${excused}`],
    ["Power cuts", `${formatNumber(powerCuts)}, those during recovery included`],
    ["  with writes in flight", `${formatNumber(result.cutsWithWritesInFlight)} met more than one`],
  ]);
}

function draws({ drawn, defaultGeometryRuns, timedRuns }: StressResult): string {
  const list = (runs: Record<string, number>, show = (value: string) => value): string =>
    Object.entries(runs)
      .map(([value, count]) => `${show(value)} (${formatNumber(count)})`)
      .join(", ");
  const pages = list(drawn.pageSize, (size) => formatSize(Number(size)));
  const features = Object.entries(TIMED_FEATURES).map(
    ([name, label]) => `${label} (${formatNumber(drawn[name as keyof typeof TIMED_FEATURES].true ?? 0)})`,
  );
  const timing = [
    ["  channels", list(drawn.channels)],
    ["  banks", list(drawn.banks)],
    ["  write queue", list(drawn.writeQueue)],
    ["  with", features.join(", ")],
  ];
  return proseTable([
    ["Schemes (runs)", list(drawn.scheme)],
    ["Levelers", list(drawn.leveler)],
    ["Sparing", list(drawn.sparing)],
    ["Ages", list(drawn.aged)],
    ["Pages", `${pages}; the default geometry (${formatNumber(defaultGeometryRuns)})`],
    ["Journal slots", list(drawn.journalSlots)],
    ["Timed runs", formatNumber(timedRuns)],
    ...(timedRuns > 0 ? timing : []),
  ]);
}

function faults(result: StressResult): string {
  const rows = Object.entries(result.faults).map(([kind, counts]) => [
    kind,
    ...Object.values(counts).map((count) => formatNumber(count)),
  ]);
  return figureTable([["Faults that the scheme", "must survive", "must report", "cannot see"], ...rows]);
}

function outcomes(result: StressResult): string {
  const rows: [string, number][] = [
    ["Inside the promises: silent corruptions", result.silentCorruptions],
    ["  lost writes", result.lostWrites],
    ["  broken invariants", result.brokenInvariants],
    ["  halts", result.halts],
    ["Outside them: reads reported as uncorrectable", result.exposure.reportedReads],
    ["  reads wrong in silence (exposure)", result.exposure.wrongReads],
  ];
  return figureTable(rows.map(([label, count]) => [label, formatNumber(count)]));
}

function coverage({ transitions: { covered, total, missed } }: StressResult): string {
  const heading = `Transitions covered: ${covered} of ${total} (${formatPercent(covered / total)})`;
  return [heading, ...missed.map((name) => `  missed ${name}`)].join("\n");
}
