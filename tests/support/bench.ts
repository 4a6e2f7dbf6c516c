import { PowerCut } from "../../emulator/power.js";
import { Random } from "../../emulator/random.js";
import { DIRECTORY_REGION } from "../../firmware/protection/repram/directory.js";
import { PageRecord, PageState, RECORD_WORDS } from "../../firmware/protection/repram/page-record.js";
import { LINE_WORDS } from "../../firmware/stage.js";
import { CAUSE_NAMES } from "../../hal/causes.js";
import { CELL_WORDS, DATA_WORDS } from "../../hal/geometry.js";
import { Status } from "../../hal/status.js";
import { resolveConfig } from "../../lab/config/resolve.js";
import { Rig } from "../../lab/rig/rig.js";

export const configOf = (settings = {}) => resolveConfig([{ origin: "test", settings }]);

export const ZEROS = new Array(DATA_WORDS).fill(0);

/** A rig with a shadow copy of every line, and the means to look inside it and to damage it. */
export class Bench {
  constructor(settings = {}, options = { untimed: true }) {
    this.config = configOf({ capacity: "64KiB", leveler: "none", ...settings });
    this.rig = new Rig(this.config, options);
    this.cells = this.rig.cells;
    this.monitor = this.rig.emulator.monitor;
    this.hostPages = this.config.capacity / this.config.pcm.pageSize;
    this.linesPerPage = this.config.pcm.pageSize / 64;
    this.random = new Random(this.config.seed);
    /** By line, the values that it may hold: one, or two after a write that was refused or cut. */
    this.shadow = new Map();
    if (!options.untimed) this.rig.emulator.clock.observer = { completed: (access) => this.noteTiming(access) };
  }

  noteTiming({ latency, cyclesByCause }) {
    const charged = CAUSE_NAMES.map((name, cause) => [name, cyclesByCause[cause]]).filter(([, cycles]) => cycles > 0);
    this.previousTiming = this.lastTiming;
    this.lastTiming = { total: latency, ...Object.fromEntries(charged) };
  }

  randomData() {
    return ZEROS.map(() => this.random.word());
  }

  allowed(page, line) {
    return this.shadow.get(page * this.linesPerPage + line) ?? [ZEROS];
  }

  allow(page, line, values) {
    this.shadow.set(page * this.linesPerPage + line, values);
  }

  write(page, line, data = this.randomData(), at = 0) {
    const buffer = new Int32Array(LINE_WORDS);
    buffer.set(data);
    if (!this.rig.controller.sparing.isReadOnly) this.allow(page, line, [...this.allowed(page, line), data]);
    const status = this.rig.write(page, line, buffer, at);
    if (status === Status.ok) this.allow(page, line, [data]);
    return status;
  }

  read(page, line, at = 0) {
    const buffer = new Int32Array(LINE_WORDS);
    const status = this.rig.read(page, line, buffer, at);
    return { status, data: [...buffer.subarray(0, DATA_WORDS)] };
  }

  eachLine(visit, pages = Array.from({ length: this.hostPages }, (_, page) => page)) {
    for (const page of pages) for (let line = 0; line < this.linesPerPage; line++) visit(page, line);
  }

  fill(pages) {
    this.eachLine((page, line) => this.write(page, line), pages);
    return this;
  }

  /** The lines that do not read back. A line in doubt must from now on keep the value that it shows. */
  wrongLines() {
    const wrong = [];
    this.eachLine((page, line) => {
      const { status, data } = this.read(page, line);
      const isAllowed = this.allowed(page, line).some((value) => value.every((word, index) => word === data[index]));
      if (status === Status.ok && isAllowed) this.allow(page, line, [data]);
      else wrong.push({ page, line, status });
    });
    return wrong;
  }

  /** Runs `work` with the power set to fail after `calls` device calls. Returns whether it did. */
  cutDuring(calls, tearSeed, work) {
    const { power } = this.rig.emulator;
    power.cutAfter(calls, tearSeed);
    try {
      work();
      return false;
    } catch (error) {
      if (error instanceof PowerCut) return true;
      throw error;
    } finally {
      power.cancelCut();
    }
  }

  record(page) {
    const directory = this.rig.emulator.dram.contents(DIRECTORY_REGION);
    return new PageRecord(directory.slice(page * RECORD_WORDS, (page + 1) * RECORD_WORDS));
  }

  stateOf(page) {
    return Object.keys(PageState)[this.record(page).state];
  }

  membersOf(page) {
    const record = this.record(page);
    return Array.from({ length: record.groupSize }, (_, index) => record.member(index));
  }

  rawCells(page, line) {
    const cells = new Int32Array(CELL_WORDS);
    this.cells.read(page, line, cells);
    return cells;
  }

  /** The byte positions that a line's check cells mark. */
  marksOf(page, line) {
    const cells = this.rawCells(page, line);
    return Array.from({ length: 64 }, (_, byte) => byte).filter((byte) => (cells[16 + (byte >> 5)] >>> byte) & 1);
  }

  /** Sticks cells of a physical line at the values they hold, and returns data that disagrees with them all. */
  stick(page, line, cells) {
    for (const cell of cells) this.cells.stick(page, line, cell);
    return [...this.rawCells(page, line).subarray(0, DATA_WORDS)].map((word) => ~word);
  }

  /** Takes a page past SECDED, with two stuck cells in one byte. */
  breakByte(page, line, byte) {
    return this.write(page, line, this.stick(page, line, [8 * byte, 8 * byte + 1]));
  }

  /** Makes every line of a physical page fail any write that changes it. */
  killPage(page) {
    const cells = Array.from({ length: 512 }, (_, cell) => cell);
    this.eachLine((_, line) => this.stick(page, line, cells), [page]);
  }

  sparePages() {
    const { frames, sparePages } = this.rig.controller.context.settings.layout;
    return Array.from({ length: sparePages }, (_, index) => frames + index);
  }

  reservePages() {
    const { frames, sparePages, reservePages } = this.rig.controller.context.settings.layout;
    return Array.from({ length: reservePages }, (_, index) => frames + sparePages + index);
  }
}
