import { DATA_CELLS, LINE_CELLS } from "../../emulator/cells/wear.js";
import type { OperationName } from "../../emulator/monitor.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import { ratio } from "../base/units.js";
import type { Config } from "../config/schema.js";
import type { ByCause } from "./latency.js";

export type OperationCounts = Record<OperationName, ByCause>;

export interface Energy {
  totalNj: number;
  perAccessNj: number;
  /** Nanojoules for each access; they sum to `perAccessNj`. */
  byCause: ByCause;
}

/** The dynamic energy of a run's device operations, shared among its accesses. `flips` are by cause, if they were counted. */
export function energyOf(
  operations: OperationCounts,
  flips: readonly number[] | undefined,
  accesses: number,
  config: Config,
): Energy {
  const prices = Object.entries(picojoulesOfOperations(config)) as [OperationName, number][];
  const causes = Object.keys(operations.pcmReads);
  const nanojoules = causes.map((cause, index) => {
    const flipped = flips?.[index] ?? operations.pcmWrites[cause] * cellsOfLine(config) * config.cells.flipProbability;
    const ofOperations = prices.reduce((sum, [operation, price]) => sum + operations[operation][cause] * price, 0);
    return (ofOperations + flipped * config.energy.pcmWritePjPerBit) / 1000;
  });
  const totalNj = nanojoules.reduce((sum, part) => sum + part, 0);
  const byCause = Object.fromEntries(causes.map((cause, index) => [cause, ratio(nanojoules[index], accesses)]));
  return { totalNj, perAccessNj: ratio(totalNj, accesses), byCause: byCause as Energy["byCause"] };
}

function cellsOfLine({ scheme }: Config): number {
  return scheme === "none" ? DATA_CELLS : LINE_CELLS;
}

/** Without the cells that a write flips. */
function picojoulesOfOperations(config: Config): Record<OperationName, number> {
  const { energy, pcm } = config;
  const lineCells = cellsOfLine(config);
  return {
    pcmReads: lineCells * energy.pcmReadPjPerBit,
    // To program only the cells that change, the chip must first sense them all.
    pcmWrites: lineCells * energy.pcmReadPjPerBit,
    dramReads: 8 * LINE_BYTES * energy.dramReadPjPerBit,
    dramWrites: 8 * LINE_BYTES * energy.dramWritePjPerBit,
    // Only the DRAM's side of a transfer: a page that is read from the store is written to the DRAM.
    storeReads: 8 * pcm.pageSize * energy.dramWritePjPerBit,
    storeWrites: 8 * pcm.pageSize * energy.dramReadPjPerBit,
    storeLineReads: 8 * LINE_BYTES * energy.dramWritePjPerBit,
    storeLineWrites: 8 * LINE_BYTES * energy.dramReadPjPerBit,
  };
}
