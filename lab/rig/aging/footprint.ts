import { BlankCells } from "../../../emulator/cells/cell-store.js";
import type { Cells } from "../../../hal/geometry.js";

/** By frame, a one for each line that a run uses. */
export type Footprint = ReadonlyMap<number, Uint8Array>;

/** Cells that keep nothing, and note which lines are used. With no protection, a page is its frame. */
export class FootprintCells extends BlankCells {
  readonly footprint = new Map<number, Uint8Array>();

  constructor(private readonly linesPerPage: number) {
    super();
  }

  override read(page: number, line: number, into: Cells): void {
    this.program(page, line);
    super.read(page, line, into);
  }

  override program(page: number, line: number): void {
    let lines = this.footprint.get(page);
    if (!lines) {
      lines = new Uint8Array(this.linesPerPage);
      this.footprint.set(page, lines);
    }
    lines[line] = 1;
  }
}
