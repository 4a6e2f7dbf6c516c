import type { OperationName } from "../../../emulator/monitor.js";
import { formatCount, formatLarge, formatNumber, formatPercent, formatSize } from "../../base/units.js";
import { levelsOf } from "../../config/derive.js";
import { STATISTICS } from "../../engine/latency.js";
import type { RunResult } from "../../engine/result.js";
import { factTable, figureTable } from "../../report/table.js";
import { statesIn, titleOfState } from "../../rig/census.js";
import { ownCounters } from "../../rig/counters.js";
import { describeMoves, pagingRows, rtlRows, traceRows } from "../summary-parts.js";
import { assumptionsOf } from "./assumptions.js";

const KINDS = ["read", "write"] as const;

const OPERATION_TITLES: Record<OperationName, string> = {
  pcmReads: "PCM reads",
  pcmWrites: "PCM writes",
  dramReads: "DRAM reads",
  dramWrites: "DRAM writes",
  storeReads: "Store reads",
  storeWrites: "Store writes",
  storeLineReads: "Store line reads",
  storeLineWrites: "Store line writes",
};

export function summarize(result: RunResult): string {
  return [overview, latencies, causes, events, counters, operations].flatMap((section) => section(result)).join("\n\n");
}

function overview(result: RunResult): string {
  const { traces, config, requests, integrity, elapsedNs, overhead, device, aging, rtl } = result;
  const rows = [
    ...traceRows(traces, config),
    [
      "Controller",
      `scheme ${config.scheme}, leveler ${config.leveler}, sparing ${config.sparing}, seed ${config.seed}`,
    ],
    ...rtlRows(rtl),
    ["Device", `${formatSize(config.capacity)}, ${config.aged === "fresh" ? "fresh" : `aged to ${config.aged}`}`],
    ...(aging
      ? [
          [
            "Aging",
            `${formatLarge(aging.writesPerLine)} writes to each line, on ${formatCount(aging.pages, "page")}; the others count as healthy`,
          ],
        ]
      : []),
    [
      "Requests",
      `${formatCount(requests.reads, "read")} and ${formatCount(requests.writes, "write")}; ${formatNumber(requests.completed)} completed`,
    ],
    ["Integrity", `${formatNumber(integrity.checkedReads)} reads checked, ${formatNumber(integrity.wrongReads)} wrong`],
    ["Elapsed", formatDuration(elapsedNs)],
  ];
  if (overhead) {
    const bare = formatDuration(overhead.baseline.elapsedNs);
    rows.push(["Slowdown", `${formatNumber(overhead.slowdownPercent, 2)}% against the bare device (${bare})`]);
  }
  rows.push(...assumptionsOf(result));
  if (device.readOnly) rows.push(["Worn out", `read-only; ${formatNumber(requests.refusedWrites)} writes refused`]);
  if (requests.uncorrectableReads > 0)
    rows.push(["Uncorrectable", `${formatNumber(requests.uncorrectableReads)} reads`]);
  return factTable(rows);
}

function latencies({ latency }: RunResult): string {
  const row = (kind: "read" | "write", unit: "Cycles" | "Ns"): string[] => [
    `${kind}, ${unit.toLowerCase()}`,
    ...STATISTICS.map((name) =>
      formatNumber(latency[kind][`${name}${unit}`], name === "mean" || unit === "Ns" ? 1 : 0),
    ),
  ];
  return figureTable([["Latency", ...STATISTICS], ...KINDS.flatMap((kind) => [row(kind, "Cycles"), row(kind, "Ns")])]);
}

function causes({ breakdown, latency, overhead }: RunResult): string {
  const row = (label: string, cycles: (kind: "read" | "write") => number): string[] => [
    label,
    ...KINDS.map((kind) => (cycles(kind) === 0 ? "-" : formatNumber(cycles(kind), 1))),
  ];
  const charged = Object.keys(breakdown.read).filter((cause) => KINDS.some((kind) => breakdown[kind][cause] > 0));
  const rows = [
    ["Mean cycles by cause", ...KINDS],
    ...charged.map((cause) => row(cause, (kind) => breakdown[kind][cause])),
    row("Total", (kind) => latency[kind].meanCycles),
  ];
  if (overhead) {
    rows.push(
      row("Bare device", (kind) => overhead.baseline[`${kind}Cycles`]),
      row("Overhead", (kind) => overhead[`${kind}Cycles`]),
    );
  }
  return figureTable(rows);
}

