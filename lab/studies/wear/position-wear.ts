import type { LineCounts } from "../../../emulator/cells/counting-cells.js";
import type { FlipCountingCells } from "../../../emulator/cells/flip-counting-cells.js";
import { DATA_CELLS } from "../../../emulator/cells/wear.js";

/** A device, as blocks that move whole. */
export interface Blocks {
  readonly lines: number;
  readonly linesPerPage: number;
  readonly blockLines: number;
}

export interface PositionWear {
  /** The mean over all blocks, at the position where that is highest. No moving of blocks can go below it. */
  readonly peak: number;
  /** No more than this share of the blocks has been written. */
  readonly writtenShare: number;
}

export function wearByPosition(counts: LineCounts, { lines, linesPerPage, blockLines }: Blocks): PositionWear {
  const sums = new Float64Array(Math.min(blockLines, lines));
  let writtenPages = 0;
  counts.forEachWrittenPage((ofPage, page) => {
    const first = (page * linesPerPage) % blockLines;
    for (let line = 0; line < linesPerPage; line++) sums[(first + line) % blockLines] += ofPage[line];
    writtenPages++;
  });
  return {
    peak: sums.reduce((most, sum) => Math.max(most, sum)) / Math.ceil(lines / blockLines),
    writtenShare: Math.min((writtenPages * Math.max(blockLines, linesPerPage)) / lines, 1),
  };
}

/** The mean flips of the cells that have the same position in their blocks as the device's busiest. */
export function flipsAtBusiestPosition(cells: FlipCountingCells, { lines, linesPerPage, blockLines }: Blocks): number {
  const busiest = { flips: 0, page: 0, line: 0, cell: 0 };
  cells.worstFlips.forEachWrittenPage((ofPage, page) => {
    const flips = Math.max(...ofPage);
    if (flips > busiest.flips) Object.assign(busiest, { flips, page, line: ofPage.indexOf(flips) });
  });
  while (busiest.cell < DATA_CELLS && cells.flipsOf(busiest.page, busiest.line, busiest.cell) < busiest.flips)
    busiest.cell++;
  let sum = 0;
  for (let at = (busiest.page * linesPerPage + busiest.line) % blockLines; at < lines; at += blockLines) {
    const [page, line] = [Math.floor(at / linesPerPage), at % linesPerPage];
    if (cells.writesOf(page, line) > 0) sum += cells.flipsOf(page, line, busiest.cell);
  }
  return sum / Math.ceil(lines / blockLines);
}
