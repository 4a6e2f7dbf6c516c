import type { LineCounts } from "../../../emulator/cells/counting-cells.js";

export interface LineWrites {
  lines: number;
  linesWritten: number;
  deviceLineWrites: number;
  maxLineWrites: number;
  meanLineWrites: number;
  deviationLineWrites: number;
}

/** `lines` includes those that were never written. */
export function tallyLineWrites(cells: LineCounts, lines: number): LineWrites {
  const sums = { written: 0, total: 0, squares: 0, max: 0 };
  cells.forEachWrittenPage((counts) => {
    for (let line = 0; line < counts.length; line++) {
      const count = counts[line];
      if (count > 0) sums.written++;
      sums.total += count;
      sums.squares += count * count;
      if (count > sums.max) sums.max = count;
    }
  });
  const mean = sums.total / lines;
  return {
    lines,
    linesWritten: sums.written,
    deviceLineWrites: sums.total,
    maxLineWrites: sums.max,
    meanLineWrites: mean,
    deviationLineWrites: Math.sqrt(Math.max(sums.squares / lines - mean * mean, 0)),
  };
}
