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
import { CHECK_CELLS, Patterns } from "./patterns.js";
import { STUCK_COST, Trellis } from "./trellis.js";

/** Random data costs more than this in about one write of six, and a small change never does. */
const DEAR_FLIPS = 189;

/** What a read-back shows: no wrong cell, only cells that were known to be stuck, or others too. */
const Wrong = { none: 0, known: 1, unknown: 2 } as const;
type Wrong = (typeof Wrong)[keyof typeof Wrong];

/**
 * Coset coding. The check cells hold a free word, and the data cells hold the data XOR that word's mask, so any data
 * has many encodings. A write takes the one that flips the fewest cells. Cells that read back wrong are taken to be
 * stuck for the rest of that write, and the search runs again for an encoding that leaves them alone.
 *
 * Such a retry flips some forty of the stuck cell's neighbours in the trellis. Were they always the same, they would
 * die next, and soon make a dependent set. So a line moves on through several layouts, which spreads that wear.
 */
export class CosetCode implements LineCode {
  readonly readsOld = true;
  /** A stuck cell is far likelier than a failed write, so `repair` suspects the write only when nothing else helps. */
  readonly retries = 0;
  readonly maxRepairs: number;

  private readonly patterns: Patterns;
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
    const patterns = new Patterns(settings.coset.layouts);
    // Enough for a program to find each stuck cell: no more of those can be independent than there are check cells.
    this.maxRepairs = (CHECK_CELLS + 1) * (settings.verify.retries + 1) - 1;
    this.patterns = patterns;
    this.trellis = new Trellis(sram, patterns);
    this.stuck = sram.words("coset.stuck", CELL_WORDS);
    this.registers = sram.registers("coset", { restartsLeft: 0 });
    this.searchCause = monitor.cause("cosetSearch");
    this.searchCycles = patterns.steps * (settings.coset.stepCycles + settings.coset.tracebackCycles);
    this.searches = monitor.counter("coset.searches");
    this.rewrites = monitor.counter("coset.retries");
    monitor.declareLoop("coset.trellisSteps", patterns.steps);
    monitor.declareLoop("coset.layouts", patterns.layouts);
  }

  encode(cells: Cells, old: Cells): void {
    this.registers.restartsLeft = this.context.settings.verify.retries;
    this.chooseAfresh(cells, old);
    this.trellis.applyMask(cells);
  }

  decode(cells: Cells): Decoded {
    this.context.clock.spend(Cause.ecc, this.context.settings.coset.decodeCycles);
    if ((cells[DATA_WORDS] | cells[DATA_WORDS + 1]) !== 0) this.trellis.applyMask(cells);
    return Decoded.unchecked;
  }

  repair(written: Cells, readBack: Cells, _round: number, data: Int32Array): Repair {
    const wrong = this.learnStuck(written, readBack);
    if (wrong === Wrong.none) return Repair.unneeded;
    copyWords(data, 0, written, 0, DATA_WORDS);
    // A retry that flips over half of a word makes Flip-N-Write invert it, stuck cell and all, and the next undoes that.
    // Another layout spreads the flips.
    if (!this.chooseAroundStuck(written, readBack, wrong === Wrong.known ? 1 : 0)) {
      // A write that failed, or a flip on the way back, makes sound cells look stuck.
      if (this.registers.restartsLeft-- === 0) return Repair.impossible;
      this.chooseAfresh(written, readBack);
    }
    this.trellis.applyMask(written);
    this.rewrites.add(1);
    return Repair.allCells;
  }

  /** A change of layout costs as much as new random data, so only a write that is dear anyway considers one. */
  private chooseAfresh(cells: Cells, old: Cells): void {
    const { patterns } = this;
    const layout = patterns.layoutIn(old);
    this.stuck.fill(0);
    const flips = this.search(cells, old, layout);
    if (flips <= DEAR_FLIPS || patterns.layouts === 1) return;
    const low = cells[DATA_WORDS];
    const high = cells[DATA_WORDS + 1];
    if (this.search(cells, old, (layout + 1) % patterns.layouts) < flips) return;
    cells[DATA_WORDS] = low;
    cells[DATA_WORDS + 1] = high;
  }

  /** Takes the first layout, from `skip` past the line's own on, in which some word fits. Returns whether there is one. */
  private chooseAroundStuck(cells: Cells, old: Cells, skip: number): boolean {
    const { patterns } = this;
    const first = patterns.layoutIn(old) + skip;
    for (let tried = 0; tried < patterns.layouts; tried++) {
      if (this.search(cells, old, (first + tried) % patterns.layouts) < STUCK_COST) return true;
    }
    return false;
  }

  private search(cells: Cells, old: Cells, layout: number): number {
    this.context.clock.spend(this.searchCause, this.searchCycles);
    this.searches.add(1);
    return this.trellis.search(cells, old, this.stuck, layout);
  }

  private learnStuck(written: Cells, readBack: Cells): Wrong {
    let anyWrong = 0;
    let anyUnknown = 0;
    for (let word = 0; word < CELL_WORDS; word++) {
      const wrong = written[word] ^ readBack[word];
      anyUnknown |= wrong & ~this.stuck[word];
      this.stuck[word] |= wrong;
      anyWrong |= wrong;
    }
    if (anyUnknown !== 0) return Wrong.unknown;
    return anyWrong === 0 ? Wrong.none : Wrong.known;
  }
}
