import {
  AssociativeTable,
  bitsFor,
  Cause,
  CELL_WORDS,
  type Cells,
  type Context,
  type Counter,
  copyWords,
  countOnes,
  DATA_WORDS,
  DramTable,
  defineEvents,
  defineScheme,
  type Line,
  Machine,
  mix,
  NONE,
  type PageState,
  Part,
  type Protection,
  type Scoreboard,
  Status,
  t,
  WriteJournal,
} from "chalco/firmware";
import { BchCode, CHECK_CELLS, CORRECTABLE_CELLS, distance } from "./bch-code.js";

// FREE-p, after Yoon et al., HPCA 2011. A line's code corrects six cells: four that are worn, and two flips. A line
// with more worn cells than that moves to a spare line, and its old cells, its home, keep the pointer in many copies.
//
// It differs from the paper in four ways. The spare lines are a fixed reserve, not pages that an OS hands over. A pointer
// has sixteen copies, not seven. It is known by their agreement, not by a flag, which one wrong cell could turn. And
// the cache holds whole pointers, with no hashed index.

const WORN_CELLS = 4;
const CORRECTED_FLIPS = CORRECTABLE_CELLS - WORN_CELLS;
const DETECTED_FLIPS = CORRECTED_FLIPS + 1;
/** Assumed: twelve steps to find the locator, and a search of 32 cells a cycle. */
const CORRECTION_CYCLES = 30;
const MOST_SPARES_TRIED = 8;
/** The number of a line must fit in a word. */
const MOST_LINES = 2 ** 31;

/** Each copy of a pointer has a mask of its own, so that a line of equal words does not look like one. */
const MASKS = Int32Array.from({ length: DATA_WORDS }, (_, word) => mix(word + 1));
/** Of 256 pairs of cells, the most that disagree in a pointer, and the least in data at home. In random data, half do. */
const [POINTER_DISAGREEMENT, DATA_DISAGREEMENT] = [32, 64];

/** In how many cells the words differ from their neighbours, taken as copies of a pointer. */
function disagreementOf(cells: Cells): number {
  let differing = 0;
  for (let word = 0; word < DATA_WORDS; word += 2) {
    differing += countOnes(cells[word] ^ MASKS[word] ^ cells[word + 1] ^ MASKS[word + 1]);
  }
  return differing;
}

/** The spare line that most copies name. `NONE` if the line is no pointer, or if `flips` wrong cells could change it. */
function pointerIn(cells: Cells, flips: number): number {
  if (disagreementOf(cells) + flips > POINTER_DISAGREEMENT) return NONE;
  let pointer = 0;
  for (let bit = 0; bit < 31; bit++) {
    let lead = -DATA_WORDS / 2;
    for (let word = 0; word < DATA_WORDS; word++) lead += ((cells[word] ^ MASKS[word]) >>> bit) & 1;
    if (Math.abs(lead) <= flips) return NONE;
    if (lead > 0) pointer |= 1 << bit;
  }
  return pointer;
}

const Event = defineEvents("write", "redo", "relink", "stored", "wornOut", "linked", "failed");

/** The words in DRAM: how many spare lines are used up, and one more than a home that is being pointed at the next. */
const [USED, LINKING] = [0, 1];

class FreeP implements Protection {
  private readonly journal: WriteJournal;
  private readonly code: BchCode;
  private readonly state: DramTable;
  private readonly cachedHomes: AssociativeTable;
  private readonly cachedPointers: Int32Array;
  private readonly fills: Scoreboard;
  private readonly written: Cells;
  private readonly seen: Cells;
  private readonly registers: { used: number; sparesTried: number };
  /** The device's lines are numbered page by page. The spare ones start here. */
  private readonly firstSpare: number;
  private readonly spares: number;
  private readonly remapCause: Cause;
  private readonly pages: Record<"remapped" | "retired", PageState>;
  private readonly counters: Record<"remaps" | "wornSpares" | "hits" | "misses" | "corrected" | "retired", Counter>;
  private readonly machine: Machine;

