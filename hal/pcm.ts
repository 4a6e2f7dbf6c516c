import type { Cause } from "./causes.js";
import type { Cycle } from "./clock.js";
import type { Cells } from "./geometry.js";

/**
 * Which cells of a line a write programs. The others keep their values and take no wear. `rawData` is `data` for
 * tests: it bypasses any encoding inside the chips, so that each cell is asked for exactly the bit given.
 */
export const Part = { data: 1, check: 2, both: 3, rawData: 5 } as const;
export type Part = (typeof Part)[keyof typeof Part];

/**
 * The PCM array. A line that was never written holds zeros. No call reports a fault: a stuck cell keeps its
 * value in silence, and only reading back shows it. An address outside the geometry stops the emulator.
 */
export interface PcmPort {
  /**
   * Copies a line's data and check cells to `into`, ahead of any posted work on other lines. Returns when they arrive.
   * Inside a chore the read is posted.
   */
  read(page: number, line: number, into: Cells, cause: Cause, issue: Cycle): Cycle;

  /**
   * Posts a write, and returns at once. Later reads see the new values, and wait for them. The request is
   * not complete until the bank has done the work.
   *
   * Power cut: a write that is under way leaves each cell of `part` at its old or its new value, in any mix, and
   * touches nothing else.
   */
  program(page: number, line: number, from: Cells, part: Part, cause: Cause, issue: Cycle): Cycle;

  /** As `read`, but posted behind the `program` of the same line, whose place in the queue it shares. */
  readBack(page: number, line: number, into: Cells, issue: Cycle): Cycle;
}
