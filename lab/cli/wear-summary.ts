import { formatCount, formatNumber, formatPercent, formatSignificant, formatSize } from "../units.js";
import type { WearResult } from "../wear/study.js";
import { enduranceRow, pagingRows, traceRows, writeRateRow } from "./summary-parts.js";
import { factTable, figureTable } from "./table.js";

export function summarize(result: WearResult): string {
  return [overview, lineWrites, moves, profileOf, againstPasses, life]
    .flatMap((section) => section(result))
    .join("\n\n");
}

function overview({ traces, config, passes, requests, leveling, paging }: WearResult): string {
  const { sram, dram } = leveling.tableBytes;
  return factTable([
    ...traceRows(traces, config),
    ["Device", `${formatSize(config.capacity)}, leveler ${config.leveler}, seed ${config.seed}`],
    ["Tables", `${formatSize(sram)} of SRAM and ${formatSize(dram)} of DRAM`],
    ["Requests", `${formatCount(requests.writes, "write")} in ${formatCount(passes, "pass", "passes")}`],
    ...pagingRows(paging),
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

/** The predictions mean something only if an OS moves the pages. */
function againstPasses({ byPasses, paging }: WearResult): string[] {
  const kinds = paging ? (["simulated", "predicted", "convolved"] as const) : (["simulated"] as const);
  const rows = byPasses.map((point) => [
    formatNumber(point.passes),
    ...kinds.map((kind) => formatSignificant(point[kind])),
  ]);
  return rows.length === 1 ? [] : [figureTable([["Years after passes", ...kinds], ...rows])];
}

function life({ years, assumptions, config, paging, traces }: WearResult): string {
  const predictions = [
    [
      "",
      `${formatSignificant(years.predicted)} predicted by the Gaussian heuristic, and ${formatSignificant(years.convolved)} by convolution`,
    ],
    [
      "",
      `${formatSignificant(years.toFirstFailure)} by the heuristic at wear-out, or ${formatSignificant(years.toFailedShare)} until ${formatPercent(config.wear.failedShare)} of the lines fail`,
    ],
  ];
  return factTable([
    ["Years of life", `${formatSignificant(years.simulated)} simulated, until the worst line wears out`],
    ["", `${formatSignificant(years.naive)} naive, from the first pass alone`],
    ...(paging ? predictions : []),
    ["", `${formatSignificant(years.ideal)} ideal, with even wear and no moves`],
    writeRateRow(assumptions.writeRate),
    enduranceRow(config, traces),
  ]);
}
