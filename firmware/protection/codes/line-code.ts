import type { Cells } from "../../../hal/geometry.js";
import { hasSameData } from "../../../hal/lines.js";
import { Part } from "../../../hal/pcm.js";
import type { Acceptance } from "../verifier.js";

export const Decoded = { clean: 0, corrected: 1, damaged: 2, unchecked: 3 } as const;
export type Decoded = (typeof Decoded)[keyof typeof Decoded];

export const Repair = { unneeded: 0, planned: 1, impossible: 2 } as const;
export type Repair = (typeof Repair)[keyof typeof Repair];

/** A way to use a line's check cells, if at all, to protect that line alone. Zeros must decode as zeros. */
export interface LineCode {
  /** The cells that it writes. */
  readonly part: Part;
  /** Sets the check cells from the data. */
  encode(cells: Cells): void;
  /** Corrects the data in place. */
  decode(cells: Cells): Decoded;
  /** Whether cells that read back like this will decode to what was written, once any repair is made. */
  readonly accepts: Acceptance;
  /**
   * For a code that sets its check cells from what verify finds. It plans them in `written`; they are then
   * programmed and read back, and it is asked again with the next `round`, until it needs nothing more.
   */
  readonly repair?: (written: Cells, readBack: Cells, round: number) => Repair;
}

/** No redundancy: a line is good only if every data cell took its value. */
export const NO_CODE: LineCode = {
  part: Part.data,
  encode: () => {},
  decode: () => Decoded.unchecked,
  accepts: hasSameData,
};
