import { formatCount, formatNumber, formatSize } from "../../base/units.js";
import { factTable, figureTable } from "../../report/table.js";
import { traceRows } from "../summary-parts.js";
import type { CosimResult } from "./task.js";

export function summarize(result: CosimResult): string {
  return [overview, mismatch, cycles].flatMap((section) => section(result)).join("\n\n");
}

function overview(result: CosimResult): string {
  const { design, top, config, traces, requests, stress, largeDevice, transactions, mismatches } = result;
  const rows = [
    ["Design", `${design}: module ${top}, beside ${result.implements}`],
    ...traceRows(traces ?? [], config),
  ];
  if (stress) {
    const { runs, seeds, operations, powerCuts, faults, transitions } = stress;
    const stuck = Object.values(faults.stuck).reduce((sum, count) => sum + count, 0);
    rows.push(
      [
        "Campaign",
        `${formatCount(runs, "run")}, from seed ${seeds.first}; ${formatCount(operations, "access", "accesses")}`,
      ],
      ["Faults", `${formatCount(powerCuts, "power cut")}, ${formatNumber(stuck)} stuck-cell faults, and others`],
      ["Transitions", `${transitions.covered} of the firmware's ${transitions.total}`],
    );
  } else {
    rows.push(
      [
        "Controller",
        `scheme ${config.scheme}, leveler ${config.leveler}, sparing ${config.sparing}, seed ${config.seed}`,
      ],
      ["Device", `${formatSize(config.capacity)}, ${config.aged === "fresh" ? "fresh" : `aged to ${config.aged}`}`],
    );
  }
  if (largeDevice) {
    const { capacity, requests: count, powerCuts = 0 } = largeDevice;
    const done =
      count === undefined
        ? "stopped at a mismatch"
        : `${formatCount(count, "request")}, ${formatCount(powerCuts, "power cut")}`;
    rows.push(["Large device", `${formatSize(capacity)}: ${done}`]);
  }
  if (requests)
    rows.push(["Requests", `${formatCount(requests.reads, "read")} and ${formatCount(requests.writes, "write")}`]);
  return factTable([...rows, ["Transactions", formatNumber(transactions)], ["Mismatches", formatNumber(mismatches)]]);
}

function mismatch({ mismatch: found, stress }: CosimResult): string[] {
  const failed = stress?.failures[0];
  const lead = failed
    ? [
        `FAILED in the run with seed ${failed.seed}${found ? (stress.shrunk ? ", and shrunk to this." : ".") : `: ${failed.message}`}`,
      ]
    : [];
  if (!found) return lead;
  const { host, request, message, firmware = [], rtl, omitted, cycle, waveform } = found;
  const listed = (title: string, entries: readonly string[], marked: number): string[] => [
    title,
    ...entries.map(
      (entry, index) => `${index === marked ? ">" : " "} ${String(omitted + index + 1).padStart(3)}  ${entry}`,
    ),
    ...(entries.length === 0 ? ["       none"] : []),
  ];
  const marked = found.operation - omitted - 1;
  const facts = factTable([
    ["Host", host],
    ["Request", request],
    ["Difference", message],
    ["Waveform", `${waveform}, at ${cycle} ns`],
  ]);
  return [...lead, facts, [...listed("Firmware", firmware, marked), ...listed("RTL", rtl, marked)].join("\n")];
}

function cycles({ calls, mismatches }: CosimResult): string[] {
  if (!calls || mismatches > 0) return [];
  const rows = Object.entries(calls).map(([name, { count, rtlCycles, firmwareCycles = 0 }]) => [
    name,
    formatNumber(count),
    formatNumber(rtlCycles, 2),
    formatNumber(firmwareCycles, 2),
  ]);
  return [figureTable([["Mean cycles in logic", "calls", "RTL", "firmware"], ...rows])];
}
