import { countOnes } from "../../../hal/bits.js";
import { Cause } from "../../../hal/causes.js";
import { CHECK_WORDS, DATA_WORDS, NONE } from "../../../hal/geometry.js";
import { Part } from "../../../hal/pcm.js";
import type { Context } from "../../runtime/context.js";
import type { Loop } from "../../runtime/loop.js";
import { type Acceptance, checkCellsAgree, type Verifier } from "../verifier.js";
import { countMarks, differingBytes, vectorHalf } from "./fault-vector.js";

const PATTERN = 0x55555555;

/** More wrong bytes than this in one line look like a write that failed, so the pattern is written again. */
const PLAUSIBLE_FAULTS = 16;

const looksWritten: Acceptance = (written, readBack) =>
  countOnes(differingBytes(written, readBack, 0)) + countOnes(differingBytes(written, readBack, 1)) <= PLAUSIBLE_FAULTS;

/** A check cell stuck at 1 only marks a good byte as faulty, which costs that byte and does no harm. */
const marksEveryFault: Acceptance = (written, readBack) =>
  ((vectorHalf(written, 0) & ~vectorHalf(readBack, 0)) | (vectorHalf(written, 1) & ~vectorHalf(readBack, 1))) === 0;

/** Finds all stuck data cells of a page with a pattern and its complement, and writes the page's fault vectors. */
export class PageTester {
  constructor(
    private readonly context: Context,
    private readonly verifier: Verifier,
    private readonly linesOfPage: Loop,
  ) {}

  /** Destroys the page's contents. Returns its marked bytes, or `NONE` if a fault cannot be marked. */
  test(page: number): number {
    const { verifier } = this;
    const { clock, geometry } = this.context;
    let faults = 0;
    let isMarked = true;
    clock.beginOverlap();
    for (let line = 0; line < geometry.linesPerPage && isMarked; line++) {
      this.linesOfPage.overlappingTurn();
      verifier.written.fill(0, DATA_WORDS);
      this.findFaults(page, line, PATTERN);
      this.findFaults(page, line, ~PATTERN);
      // Only the retries can tell cells stuck at 1 from the old check bits that a failed write has left.
      verifier.write(page, line, Part.check, Cause.recycling, checkCellsAgree);
      isMarked = marksEveryFault(verifier.written, verifier.readBack);
      faults += countMarks(verifier.readBack);
    }
    clock.endOverlap();
    return isMarked ? faults : NONE;
  }

  /** Adds to the vector in the verifier's check words, which a write of the data cells leaves alone. */
  private findFaults(page: number, line: number, pattern: number): void {
    const { written, readBack } = this.verifier;
    written.fill(pattern, 0, DATA_WORDS);
    this.verifier.write(page, line, Part.rawData, Cause.recycling, looksWritten);
    for (let half = 0; half < CHECK_WORDS; half++)
      written[DATA_WORDS + half] |= differingBytes(written, readBack, half);
  }
}
