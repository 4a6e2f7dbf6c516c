import type { BackingStorePort } from "../hal/backing-store.js";
import { copyWords } from "../hal/bits.js";
import type { Cause } from "../hal/causes.js";
import type { Cycle } from "../hal/clock.js";
import type { Lane, Region } from "../hal/dram.js";
import { DATA_WORDS, type Geometry, NONE } from "../hal/geometry.js";
import { hasZeroData } from "../hal/lines.js";
import { type Blocks, blocksOver, type EmulatedDram } from "./dram.js";
import { ControllerHalted } from "./halt.js";
import { type EmulatedMonitor, Operation } from "./monitor.js";
import type { PowerSupply } from "./power.js";
import type { TimingSettings } from "./settings.js";
import { SparseLines } from "./sparse-lines.js";
import type { StoreTransfer } from "./timing/calls.js";
import type { Probes, StepFacts } from "./timing/probes.js";
import type { RequestClock } from "./timing/request-clock.js";

// A saved line's record is its words, then these. A slot's lines are chained, and no record has the number 0.
const LINE = DATA_WORDS;
const NEXT = DATA_WORDS + 1;
// A page that is saved leaves the records of its zero lines behind, out of the chain.
const IS_CHAINED = DATA_WORDS + 2;
const END = 0;

/** A page, or with `line` one line of it, that moves to or from `offset` of a region. */
interface Move {
  readonly slot: number;
  readonly line?: number;
  readonly region: Region;
  readonly offset: number;
  readonly cause: Cause;
  readonly issue: Cycle;
  readonly lane: Lane | undefined;
}

/** The backing store. A line that was only ever zeros takes no memory, and any number of transfers may overlap. */
export class EmulatedBackingStore implements BackingStorePort {
  private readonly pageWords: number;
  private readonly lines: SparseLines;
  /** By slot, the record of its first line. */
  private readonly chains = new SparseLines(1, 1);

  constructor(
    private readonly geometry: Geometry,
    private readonly timing: Pick<TimingSettings, "storeCycles" | "storeLineCycles"> | undefined,
    private readonly dram: EmulatedDram,
    private readonly clock: RequestClock,
    private readonly power: PowerSupply,
    private readonly monitor: EmulatedMonitor,
    private readonly probes: Probes,
  ) {
    this.pageWords = geometry.linesPerPage * DATA_WORDS;
    this.lines = new SparseLines(IS_CHAINED + 1, geometry.linesPerPage);
  }

  save(slot: number, region: Region, block: number, cause: Cause, issue: Cycle, lane?: Lane): Cycle {
    const blocks = this.begin(slot, region, block);
    const move = { slot, region, offset: block * this.pageWords, cause, issue, lane };
    const idleEnd = this.spill(move, Operation.storeWrites, (earlier) => this.pack(slot, blocksOver(earlier), 0));
    this.pack(slot, blocks, block);
    return idleEnd;
  }

  load(slot: number, region: Region, block: number, cause: Cause, issue: Cycle, lane?: Lane): Cycle {
    const blocks = this.begin(slot, region, block);
    const move = { slot, region, offset: block * this.pageWords, cause, issue, lane };
    return this.fill(move, Operation.storeReads, () => this.unpack(slot, blocks, block));
  }

  saveLine(slot: number, line: number, region: Region, offset: number, cause: Cause, issue: Cycle, lane?: Lane): Cycle {
    const { words } = this.beginLine(slot, line, region, offset);
    const idleEnd = this.spill(
      { slot, line, region, offset, cause, issue, lane },
      Operation.storeLineWrites,
      (earlier) => this.keepLine(slot, line, earlier, line * DATA_WORDS),
    );
    this.keepLine(slot, line, words, offset);
    return idleEnd;
  }

  loadLine(slot: number, line: number, region: Region, offset: number, cause: Cause, issue: Cycle, lane?: Lane): Cycle {
    const { words, knownZeros } = this.beginLine(slot, line, region, offset);
    return this.fill({ slot, line, region, offset, cause, issue, lane }, Operation.storeLineReads, () => {
      const record = this.lines.find(slot, line);
      const isKept = record !== NONE && this.lines.words[record + IS_CHAINED] === 1;
      if (isKept) copyWords(this.lines.words, record, words, offset, DATA_WORDS);
      else words.fill(0, offset, offset + DATA_WORDS);
      knownZeros[offset / DATA_WORDS] = Number(!isKept);
    });
  }

  /** A slot's page, for the test bench: no time passes and nothing is counted. */
  contents(slot: number): Int32Array {
    const words = new Int32Array(this.pageWords);
    this.unpack(slot, blocksOver(words), 0);
    return words;
  }

  /** Comes before the data moves. `putBack` is given the slot's page as it is now. */
  private spill(move: Move, operation: number, putBack: (earlier: Int32Array) => void): Cycle {
    const transfer = this.transferOf(move);
    const [read, send, write] = (transfer && this.clock.calls?.devices.save(transfer)) ?? [];
    if (this.dram.keepsUndo) {
      const earlier = this.contents(move.slot);
      this.dram.noteUndo(write, () => putBack(earlier));
    }
    this.monitor.countOperation(operation, move.cause);
    const { log } = this.probes;
    if (log && read && send && write) {
      log.describe(read, this.dramFacts("dramRead", move));
      log.describe(send, { op: "storeSend" });
      log.describe(write, { ...this.storeFacts("storeWrite", move), lane: move.lane });
    }
    return transfer?.idleEnd ?? move.issue;
  }