  constructor(
    private readonly context: Context,
    cacheEntries: number,
  ) {
    const { sram, monitor, geometry } = context;
    const { frames, sparePages, reservePages } = context.settings.layout;
    if (geometry.pages * geometry.linesPerPage > MOST_LINES) monitor.halt("the device has more than 2^31 lines");
    this.firstSpare = (frames + sparePages) * geometry.linesPerPage;
    this.spares = reservePages * geometry.linesPerPage;
    this.remapCause = monitor.cause("remap");
    this.journal = new WriteJournal(context, { overlaps: true });
    this.code = new BchCode(context);
    this.state = new DramTable(context, "freeP.state", 2, this.remapCause);
    this.cachedHomes = new AssociativeTable(context, "freeP.cache", cacheEntries, this.firstSpare);
    this.cachedPointers = sram.words("freeP.cache.pointers", cacheEntries, {
      entries: cacheEntries,
      fields: { spare: bitsFor(this.spares) },
    });
    this.fills = context.clock.scoreboard("freeP.cache", cacheEntries, "fills", this.remapCause);
    this.written = sram.words("freeP.written", CELL_WORDS);
    this.seen = sram.words("freeP.seen", CELL_WORDS);
    this.registers = sram.registers("freeP", { used: 0, sparesTried: 0 });
    sram.constants("freeP.masks", MASKS);
    this.pages = { remapped: monitor.pageState("remapped"), retired: monitor.pageState("retired") };
    this.counters = {
      remaps: monitor.counter("freeP.remaps"),
      wornSpares: monitor.counter("freeP.wornSpares"),
      hits: monitor.hostCounter("freeP.cacheHits"),
      misses: monitor.hostCounter("freeP.cacheMisses"),
      corrected: monitor.hostCounter("reads.corrected"),
      retired: monitor.counter("protection.retiredPages"),
    };
    monitor.declareLoop("freeP.tries", context.settings.verify.retries + 1);
    this.machine = new Machine(context, {
      name: "freePWrite",
      events: Event,
      maxSteps: MOST_SPARES_TRIED + 4,
      rows: [
        t("idle", Event.write, "storing", () => this.begin()),
        t("idle", Event.redo, "storing", () => this.storeInPlace()),
        t("idle", Event.relink, "linking", () => this.link()),
        t("storing", Event.stored, "idle", () => this.finish()),
        t("storing", Event.wornOut, "moving", () => this.storeInSpare()),
        t("moving", Event.wornOut, "moving", () => this.storeInSpare()),
        t("moving", Event.stored, "linking", () => this.link()),
        t("moving", Event.failed, "idle", () => this.giveUp()),
        t("linking", Event.linked, "idle", () => this.finish()),
        t("linking", Event.failed, "idle", () => this.giveUp()),
      ],
    });
  }

  boot(): void {
    this.registers.used = this.state.get(USED);
    for (let isCut = this.journal.boot(); isCut; isCut = this.journal.resumeNext()) {
      // A pointer that was torn must not be followed: it is written again.
      this.machine.run(this.state.get(LINKING) === this.home + 1 ? Event.relink : Event.redo);
    }
    this.state.set(LINKING, 0);
  }

  read(page: number, line: number, into: Line): Status {
    if (this.journal.readHeld(page, line, into)) return Status.ok;
    const { clock, geometry, settings } = this.context;
    const home = page * geometry.linesPerPage + line;
    const cached = this.cachedSpare(home);
    const spare = cached === NONE ? this.readHome(home, Cause.pcmRead) : cached;
    // Only a miss makes this a second read.
    if (spare !== NONE) this.fetch(this.firstSpare + spare, cached === NONE ? this.remapCause : Cause.pcmRead);
    const wrongCells = this.code.decode(this.seen);
    clock.spend(Cause.ecc, settings.verify.eccCycles + (wrongCells === 0 ? 0 : CORRECTION_CYCLES));
    if (wrongCells > 0) this.counters.corrected.add(1);
    copyWords(this.seen, 0, into, 0, DATA_WORDS);
    return wrongCells === NONE ? Status.uncorrectable : Status.ok;
  }

  write(page: number, line: number, from: Line): Status {
    if (this.journal.holds(page)) return Status.pageFailed;
    this.journal.prepare(page, line, from);
    return this.machine.run(Event.write) === Event.failed ? Status.pageFailed : Status.ok;
  }

  failedPage(): number {
    return this.journal.anyHeldPage();
  }

  /** The page's spare lines, which are part worn, are not used again. */
  release(page: number): void {
    this.journal.stageDrop(page);
    this.context.transaction.commit();
  }

  recycledPage(): number {
    return NONE;
  }

  claim(): void {}

  /** Of the write that is under way. */
  private get home(): number {
    return this.journal.page * this.context.geometry.linesPerPage + this.journal.line;
  }

  private begin(): number {
    this.journal.begin(false);
    return this.storeInPlace();
  }

  private storeInPlace(): number {
    const { home, registers } = this;
    let spare = this.cachedSpare(home);
    // Once any line has moved, a write must look first, or it might overwrite a pointer.
    if (spare === NONE && registers.used > 0) spare = this.readHome(home, this.remapCause);
    copyWords(this.journal.record, 0, this.written, 0, DATA_WORDS);
    this.code.encode(this.written);
    registers.sparesTried = 0;
    if (spare !== NONE) return this.storeAway(spare, Cause.pcmWrite);
    // Data that could be taken for a pointer must not touch the home, and moves as if that were worn out.
    if (disagreementOf(this.written) < DATA_DISAGREEMENT) return Event.wornOut;
    return this.store(home, Cause.pcmWrite) ? Event.stored : Event.wornOut;
  }

