import { streamWord } from "../hal/bits.js";
import { Cause } from "../hal/causes.js";
import type { Cycle } from "../hal/clock.js";
import { CELL_WORDS, type Cells, type Geometry } from "../hal/geometry.js";
import type { Part, PcmPort } from "../hal/pcm.js";
import type { CellStore } from "./cells/cell-store.js";
import { ControllerHalted } from "./halt.js";
import type { InterruptionCosts } from "./interruption-costs.js";
import { type EmulatedMonitor, Operation } from "./monitor.js";
import { PowerCut, type PowerSupply } from "./power.js";
import type { PcmTiming } from "./timing/pcm-timing.js";

/** Joins the PCM's contents to its timing, and holds the firmware to the port's contract. */
export class EmulatedPcm implements PcmPort {
  /** Absent while time stands still. */
  scheduler: PcmTiming | undefined = undefined;
  /** Present where the cells count their real flips. */
  flips: { readonly total: number } | undefined = undefined;

  constructor(
    private readonly geometry: Geometry,
    /** A test bench may put something before them for a while. */
    public cells: CellStore,
    private readonly power: PowerSupply,
    private readonly monitor: EmulatedMonitor,
    /** Present where reads may interrupt writes. */
    readonly interruptions?: InterruptionCosts,
  ) {}

  read(page: number, line: number, into: Cells, cause: Cause, issue: Cycle): Cycle {
    this.fetch(page, line, into, cause);
    return this.scheduler ? this.scheduler.read(page, line, cause, issue) : issue;
  }

  readBack(page: number, line: number, into: Cells, issue: Cycle): Cycle {
    this.fetch(page, line, into, Cause.verify);
    return this.scheduler ? this.scheduler.readBack(page, line, issue) : issue;
  }

  program(page: number, line: number, from: Cells, part: Part, cause: Cause, issue: Cycle): Cycle {
    this.check(page, line, from);
    if (this.power.failsNow()) this.tear(page, line, from, part);
    const flipsBefore = this.flips?.total ?? 0;
    this.cells.program(page, line, from, part);
    const flips = (this.flips?.total ?? 0) - flipsBefore;
    if (this.flips) this.monitor.countFlips(flips, cause);
    this.monitor.countOperation(Operation.pcmWrites, cause);
    if (!this.scheduler) return issue;
    const onBreak = this.interruptions?.listenerFor(page, line, part, cause, flips);
    return this.scheduler.post(page, line, true, cause, issue, onBreak);
  }

  private fetch(page: number, line: number, into: Cells, cause: Cause): void {
    this.check(page, line, into);
    this.power.draw();
    this.cells.read(page, line, into);
    this.monitor.countOperation(Operation.pcmReads, cause);
  }

  private tear(page: number, line: number, from: Cells, part: Part): never {
    const { tearSeed } = this.power;
    if (tearSeed !== 0) {
      const old = new Int32Array(CELL_WORDS);
      this.cells.read(page, line, old);
      const torn = old.map((held, word) => held ^ ((held ^ from[word]) & streamWord(tearSeed, word)));
      this.cells.program(page, line, torn, part);
    }
    throw new PowerCut();
  }

  private check(page: number, line: number, cells: Cells): void {
    const { pages, linesPerPage } = this.geometry;
    if (!(page >= 0 && page < pages && line >= 0 && line < linesPerPage && cells.length === CELL_WORDS)) {
      this.refuse(page, line, cells);
    }
  }

  private refuse(page: number, line: number, cells: Cells): never {
    const { pages, linesPerPage } = this.geometry;
    throw new ControllerHalted(
      cells.length === CELL_WORDS
        ? `PCM has no line ${line} of page ${page}: it has ${pages} pages of ${linesPerPage} lines`
        : `a PCM buffer has ${CELL_WORDS} words, not ${cells.length}`,
    );
  }
}