  private fill(move: Move, operation: number, copy: () => void): Cycle {
    const { dram } = this;
    const transfer = this.transferOf(move);
    const [read, write] = (transfer && this.clock.calls?.devices.load(transfer)) ?? [];
    if (dram.keepsUndo) dram.noteUndo(write, dram.undoOf(move.region, move.offset, this.linesOf(move) * DATA_WORDS));
    copy();
    this.monitor.countOperation(operation, move.cause);
    const { log } = this.probes;
    if (log && read && write) {
      log.describe(read, this.storeFacts("storeRead", move));
      log.describe(write, { ...this.dramFacts("dramWrite", move), lane: move.lane });
    }
    return transfer?.idleEnd ?? move.issue;
  }

  private linesOf({ line }: Move): number {
    return line === undefined ? this.geometry.linesPerPage : 1;
  }

  /** Undefined while time stands still. */
  private transferOf(move: Move): StoreTransfer | undefined {
    if (!this.timing || !this.clock.calls) return undefined;
    const { slot, line, region, offset, cause, issue, lane } = move;
    const dramAddress = this.dram.addressOf(region, offset);
    const storeAddress = slot * this.geometry.linesPerPage + (line ?? 0);
    const lines = this.linesOf(move);
    const cycles = line === undefined ? this.timing.storeCycles : this.timing.storeLineCycles;
    const idleEnd = issue + cycles + this.dram.idleCycles(dramAddress, lines * DATA_WORDS);
    return { dramAddress, storeAddress, lines, cycles, cause, issue, idleEnd, lane };
  }

  private dramFacts(op: string, move: Move): StepFacts {
    return this.dram.factsOf(op, move.region, move.offset, this.linesOf(move) * DATA_WORDS);
  }

  private storeFacts(op: string, move: Move): StepFacts {
    return {
      op,
      slot: move.slot,
      line: move.line ?? 0,
      lines: this.linesOf(move),
      data: this.dramFacts(op, move).data,
    };
  }

  private pack(slot: number, { words, knownZeros }: Blocks, block: number): void {
    this.unchain(slot);
    const { linesPerPage } = this.geometry;
    for (let line = 0, inRegion = block * linesPerPage; line < linesPerPage; line++, inRegion++) {
      const offset = inRegion * DATA_WORDS;
      knownZeros[inRegion] ||= Number(hasZeroData(words, offset));
      if (!knownZeros[inRegion]) this.keepLine(slot, line, words, offset);
    }
  }

  private unchain(slot: number): void {
    const { lines, chains } = this;
    const chain = chains.find(slot, 0);
    if (chain === NONE) return;
    for (let record = chains.words[chain]; record !== END; record = lines.words[record + NEXT]) {
      lines.words[record + IS_CHAINED] = 0;
    }
    chains.words[chain] = END;
  }

  private keepLine(slot: number, line: number, from: Int32Array, offset: number): void {
    const { lines, chains } = this;
    const record = lines.findOrAdd(slot, line);
    copyWords(from, offset, lines.words, record, DATA_WORDS);
    if (lines.words[record + IS_CHAINED] === 1) return;
    const chain = chains.findOrAdd(slot, 0);
    lines.words[record + LINE] = line;
    lines.words[record + NEXT] = chains.words[chain];
    lines.words[record + IS_CHAINED] = 1;
    chains.words[chain] = record;
  }

  private unpack(slot: number, { words, knownZeros }: Blocks, block: number): void {
    const { linesPerPage } = this.geometry;
    const firstLine = block * linesPerPage;
    for (let line = firstLine; line < firstLine + linesPerPage; line++) {
      if (knownZeros[line]) continue;
      words.fill(0, line * DATA_WORDS, (line + 1) * DATA_WORDS);
      knownZeros[line] = 1;
    }
    const chain = this.chains.find(slot, 0);
    if (chain === NONE) return;
    const saved = this.lines.words;
    for (let record = this.chains.words[chain]; record !== END; record = saved[record + NEXT]) {
      const line = firstLine + saved[record + LINE];
      copyWords(saved, record, words, line * DATA_WORDS, DATA_WORDS);
      knownZeros[line] = 0;
    }
  }

  private begin(slot: number, region: Region, block: number): Blocks {
    this.checkSlot(slot);
    const blocks = this.dram.blocksOf(region, block * this.pageWords, this.pageWords);
    this.power.draw();
    return blocks;
  }

  private beginLine(slot: number, line: number, region: Region, offset: number): Blocks {
    this.checkSlot(slot);
    if (!(line >= 0 && line < this.geometry.linesPerPage))
      throw new ControllerHalted(`a slot of the backing store has no line ${line}`);
    if (offset % DATA_WORDS !== 0)
      throw new ControllerHalted(
        `the backing store moves a line at a multiple of ${DATA_WORDS} words, not at ${offset}`,
      );
    const blocks = this.dram.blocksOf(region, offset, DATA_WORDS);
    this.power.draw();
    return blocks;
  }

  private checkSlot(slot: number): void {
    if (!(slot >= 0 && slot < this.geometry.pages)) throw new ControllerHalted(`the backing store has no slot ${slot}`);
  }
}
