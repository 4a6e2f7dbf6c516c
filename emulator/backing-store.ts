import type { BackingStorePort } from "../hal/backing-store.js";
import { copyWords } from "../hal/bits.js";
import type { Cause } from "../hal/causes.js";
import type { Cycle } from "../hal/clock.js";
import type { Region } from "../hal/dram.js";
import { DATA_WORDS, type Geometry, NONE } from "../hal/geometry.js";
import { hasZeroData } from "../hal/lines.js";
import type { EmulatedDram } from "./dram.js";
import { ControllerHalted } from "./halt.js";
import { type EmulatedMonitor, Operation } from "./monitor.js";
import type { PowerSupply } from "./power.js";
import { SparseLines } from "./sparse-lines.js";

// A saved line's record is its words, then these. A slot's lines are chained, and no record has the number 0.
const LINE = DATA_WORDS;
const NEXT = DATA_WORDS + 1;
const END = 0;

/** The backing store. A line that was only ever zeros takes no memory, and any number of transfers may overlap. */
export class EmulatedBackingStore implements BackingStorePort {
  private readonly lines: SparseLines;
  /** By slot, the record of its first line. */
  private readonly chains = new SparseLines(1, 1);

  constructor(
    private readonly geometry: Geometry,
    private readonly transferCycles: number,
    private readonly dram: EmulatedDram,
    private readonly power: PowerSupply,
    private readonly monitor: EmulatedMonitor,
  ) {
    this.lines = new SparseLines(NEXT + 1, geometry.linesPerPage);
  }

  save(slot: number, region: Region, block: number, cause: Cause, issue: Cycle): Cycle {
    const words = this.begin(slot, region, block);
    if (this.dram.undoLog) this.noteForUndo(slot);
    this.pack(slot, words, block);
    this.monitor.countOperation(Operation.storeWrites, cause);
    return this.dram.transferBlock(region, block, this.transferCycles, cause, issue);
  }

  load(slot: number, region: Region, block: number, cause: Cause, issue: Cycle): Cycle {
    const words = this.begin(slot, region, block);
    if (this.dram.undoLog) this.dram.noteForUndo(words, this.offsetOf(block, 0), this.offsetOf(1, 0));
    this.unpack(slot, words, block);
    this.monitor.countOperation(Operation.storeReads, cause);
    return this.dram.transferBlock(region, block, this.transferCycles, cause, issue);
  }

  /** A slot's page, for the test bench: no time passes and nothing is counted. */
  contents(slot: number): Int32Array {
    const words = new Int32Array(this.offsetOf(1, 0));
    this.unpack(slot, words, 0);
    return words;
  }

  private noteForUndo(slot: number): void {
    const earlier = this.contents(slot);
    this.dram.undoLog?.push(() => this.pack(slot, earlier, 0));
  }

  private pack(slot: number, words: Int32Array, block: number): void {
    const { lines, chains } = this;
    let first = END;
    for (let line = 0; line < this.geometry.linesPerPage; line++) {
      const offset = this.offsetOf(block, line);
      if (hasZeroData(words, offset)) continue;
      const record = lines.findOrAdd(slot, line);
      copyWords(words, offset, lines.words, record, DATA_WORDS);
      lines.words[record + LINE] = line;
      lines.words[record + NEXT] = first;
      first = record;
    }
    const chain = first === END ? chains.find(slot, 0) : chains.findOrAdd(slot, 0);
    if (chain !== NONE) chains.words[chain] = first;
  }

  private unpack(slot: number, words: Int32Array, block: number): void {
    words.fill(0, this.offsetOf(block, 0), this.offsetOf(block + 1, 0));
    const chain = this.chains.find(slot, 0);
    if (chain === NONE) return;
    const saved = this.lines.words;
    for (let record = this.chains.words[chain]; record !== END; record = saved[record + NEXT]) {
      copyWords(saved, record, words, this.offsetOf(block, saved[record + LINE]), DATA_WORDS);
    }
  }

  private begin(slot: number, region: Region, block: number): Int32Array {
    if (!(slot >= 0 && slot < this.geometry.pages)) throw new ControllerHalted(`the backing store has no slot ${slot}`);
    const words = this.dram.wordsOfBlock(region, block);
    this.power.draw();
    return words;
  }

  private offsetOf(block: number, line: number): number {
    return (block * this.geometry.linesPerPage + line) * DATA_WORDS;
  }
}
