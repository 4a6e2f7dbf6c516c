import type { CellArray } from "../../../../emulator/cells/cell-array.js";
import type { CellStore } from "../../../../emulator/cells/cell-store.js";
import { Cause } from "../../../../hal/causes.js";
import { CELL_WORDS, type Cells } from "../../../../hal/geometry.js";
import type { Part } from "../../../../hal/pcm.js";

export interface Program {
  /** The physical line, by its number in the device. */
  readonly place: number;
  readonly part: Part;
  readonly flipped: Cells;
}

/** Sits before the cells and notes what one write does to them, so that nothing need be known of the scheme. */
export class LineWatch implements CellStore {
  accesses = 0;
  /** The physical lines that were programmed, each once, and those that were read. */
  readonly programmed: number[] = [];
  readonly readPlaces: number[] = [];
  /** Whether sparing made any of those accesses. */
  sawSparing = false;
  /** Present if the write is to be measured. */
  programs: Program[] | undefined = undefined;

  private readonly after = new Int32Array(CELL_WORDS);

  constructor(
    private readonly chips: CellStore,
    private readonly cells: CellArray,
    private readonly clock: { readonly chore: number },
    private readonly linesPerPage: number,
  ) {}

  reset(isMeasured: boolean): void {
    this.programmed.length = 0;
    this.readPlaces.length = 0;
    this.sawSparing = false;
    this.programs = isMeasured ? [] : undefined;
  }

  read(page: number, line: number, into: Cells): void {
    this.readPlaces.push(this.note(page, line));
    this.chips.read(page, line, into);
  }

  program(page: number, line: number, from: Cells, part: Part): void {
    const place = this.note(page, line);
    if (!this.programmed.includes(place)) this.programmed.push(place);
    if (!this.programs) {
      this.chips.program(page, line, from, part);
      return;
    }
    const flipped = new Int32Array(CELL_WORDS);
    this.cells.read(page, line, flipped);
    this.chips.program(page, line, from, part);
    this.cells.read(page, line, this.after);
    for (let word = 0; word < CELL_WORDS; word++) flipped[word] ^= this.after[word];
    this.programs.push({ place, part, flipped });
  }

  private note(page: number, line: number): number {
    this.accesses++;
    if (this.clock.chore === Cause.sparing) this.sawSparing = true;
    return page * this.linesPerPage + line;
  }
}