function events(result: RunResult): string {
  const { config, exposure, pages, sparing, faults, rowBuffer } = result;
  const census = statesIn([pages]).map((state) => `${formatNumber(pages[state])} ${titleOfState(state)}`);
  return factTable([
    ...(levelsOf(config) ? repramEvents(result) : []),
    ...(config.leveler === "none" ? [] : [["Leveling", describeMoves(result.leveling)]]),
    ...(faults
      ? [["Faults", `${faults.injected} injected, ${faults.notReached} not reached, ${faults.powerCuts} power cuts`]]
      : []),
    ...(rowBuffer
      ? [
          [
            "Row buffers",
            `${formatNumber(rowBuffer.hits)} hits (${formatPercent(rowBuffer.hitRate)} of the PCM's operations)`,
          ],
        ]
      : []),
    ...pagingRows(result.paging),
    ["Sparing", `${formatNumber(sparing.replacements)} pages replaced`],
    ["Pages", census.join(", ")],
    ["Exposure", `${formatPercent(exposure.uncheckedShare)} of the bytes read had no check against a transient flip`],
  ]);
}

function repramEvents({ config, bloom, mappingCache, parity, readBuffer, recycling }: RunResult): string[][] {
  const unit = config.repram.parityByLine.enabled ? ", a line each" : "";
  const rows = [
    [
      config.repram.filter.kind === "bloom" ? "Bloom filter" : "Exact filter",
      `${formatNumber(bloom.falsePositives)} false positives (${formatPercent(bloom.falsePositiveRate)} of the accesses to healthy pages)`,
    ],
    [
      "Mapping cache",
      `${formatNumber(mappingCache.misses)} misses in ${formatNumber(mappingCache.lookups)} lookups (${formatPercent(mappingCache.missRate)})`,
    ],
    ["Parity buffer", `${formatNumber(parity.spills)} spills, ${formatNumber(parity.fetches)} fetches${unit}`],
    [
      "Recycling",
      `${formatNumber(recycling.parkings)} moves to reserve pages, ${formatNumber(recycling.groupsFormed)} groups formed, ${formatNumber(recycling.disbandings)} disbanded`,
    ],
  ];
  if (config.repram.readBuffer.lines > 0) rows.push(["Read buffer", `${formatNumber(readBuffer.hits)} hits`]);
  return rows;
}

function counters(result: RunResult): string[] {
  const rows = ownCounters(result.counters).map((name) => [name, formatNumber(result.counters[name])]);
  return rows.length > 0 ? [figureTable([["Counter", "count"], ...rows])] : [];
}

function operations({ operations: counts, energy }: RunResult): string {
  const all = Object.keys(OPERATION_TITLES) as OperationName[];
  const causeNames = Object.keys(energy.byCause);
  const used = all.filter((operation) => causeNames.some((cause) => counts[operation][cause] > 0));
  const charged = causeNames.filter((cause) => used.some((operation) => counts[operation][cause] > 0));
  const show = (count: number): string => (count === 0 ? "-" : formatNumber(count));
  const total = (operation: OperationName): number => charged.reduce((sum, cause) => sum + counts[operation][cause], 0);
  return figureTable([
    ["Operations", ...used.map((operation) => OPERATION_TITLES[operation]), "nJ per access"],
    ...charged.map((cause) => [
      cause,
      ...used.map((operation) => show(counts[operation][cause])),
      formatNumber(energy.byCause[cause], 3),
    ]),
    ["Total", ...used.map((operation) => show(total(operation))), formatNumber(energy.perAccessNj, 3)],
  ]);
}

function formatDuration(nanoseconds: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(nanoseconds, 1)) / 3), 3);
  return `${formatNumber(nanoseconds / 1000 ** power, 3)} ${["ns", "µs", "ms", "s"][power]}`;
}
