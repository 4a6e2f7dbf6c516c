import { countOnes } from "../../../hal/bits.js";
import { Cause } from "../../../hal/causes.js";
import { CELL_WORDS, type Cells, CHECK_WORDS, DATA_WORDS } from "../../../hal/geometry.js";
import { copyData } from "../../../hal/lines.js";
import { Part } from "../../../hal/pcm.js";
import type { Context } from "../../runtime/context.js";
import { type Acceptance, checkCellsAgree, type Verifier } from "../verifier.js";
import { countMarks, differingBytes, vectorHalf } from "./fault-vector.js";

const unmarkedBytesAgree: Acceptance = (written, readBack) =>
  (differingBytes(written, readBack, 0) & ~vectorHalf(readBack, 0)) === 0 &&
  (differingBytes(written, readBack, 1) & ~vectorHalf(readBack, 1)) === 0;

/**
 * Writes the lines of a group, whose check cells hold fault vectors. A byte position can be rebuilt for one member
 * only, so this keeps track of the positions that members have taken in the line that is being written.
 */
export class MarkedLines {
  private readonly taken: Int32Array;
  private readonly peer: Cells;

  constructor(
    private readonly context: Context,
    private readonly verifier: Verifier,
  ) {
    this.taken = context.sram.words("markedLines.taken", CHECK_WORDS);
    this.peer = context.sram.words("markedLines.peer", CELL_WORDS);
  }

  /** After `admit`: the marks that the line has. */
  get marks(): number {
    return countMarks(this.verifier.written);
  }

  /** Starts on a line of a group, with no position taken. */
  beginLine(): void {
    this.taken[0] = 0;
    this.taken[1] = 0;
  }

  /** Takes the positions that a member's vector marks. */
  takeMarksOf(page: number, line: number): void {
    const { pcm, clock } = this.context;
    clock.waitUntil(pcm.readBack(page, line, this.peer, clock.now));
    for (let half = 0; half < CHECK_WORDS; half++) this.taken[half] |= vectorHalf(this.peer, half);
  }

  /** Writes the data cells alone. Returns the number of bytes that failed and are not marked yet. */
  program(page: number, line: number, data: Int32Array, cause: Cause): number {
    const { written, readBack } = this.verifier;
    copyData(data, 0, written);
    const isClean = this.verifier.write(page, line, Part.data, cause, unmarkedBytesAgree);
    let newFaults = 0;
    for (let half = 0; half < CHECK_WORDS; half++) {
      const unmarked = isClean ? 0 : differingBytes(written, readBack, half) & ~vectorHalf(readBack, half);
      written[DATA_WORDS + half] = vectorHalf(readBack, half) | unmarked;
      newFaults += countOnes(unmarked);
    }
    return newFaults;
  }

  /**
   * Follows `program`: takes the positions of the line's faults, and marks the new ones. Returns false if another
   * member has one of those positions, or if a check cell is stuck and a fault cannot be marked.
   */
  admit(page: number, line: number): boolean {
    const { written, readBack } = this.verifier;
    for (let half = 0; half < CHECK_WORDS; half++) {
      if ((this.taken[half] & vectorHalf(written, half)) !== 0) return false;
      this.taken[half] |= vectorHalf(written, half);
    }
    return (
      checkCellsAgree(written, readBack) || this.verifier.write(page, line, Part.check, Cause.verify, checkCellsAgree)
    );
  }
}
