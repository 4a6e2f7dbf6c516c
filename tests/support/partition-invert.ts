import {
  Cause,
  CELL_WORDS,
  type Cells,
  type Context,
  type Counter,
  copyWords,
  DATA_WORDS,
  defineScheme,
  type Line,
  NONE,
  Part,
  type Protection,
  Status,
  WriteJournal,
} from "chalco/firmware";

// Partition and invert, in the manner of Aegis. The data cells lie on a grid of 23 by 23, and the lines of one slope
// part them into groups. Two cells share a group under one slope at most. A group that reads back wrong is stored
// inverted, and if it is wrong even so, its stuck cells collide and the next slope is tried. There is no fault map.

const GROUPS = 23;
const SLOPES = 23;
/** One check word has a flag for each group, and the slope above them. */
const CHECK = DATA_WORDS;
const FLAGS = (1 << GROUPS) - 1;
const SLOPE_BITS = 5;
const CHECK_CELLS = GROUPS + SLOPE_BITS;

/** By slope and group, the words of a mask of its cells. */
const MEMBERS = new Int32Array(SLOPES * GROUPS * DATA_WORDS);
for (let slope = 0; slope < SLOPES; slope++) {
  for (let cell = 0; cell < 32 * DATA_WORDS; cell++) {
    MEMBERS[(slope * GROUPS + groupOf(cell, slope)) * DATA_WORDS + (cell >> 5)] |= 1 << cell;
  }
}

function groupOf(cell: number, slope: number): number {
  return (cell + slope * Math.floor(cell / GROUPS)) % GROUPS;
}

function slopeOf(cells: Cells): number {
  return ((cells[CHECK] >>> GROUPS) & ((1 << SLOPE_BITS) - 1)) % SLOPES;
}

/** Inverts the groups that have a bit in `groups`, each with its flag. */
function invert(cells: Cells, groups: number): void {
  const slope = slopeOf(cells);
  for (let left = groups; left !== 0; left &= left - 1) {
    const at = (slope * GROUPS + 31 - Math.clz32(left & -left)) * DATA_WORDS;
    for (let word = 0; word < DATA_WORDS; word++) cells[word] ^= MEMBERS[at + word];
  }
  cells[CHECK] ^= groups;
}

class PartitionInvert implements Protection {
  private readonly journal: WriteJournal;
  private readonly written: Cells;
  private readonly seen: Cells;
  private readonly retiredPages: Counter;

  constructor(private readonly context: Context) {
    this.journal = new WriteJournal(context);
    this.written = context.sram.words("partition.written", CELL_WORDS);
    this.seen = context.sram.words("partition.seen", CELL_WORDS);
    this.retiredPages = context.monitor.counter("protection.retiredPages");
    context.monitor.declareLoop("partition.slopes", SLOPES);
  }

  boot(): void {
    if (this.journal.boot()) this.complete();
  }

  read(page: number, line: number, into: Line): Status {
    if (this.journal.readHeld(page, line, into)) return Status.ok;
    const { clock, pcm } = this.context;
    clock.waitUntil(pcm.read(page, line, this.seen, Cause.pcmRead, clock.now));
    clock.spend(Cause.ecc, 1);
    invert(this.seen, this.seen[CHECK] & FLAGS);
    copyWords(this.seen, 0, into, 0, DATA_WORDS);
    return Status.ok;
  }

  write(page: number, line: number, from: Line): Status {
    if (this.journal.holds(page)) return Status.pageFailed;
    this.journal.prepare(page, line, from);
    this.journal.begin(false);
    return this.complete();
  }

  failedPage(): number {
    return this.journal.anyHeldPage();
  }

  release(page: number): void {
    this.journal.stageDrop(page);
    this.context.transaction.commit();
  }

  recycledPage(): number {
    return NONE;
  }

  claim(): void {}

  private complete(): Status {
    if (this.store()) {
      this.journal.finish();
      return Status.ok;
    }
    this.journal.hold();
    this.retiredPages.add(1);
    return Status.pageFailed;
  }

  /** Starts from the slope that served last. */
  private store(): boolean {
    const { written, seen, journal } = this;
    const { clock, pcm } = this.context;
    clock.waitUntil(pcm.read(journal.page, journal.line, seen, Cause.oldData, clock.now));
    const first = slopeOf(seen);
    for (let tried = 0; tried < SLOPES; tried++) {
      copyWords(journal.record, 0, written, 0, DATA_WORDS);
      written[CHECK] = ((first + tried) % SLOPES) << GROUPS;
      const wrong = this.program(tried === 0 ? Cause.pcmWrite : Cause.verify);
      if (wrong === 0) return true;
      if ((wrong & ~FLAGS) !== 0) continue;
      invert(written, wrong);
      if (this.program(Cause.verify) === 0) return true;
    }
    return false;
  }

  /** Returns a bit for each group that reads back wrong, and above them the wrong cells of the slope. */
  private program(cause: Cause): number {
    const { written, seen, journal } = this;
    const { clock, pcm } = this.context;
    clock.waitUntil(pcm.program(journal.page, journal.line, written, Part.both, cause, clock.now));
    clock.waitUntil(pcm.readBack(journal.page, journal.line, seen, clock.now));
    const slope = slopeOf(written);
    let wrong = (written[CHECK] ^ seen[CHECK]) & ((1 << CHECK_CELLS) - 1);
    for (let word = 0; word < DATA_WORDS; word++) {
      for (let left = written[word] ^ seen[word]; left !== 0; left &= left - 1) {
        wrong |= 1 << groupOf(32 * word + 31 - Math.clz32(left & -left), slope);
      }
    }
    return wrong;
  }
}

export default defineScheme({
  name: "partition-invert",
  checkCells: CHECK_CELLS,
  create: (context) => new PartitionInvert(context),
});
