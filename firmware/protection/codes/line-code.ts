import type { Cells } from "../../../hal/geometry.js";
import { Part } from "../../../hal/pcm.js";
import type { SramArena } from "../../../hal/sram.js";

/** `unchecked` is the answer of a code that could not have seen a flip. Reports count those reads as exposure. */
export const Decoded = { clean: 0, corrected: 1, damaged: 2, unchecked: 3 } as const;
export type Decoded = (typeof Decoded)[keyof typeof Decoded];

/** The line holds the data; it cannot; or `written` has a new plan, for the check cells or for all cells. */
export const Repair = { unneeded: 0, impossible: 1, checkCells: 2, allCells: 3 } as const;
export type Repair = (typeof Repair)[keyof typeof Repair];

export const DEFAULT_MAX_REPAIRS = 8;

/** A way to use a line's cells to protect that line alone. Zeros must decode as zeros. */
export interface LineCode {
  /** The cells that a write programs first; `Part.both` by default. */
  readonly part?: Part;
  /** Whether a write starts by reading the line, for `encode`. */
  readonly readsOld?: boolean;
  /** How often cells that are not accepted are programmed again as they are; `verify.retries` by default. */
  readonly retries?: number;
  /** The most plans of `repair` that one write programs; 8 by default. */
  readonly maxRepairs?: number;

  /** Turns the data in `cells` into what to store, and sets the check cells. `old` is valid only under `readsOld`. */
  encode(cells: Cells, old: Cells): void;
  /** Turns cells as they were read into the data, in place. */
  decode(cells: Cells): Decoded;
  /** Whether cells that read back like this need no retry. By default all that were programmed must agree. */
  accepts?(written: Cells, readBack: Cells): boolean;
  /**
   * For a code that answers what verify finds. It is asked after each program and its retries, accepted or not, with
   * `round` counting from 0, and has the last word on whether the line holds `data`.
   */
  repair?(written: Cells, readBack: Cells, round: number, data: Int32Array): Repair;
}

/** A user's code declares its tables in `create`. One that is a constant has no such moment. */
export interface ConstantCode extends LineCode {
  declareTables?(sram: SramArena): void;
}

/** No redundancy: a line is good only if every data cell took its value. */
export const NO_CODE: LineCode = { part: Part.data, encode: () => {}, decode: () => Decoded.unchecked };
