import { formatNumber, formatSize } from "../../base/units.js";
import { factTable } from "../../report/table.js";
import { traceRows } from "../summary-parts.js";
import type { ConvertResult } from "./study.js";

export function summarize({ traces, config, requests, output }: ConvertResult): string {
  const counts = ({ reads, writes }: ConvertResult["requests"]): string =>
    `reads: ${formatNumber(reads)}, writes: ${formatNumber(writes)}`;
  const { lastCycle } = output;
  const cycles = lastCycle ? `up to cycle ${formatNumber(lastCycle)}, at ${config.clockGHz} GHz` : "none: back to back";
  return factTable([
    ...traceRows(traces, config),
    ["Requests", counts(requests)],
    ["Written", `${output.format}, a record for each 64-byte line; ${counts(output)}`],
    ["Times", cycles],
    ["Capacity needed", formatSize(output.neededCapacity)],
  ]);
}
