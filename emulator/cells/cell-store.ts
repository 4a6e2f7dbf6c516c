import { CELL_WORDS, type Cells } from "../../hal/geometry.js";
import type { Part } from "../../hal/pcm.js";

/** What the PCM holds, apart from how long it takes. */
export interface CellStore {
  read(page: number, line: number, into: Cells): void;
  program(page: number, line: number, from: Cells, part: Part): void;
  /** Returns a function that gives the line its present values again. Wear and stuck cells stay as they are then. */
  remember?(page: number, line: number): () => void;
}

/** Keeps nothing and reads as zeros, for runs that need only the timing. */
export class BlankCells implements CellStore {
  read(_page: number, _line: number, into: Cells): void {
    for (let word = 0; word < CELL_WORDS; word++) into[word] = 0;
  }

  program(_page: number, _line: number, _from: Cells, _part: Part): void {}
}
