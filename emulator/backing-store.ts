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
import { SparseLines } from "./sparse-lines.js";

// A saved line's record is its words, then these. A slot's lines are chained, and no record has the number 0.
const LINE = DATA_WORDS;
const NEXT = DATA_WORDS + 1;
const END = 0;

/** The backing store. A line that was only ever zeros takes no memory, and any number of transfers may overlap. */
export class EmulatedBackingStore implements BackingStorePort {
  private readonly pageWords: number;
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
    this.pageWords = geometry.linesPerPage * DATA_WORDS;
    this.lines = new SparseLines(NEXT + 1, geometry.linesPerPage);
  }

  save(slot: number, region: Region, block: number, cause: Cause, issue: Cycle): Cycle {
    const blocks = this.begin(slot, region, block);
    if (this.dram.undoLog) this.noteForUndo(slot);
    this.pack(slot, blocks, block);
    this.monitor.countOperation(Operation.storeWrites, cause);
    return this.dram.transferBlock(region, block, this.transferCycles, cause, issue);
  }

  load(slot: number, region: Region, block: number, cause: Cause, issue: Cycle): Cycle {
    const blocks = this.begin(slot, region, block);
    if (this.dram.undoLog) this.dram.noteForUndo(region, block * this.pageWords, this.pageWords);
    this.unpack(slot, blocks, block);
    this.monitor.countOperation(Operation.storeReads, cause);
    return this.dram.transferBlock(region, block, this.transferCycles, cause, issue);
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
    const { lines, chains } = this;
    let first = END;
    const { linesPerPage } = this.geometry;
    for (let line = 0, inRegion = block * linesPerPage; line < linesPerPage; line++, inRegion++) {
      const offset = inRegion * DATA_WORDS;
      knownZeros[inRegion] ||= Number(hasZeroData(words, offset));
      if (knownZeros[inRegion]) continue;
      const record = lines.findOrAdd(slot, line);
      copyWords(words, offset, lines.words, record, DATA_WORDS);
      lines.words[record + LINE] = line;
      lines.words[record + NEXT] = first;
      first = record;
    }
    const chain = first === END ? chains.find(slot, 0) : chains.findOrAdd(slot, 0);
    if (chain !== NONE) chains.words[chain] = first;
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
    if (!(slot >= 0 && slot < this.geometry.pages)) throw new ControllerHalted(`the backing store has no slot ${slot}`);
    const blocks = this.dram.blocksOf(region, block);
    this.power.draw();
    return blocks;
  }
}
