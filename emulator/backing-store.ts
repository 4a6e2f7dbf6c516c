import type { BackingStorePort } from "../hal/backing-store.js";
import { copyWords } from "../hal/bits.js";
import type { Cause } from "../hal/causes.js";
import type { Cycle } from "../hal/clock.js";
import type { Region } from "../hal/dram.js";
import { DATA_WORDS, type Geometry, NONE } from "../hal/geometry.js";
import { hasZeroData } from "../hal/lines.js";
import { type Blocks, blocksOver, type EmulatedDram } from "./dram.js";
import { ControllerHalted } from "./halt.js";
import { type EmulatedMonitor, Operation } from "./monitor.js";
import type { PowerSupply } from "./power.js";
import type { TimingSettings } from "./settings.js";
import { SparseLines } from "./sparse-lines.js";

// A saved line's record is its words, then these. A slot's lines are chained, and no record has the number 0.
const LINE = DATA_WORDS;
const NEXT = DATA_WORDS + 1;
// A page that is saved leaves the records of its zero lines behind, out of the chain.
const IS_CHAINED = DATA_WORDS + 2;
const END = 0;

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
    private readonly power: PowerSupply,
    private readonly monitor: EmulatedMonitor,
  ) {
    this.pageWords = geometry.linesPerPage * DATA_WORDS;
    this.lines = new SparseLines(IS_CHAINED + 1, geometry.linesPerPage);
  }

  save(slot: number, region: Region, block: number, cause: Cause, issue: Cycle): Cycle {
    const blocks = this.begin(slot, region, block);
    if (this.dram.undoLog) this.noteForUndo(slot);
    this.pack(slot, blocks, block);
    this.monitor.countOperation(Operation.storeWrites, cause);
    return this.dram.transferBlock(region, block, this.timing?.storeCycles ?? 0, cause, issue);
  }

  load(slot: number, region: Region, block: number, cause: Cause, issue: Cycle): Cycle {
    const blocks = this.begin(slot, region, block);
    if (this.dram.undoLog) this.dram.noteForUndo(region, block * this.pageWords, this.pageWords);
    this.unpack(slot, blocks, block);
    this.monitor.countOperation(Operation.storeReads, cause);
    return this.dram.transferBlock(region, block, this.timing?.storeCycles ?? 0, cause, issue);
  }

  saveLine(slot: number, line: number, region: Region, offset: number, cause: Cause, issue: Cycle): Cycle {
    const { words } = this.beginLine(slot, line, region, offset);
    if (this.dram.undoLog) this.noteForUndo(slot);
    this.keepLine(slot, line, words, offset);
    this.monitor.countOperation(Operation.storeLineWrites, cause);
    return this.dram.transferLine(region, offset, "out", this.timing?.storeLineCycles ?? 0, cause, issue);
  }

  loadLine(slot: number, line: number, region: Region, offset: number, cause: Cause, issue: Cycle): Cycle {
    const { words, knownZeros } = this.beginLine(slot, line, region, offset);
    if (this.dram.undoLog) this.dram.noteForUndo(region, offset, DATA_WORDS);
    const record = this.lines.find(slot, line);
    const isKept = record !== NONE && this.lines.words[record + IS_CHAINED] === 1;
    if (isKept) copyWords(this.lines.words, record, words, offset, DATA_WORDS);
    else words.fill(0, offset, offset + DATA_WORDS);
    knownZeros[offset / DATA_WORDS] = Number(!isKept);
    this.monitor.countOperation(Operation.storeLineReads, cause);
    return this.dram.transferLine(region, offset, "in", this.timing?.storeLineCycles ?? 0, cause, issue);
  }

  /** A slot's page, for the test bench: no time passes and nothing is counted. */
  contents(slot: number): Int32Array {
    const words = new Int32Array(this.pageWords);
    this.unpack(slot, blocksOver(words), 0);
    return words;
  }

  private noteForUndo(slot: number): void {
    const earlier = this.contents(slot);
    this.dram.undoLog?.push(() => this.pack(slot, blocksOver(earlier), 0));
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
