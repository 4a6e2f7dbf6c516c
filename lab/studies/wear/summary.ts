import { formatCount, formatNumber, formatPercent, formatSignificant, formatSize } from "../../base/units.js";
import { factTable, figureTable, proseTable } from "../../report/table.js";
import { enduranceRow, pagingRows, traceRows, writeRateRow } from "../summary-parts.js";
import { predictionsApply } from "./mixing.js";
import type { WearResult } from "./study.js";
import { standingOf, WHAT_YEARS_MEAN, WHERE_LIFE_IS } from "./wording.js";

export function summarize(result: WearResult): string {
  return [life, overview, lineWrites, moves, profileOf, againstPasses, predictions]
    .flatMap((section) => section(result))
    .join("\n\n");
}

function life(result: WearResult): string {
  const { years, lowerBound, config } = result;
  const figure = `${lowerBound ? "at least " : ""}${formatSignificant(years.simulated)}`;
  return proseTable([
    ["Years of life", `${figure} on ${formatSize(config.capacity)}`],
    ["", WHAT_YEARS_MEAN],
    ["", standingOf(result)],
    ["", WHERE_LIFE_IS],
  ]);
}

function overview({ traces, config, passes, requests, leveling, paging, assumptions }: WearResult): string {
  const { sram, dram } = leveling.tableBytes;
  return factTable([
    ...traceRows(traces, config),
    ["Device", `${formatSize(config.capacity)}, leveler ${config.leveler}, seed ${config.seed}`],
    ["Tables", `${formatSize(sram)} of SRAM and ${formatSize(dram)} of DRAM`],
    ["Requests", `${formatCount(requests.writes, "write")} in ${formatCount(passes, "pass", "passes")}`],
    ...pagingRows(paging),
    writeRateRow(assumptions.writeRate),
    enduranceRow(config, traces),
  ]);
}

function lineWrites({ wear, flips }: WearResult): string {
  return figureTable([
    ["Line writes by the host", formatNumber(wear.hostLineWrites)],
    ...(wear.fillLineWrites === 0
      ? []
      : [
          ["  on demand", formatNumber(wear.demandLineWrites)],
          ["  in page fills", formatNumber(wear.fillLineWrites)],
        ]),
    ["Line writes to the device", formatNumber(wear.deviceLineWrites)],
    ["Write amplification (WAR)", formatNumber(wear.writeAmplification, 4)],
    ["Lines written", `${formatNumber(wear.linesWritten)} of ${formatNumber(wear.lines)}`],
    ["Writes to a line: maximum", formatNumber(wear.maxLineWrites)],
    ["  mean", formatSignificant(wear.meanLineWrites)],
    ["  standard deviation", formatSignificant(wear.deviationLineWrites)],
    ["Share of ideal leveling", `${formatSignificant(100 * wear.shareOfIdeal)}%`],
    ...(flips
      ? [
          ["Flips of a cell: maximum", formatNumber(flips.maxCellFlips)],
          ["Cells that a write flips", formatPercent(flips.sharePerWrite)],
        ]
      : []),
  ]);
}

function moves({ leveling }: WearResult): string[] {
  const rows = Object.entries(leveling.moves).map(([cause, { count, lineWrites }]) => [
    cause,
    formatNumber(count),
    formatNumber(lineWrites),
  ]);
  return rows.length === 0 ? [] : [figureTable([["Moves by cause", "moves", "line writes"], ...rows])];
}

const BARS = "▁▂▃▄▅▆▇█";
const MOST_BARS = 64;

function profileOf({ profile, config }: WearResult): string {
  const { lineWrites, gainFromLevelingWithinPages, sample, window } = profile;
  const most = Math.max(...lineWrites);
  const bars = lineWrites
    .slice(0, MOST_BARS)
    .map((writes) => (writes === 0 ? " " : BARS[Math.ceil((BARS.length * writes) / most) - 1]));
  const rows = [
    [
      "Line write profile",
      `${bars.join("")}\n${formatNumber(Math.min(...lineWrites))} to ${formatNumber(most)} demand writes a pass, by position in the page`,
    ],
    ["Within pages", `leveling could still gain ${formatSignificant(gainFromLevelingWithinPages)}×`],
  ];
  if (sample) {
    const error = `off by ${formatPercent(sample.worstError)} at worst; its 95% bound for one position is ${formatPercent(sample.errorBound)}`;
    rows.push([`${formatPercent(config.wear.sample)} sample`, error]);
  }
  if (window)
    rows.push([
      "Window",
      `${formatNumber(window.accesses)} accesses, off by ${formatPercent(window.worstError)} at worst`,
    ]);
  return factTable(rows);
}

function againstPasses({ byPasses }: WearResult): string[] {
  const rows = byPasses.map(({ passes, simulated }) => [formatNumber(passes), formatSignificant(simulated)]);
  return rows.length === 1 ? [] : [figureTable([["After passes", "years"], ...rows])];
}

function predictions({ years, config }: WearResult): string[] {
  if (!predictionsApply(config)) return [];
  const [first, share] = [years.toFirstFailure, years.toFailedShare].map((each) => formatSignificant(each));
  const failed = formatPercent(config.wear.failedShare);
  const atWearOut = `If the OS goes on giving each run random frames, the first line wears out after ${first} years, and ${failed} of the lines after ${share}. This is predicted from the first pass.`;
  return [proseTable([["Paging model", atWearOut]])];
}
