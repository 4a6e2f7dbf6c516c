import {
  Cause,
  CELL_WORDS,
  type Cells,
  type Context,
  type Counter,
  copyWords,
  DATA_WORDS,
  Decoded,
  type LineCode,
  Repair,
} from "../../../index.js";
import { FREE_BITS, patternsFor } from "./patterns.js";
import { Trellis } from "./trellis.js";

/**
 * Coset coding. The check cells hold a free word, and the data cells hold the data XOR that word's mask, so any data
 * has 2^64 encodings. A write takes the one that flips the fewest cells. Cells that read back wrong are taken to be
 * stuck for the rest of that write, and the search runs again for an encoding that leaves them alone.
 */
export class CosetCode implements LineCode {
  readonly readsOld = true;
  /** A stuck cell is far likelier than a failed write, so `repair` suspects the write only when nothing else helps. */
  readonly retries = 0;
  readonly maxRepairs: number;

  private readonly trellis: Trellis;
  /** The cells that have read back wrong in this write. */
  private readonly stuck: Cells;
  private readonly registers: { restartsLeft: number };
  private readonly searchCause: Cause;
  private readonly searchCycles: number;
  private readonly searches: Counter;
  private readonly rewrites: Counter;

  constructor(private readonly context: Context) {
    const { sram, monitor, settings } = context;
    const patterns = patternsFor(settings.coset.states);
    // A cell that reads back wrong either leaves no word that fits, or halves the words that do. So a start takes at
    // most one program for each bit of the word, and one more.
    this.maxRepairs = (FREE_BITS + 1) * (settings.verify.retries + 1) - 1;
    this.trellis = new Trellis(sram, patterns);
    this.stuck = sram.words("coset.stuck", CELL_WORDS);
    this.registers = sram.registers("coset", { restartsLeft: 0 });
    this.searchCause = monitor.cause("cosetSearch");
    this.searchCycles = patterns.steps * (settings.coset.stepCycles + settings.coset.tracebackCycles);
    this.searches = monitor.counter("coset.searches");
    this.rewrites = monitor.counter("coset.retries");
    monitor.declareLoop("coset.trellisSteps", patterns.steps);
  }

  encode(cells: Cells, old: Cells): void {
    this.registers.restartsLeft = this.context.settings.verify.retries;
    this.stuck.fill(0);
    this.choose(cells, old);
  }

  decode(cells: Cells): Decoded {
    this.context.clock.spend(Cause.ecc, this.context.settings.coset.decodeCycles);
    if ((cells[DATA_WORDS] | cells[DATA_WORDS + 1]) !== 0) this.trellis.applyMask(cells);
    return Decoded.unchecked;
  }

  repair(written: Cells, readBack: Cells, _round: number, data: Int32Array): Repair {
    if (!this.learnStuck(written, readBack)) return Repair.unneeded;
    copyWords(data, 0, written, 0, DATA_WORDS);
    this.choose(written, readBack);
    if (this.flipsStuck(written, readBack)) {
      // A write that failed, or a flip on the way back, makes sound cells look stuck.
      if (this.registers.restartsLeft-- === 0) return Repair.impossible;
      this.stuck.fill(0);
      copyWords(data, 0, written, 0, DATA_WORDS);
      this.choose(written, readBack);
    }
    this.rewrites.add(1);
    return Repair.allCells;
  }

  /** Turns the data in `cells` into its best encoding over `old`. */
  private choose(cells: Cells, old: Cells): void {
    this.trellis.search(cells, old, this.stuck);
    this.trellis.applyMask(cells);
    this.context.clock.spend(this.searchCause, this.searchCycles);
    this.searches.add(1);
  }

  /** Returns whether any cell was wrong. */
  private learnStuck(written: Cells, readBack: Cells): boolean {
    let anyWrong = 0;
    for (let word = 0; word < CELL_WORDS; word++) {
      const wrong = written[word] ^ readBack[word];
      this.stuck[word] |= wrong;
      anyWrong |= wrong;
    }
    return anyWrong !== 0;
  }

  private flipsStuck(cells: Cells, old: Cells): boolean {
    for (let word = 0; word < CELL_WORDS; word++) if ((cells[word] ^ old[word]) & this.stuck[word]) return true;
    return false;
  }
}
