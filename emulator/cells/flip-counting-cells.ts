import { countOnes } from "../../hal/bits.js";
import { CELL_WORDS, type Cells, DATA_WORDS, type Geometry, NONE } from "../../hal/geometry.js";
import { copyData } from "../../hal/lines.js";
import { Part } from "../../hal/pcm.js";
import { SparseLines } from "../sparse-lines.js";
import { CountingCells, type LineCounts } from "./counting-cells.js";
import { FlipCounters } from "./flip-counters.js";

/** Also keeps the data, and counts how often each data cell flips. No cell fails. */
export class FlipCountingCells extends CountingCells {
  totalFlips = 0;

  /** For each line, the flips of its busiest cell. */
  readonly worstFlips: LineCounts = {
    forEachWrittenPage: (visit) =>
      this.forEachWrittenPage((counts, page) => {
        for (let line = 0; line < counts.length; line++) counts[line] &&= this.flips.most(page, line);
        visit(counts, page);
      }),
  };

  private readonly data: SparseLines;
  private readonly flips: FlipCounters;
  private readonly flipped = new Int32Array(CELL_WORDS);

  constructor(geometry: Geometry) {
    super(geometry);
    this.data = new SparseLines(DATA_WORDS, geometry.linesPerPage);
    this.flips = new FlipCounters(geometry.linesPerPage);
  }

  flipsOf(page: number, line: number, cell: number): number {
    return this.flips.count(page, line, cell);
  }

  override read(page: number, line: number, into: Cells): void {
    super.read(page, line, into);
    const record = this.data.find(page, line);
    if (record !== NONE) copyData(this.data.words, record, into);
  }

  override program(page: number, line: number, from: Cells, part: Part): void {
    if (!(part & Part.data)) return;
    super.program(page, line, from, part);
    const record = this.data.findOrAdd(page, line);
    const { words } = this.data;
    for (let word = 0; word < DATA_WORDS; word++) {
      this.flipped[word] = words[record + word] ^ from[word];
      this.totalFlips += countOnes(this.flipped[word]);
      words[record + word] = from[word];
    }
    this.flips.add(page, line, this.flipped);
  }
}
