import { countOnes } from "../../hal/bits.js";
import { CELL_WORDS, NONE } from "../../hal/geometry.js";
import { SparseLines } from "../sparse-lines.js";

/**
 * How often each cell has really flipped. Plane `k` holds bit `k` of every count, so one word counts 32 cells at
 * once and a line takes only as many planes as its busiest cell needs.
 */
export class FlipCounters {
  /** Of all cells. */
  total = 0;
  /** Writes that found all their cells at the values asked for. */
  unchangedWrites = 0;

  private readonly planes: SparseLines[] = [];
  private readonly leaders = new Int32Array(CELL_WORDS);

  constructor(private readonly linesPerPage: number) {}

  /** Adds one to each cell that is set in `flipped`, which is used up as the carry. */
  add(page: number, line: number, flipped: Int32Array): void {
    let carries = 0;
    for (let word = 0; word < CELL_WORDS; word++) carries += countOnes(flipped[word]);
    this.total += carries;
    for (let bit = 0; carries !== 0; bit++) {
      carries = 0;
      this.planes[bit] ??= new SparseLines(CELL_WORDS, this.linesPerPage);
      const record = this.planes[bit].findOrAdd(page, line);
      const words = this.planes[bit].words;
      for (let word = 0; word < CELL_WORDS; word++) {
        const before = words[record + word];
        words[record + word] = before ^ flipped[word];
        flipped[word] &= before;
        carries |= flipped[word];
      }
    }
  }

  /** The highest count in the line: from the top plane down, the cells that are still in the lead. */
  most(page: number, line: number): number {
    const leaders = this.leaders.fill(-1);
    let most = 0;
    for (let bit = this.planes.length - 1; bit >= 0; bit--) {
      const record = this.planes[bit].find(page, line);
      const { words } = this.planes[bit];
      if (record === NONE || !leaders.some((cells, word) => (cells & words[record + word]) !== 0)) continue;
      for (let word = 0; word < CELL_WORDS; word++) leaders[word] &= words[record + word];
      most += 2 ** bit;
    }
    return most;
  }

  /** The counts of as many of the line's first cells as `into` holds. */
  readLine(page: number, line: number, into: Float64Array): void {
    into.fill(0);
    for (const [bit, plane] of this.planes.entries()) {
      const record = plane.find(page, line);
      if (record === NONE) return;
      const [{ words }, worth] = [plane, 2 ** bit];
      for (let cell = 0; cell < into.length; cell++) into[cell] += ((words[record + (cell >> 5)] >>> cell) & 1) * worth;
    }
  }

  count(page: number, line: number, cell: number): number {
    return this.planes.reduce((total, plane, bit) => {
      const record = plane.find(page, line);
      return record === NONE ? total : total + ((plane.words[record + (cell >> 5)] >>> cell) & 1) * 2 ** bit;
    }, 0);
  }
}