  private storeInSpare(): number {
    const { registers } = this;
    if (registers.used === this.spares || registers.sparesTried++ === MOST_SPARES_TRIED) return Event.failed;
    const outcome = this.storeAway(registers.used, this.remapCause);
    if (outcome === Event.wornOut) this.state.set(USED, ++registers.used);
    return outcome;
  }

  private storeAway(spare: number, cause: Cause): number {
    if (this.store(this.firstSpare + spare, cause)) return Event.stored;
    this.counters.wornSpares.add(1);
    return Event.wornOut;
  }

  /** Points the home at the spare line that has just taken the data. So no chain forms when a spare line wears out. */
  private link(): number {
    const { home, registers, state } = this;
    const { transaction } = this.context;
    state.set(LINKING, home + 1);
    if (!this.storePointer(home, registers.used)) return Event.failed;
    this.cache(home, registers.used);
    transaction.stage(state, USED, ++registers.used);
    transaction.stage(state, LINKING, 0);
    transaction.commit();
    this.counters.remaps.add(1);
    this.pages.remapped.enter(this.journal.page);
    return Event.linked;
  }

  private finish(): number {
    this.journal.finish();
    return NONE;
  }

  private giveUp(): number {
    this.journal.hold();
    this.state.set(LINKING, 0);
    this.counters.retired.add(1);
    this.pages.retired.enter(this.journal.page);
    return NONE;
  }

  /** A write may fail only once, so this and `storePointer` try again. */
  private store(at: number, cause: Cause): boolean {
    for (let retry = 0; retry <= this.context.settings.verify.retries; retry++) {
      this.program(at, Part.both, retry === 0 ? cause : Cause.verify);
      if (distance(this.written, this.seen) <= WORN_CELLS) return true;
    }
    return false;
  }

  private storePointer(home: number, spare: number): boolean {
    for (let word = 0; word < DATA_WORDS; word++) this.written[word] = spare ^ MASKS[word];
    for (let retry = 0; retry <= this.context.settings.verify.retries; retry++) {
      this.program(home, Part.data, this.remapCause);
      if (pointerIn(this.seen, DETECTED_FLIPS) === spare) return true;
    }
    return false;
  }

  /** Leaves the home's cells in `seen`, and returns the spare line that they point at, or `NONE`. */
  private readHome(home: number, cause: Cause): number {
    this.fetch(home, cause);
    const spare = pointerIn(this.seen, 0);
    if (spare === NONE || spare >= this.registers.used) return NONE;
    this.counters.misses.add(1);
    this.cache(home, spare);
    return spare;
  }

  private cachedSpare(home: number): number {
    const slot = this.cachedHomes.find(home);
    if (slot === NONE) return NONE;
    this.cachedHomes.touch(slot);
    this.fills.await(slot, this.context.clock.now);
    this.counters.hits.add(1);
    return this.cachedPointers[slot];
  }

  private cache(home: number, spare: number): void {
    const found = this.cachedHomes.find(home);
    const slot = found === NONE ? this.cachedHomes.oldest : found;
    this.cachedHomes.assign(slot, home);
    this.cachedPointers[slot] = spare;
    this.fills.release(slot, this.context.clock.now);
  }

  private fetch(at: number, cause: Cause): void {
    const { clock, pcm, geometry } = this.context;
    const page = Math.floor(at / geometry.linesPerPage);
    clock.waitUntil(pcm.read(page, at % geometry.linesPerPage, this.seen, cause, clock.now));
  }

  /** Programs `written`, and reads back into `seen`. */
  private program(at: number, part: Part, cause: Cause): void {
    const { clock, pcm, geometry } = this.context;
    const page = Math.floor(at / geometry.linesPerPage);
    const line = at % geometry.linesPerPage;
    clock.waitUntil(pcm.program(page, line, this.written, part, cause, clock.now));
    clock.waitUntil(pcm.readBack(page, line, this.seen, clock.now));
  }
}

export default defineScheme({
  name: "free-p",
  settings: {
    reserveShare: { type: "number", min: 0, max: 1, default: 0.05, stress: [0, 0.05, 0.25, 1] },
    cacheEntries: { type: "whole", min: 1, max: 4096, default: 64, stress: [1, 2, 8] },
  },
  check: (_settings, { hostLines }) => (hostLines > MOST_LINES / 4 ? "the capacity can be 32GiB at most" : undefined),
  reservedPages: ({ reserveShare }, { pages }) => Math.ceil(reserveShare * pages),
  correctedFlips: CORRECTED_FLIPS,
  detectedFlips: DETECTED_FLIPS,
  checkCells: CHECK_CELLS,
  survives: (stuck) => stuck.reduce((cells, word) => cells + countOnes(word), 0) <= WORN_CELLS,
  create: (context, { cacheEntries }) => new FreeP(context, cacheEntries),
});
