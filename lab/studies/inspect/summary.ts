import { formatNumber, formatPercent, formatSignificant, formatSize } from "../../base/units.js";
import { factTable, figureTable } from "../../report/table.js";
import { traceRows } from "../summary-parts.js";
import type { InspectResult } from "./study.js";

const MOST_DEVICES_SHOWN = 16;

export function summarize(result: InspectResult): string {
  return [overview, devicesOf, hottest].flatMap((section) => section(result)).join("\n\n");
}

function overview(result: InspectResult): string {
  const { traces, config, reads, writes, writesWithData, otherRecords, bytes, instructions } = result;
  const withData = writesWithData > 0 ? `; ${formatNumber(writesWithData)} with data` : "";
  return factTable([
    ...traceRows(traces, config),
    ["Reads", `${formatNumber(reads)}, of ${formatSize(bytes.read)} in all`],
    ["Writes", `${formatNumber(writes)}, of ${formatSize(bytes.written)} in all${withData}`],
    ["Largest request", formatSize(bytes.largestRequest)],
    ...(otherRecords > 0 ? [["Other records", `${formatNumber(otherRecords)}, which add no read or write`]] : []),
    ...(instructions === undefined ? [] : [["Instructions", formatNumber(instructions)]]),
    ...timeRows(result),
    ...footprintRows(result),
  ]);
}

function timeRows({ time, config }: InspectResult): string[][] {
  if (!time) return [];
  const { span, unit, unitAssumed, spanSeconds, stepsBack } = time;
  const inUnits = `${formatNumber(span, Number.isInteger(span) ? 0 : 6)} ${unit === "100ns" ? "× 100 ns" : unit}`;
  const seconds = `${formatSignificant(spanSeconds)} s${unit === "cycles" ? ` at ${config.clockGHz} GHz` : ""}`;
  const notes = [
    unit === "s" ? inUnits : `${inUnits}, or ${seconds}`,
    ...(unitAssumed ? ["the unit is assumed; --time-unit sets another"] : []),
    ...(stepsBack > 0 ? [`records earlier than the one before: ${formatNumber(stepsBack)}`] : []),
  ];
  return [["Time span", notes.join("\n")]];
}

function footprintRows({ footprint, skew, config }: InspectResult): string[][] {
  const { pages, bytes, writtenPages, writtenBytes, neededCapacity } = footprint;
  const fit = neededCapacity > config.capacity ? `, more than the ${formatSize(config.capacity)} that is set` : "";
  const [one, ten] = [skew.hottestOnePercent, skew.hottestTenPercent].map(formatPercent);
  const rows = [
    ["Footprint", `${formatSize(bytes)} in pages of ${formatSize(config.pcm.pageSize)}: ${formatNumber(pages)}`],
    ["  written", `${formatSize(writtenBytes)}: ${formatNumber(writtenPages)}`],
    ["Capacity needed", formatSize(neededCapacity) + fit],
  ];
  const shares = `the hottest 1% of the written pages take ${one} of the line writes, and the hottest 10% take ${ten}`;
  const peak = `the hottest page takes ${formatSignificant(skew.hottestOverMean)}× the mean`;
  return writtenPages === 0 ? rows : [...rows, ["Skew", `${shares}\n${peak}`]];
}

function devicesOf({ devices }: InspectResult): string[] {
  if (devices.length < 2) return [];
  const busiest = devices.toSorted((one, other) => other.writes - one.writes).slice(0, MOST_DEVICES_SHOWN);
  const rows = busiest.map(({ name, reads, writes }) => [name, formatNumber(reads), formatNumber(writes)]);
  const more = devices.length - busiest.length;
  const rest = more > 0 ? `\nand ${formatNumber(more)} more, which --json lists` : "";
  return [figureTable([["Device", "reads", "writes"], ...rows]) + rest];
}

function hottest({ hottestPages, devices }: InspectResult): string[] {
  const rows = hottestPages.map(({ device, address, lineWrites, lineReads }) => [
    devices.length > 1 ? `${address} on ${device}` : address,
    formatNumber(lineWrites),
    formatNumber(lineReads),
  ]);
  return rows.length === 0 ? [] : [figureTable([["Hottest pages", "line writes", "line reads"], ...rows])];
}
