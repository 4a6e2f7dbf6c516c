import { streamWord } from "../hal/bits.js";
import { Cause } from "../hal/causes.js";
import type { Cycle } from "../hal/clock.js";
import { CELL_WORDS, type Cells, type Geometry, NONE } from "../hal/geometry.js";
import { Part, type PcmPort } from "../hal/pcm.js";
import type { CellStore } from "./cells/cell-store.js";
import { ControllerHalted } from "./halt.js";
import type { InterruptionCosts } from "./interruption-costs.js";
import { type EmulatedMonitor, Operation } from "./monitor.js";
import { PowerCut, type PowerSupply } from "./power.js";
import { saveWords } from "./saved-words.js";
import type { PcmTimingSettings } from "./settings.js";
import type { Probes } from "./timing/probes.js";
import type { RequestClock } from "./timing/request-clock.js";

const PART_NAMES = Object.fromEntries(Object.entries(Part).map(([name, part]) => [part, name]));

/** Joins the PCM's contents to its timing, and holds the firmware to the port's contract. */
export class EmulatedPcm implements PcmPort {
  /** Present where the cells count their real flips. */
  flips: { readonly total: number; readonly unchangedWrites: number } | undefined = undefined;
  /** Told of each line that a power cut tears. */
  onTear: ((page: number, line: number) => void) | undefined = undefined;

  /** What operations take on an idle device. */
  private readonly readCycles: number;
  private readonly writeCycles: number;
  private readonly unchangedWriteCycles: number;
  /** The last operation if it was a write, since a read back that is issued with it takes that much longer. */
  private readonly lastWrite = { page: NONE as number, line: 0, issue: 0, cycles: 0 };

  constructor(
    private readonly geometry: Geometry,
    timing: PcmTimingSettings | undefined,
    /** A test bench may put something before them for a while. */
    public cells: CellStore,
    private readonly clock: RequestClock,
    private readonly power: PowerSupply,
    private readonly monitor: EmulatedMonitor,
    private readonly probes: Probes,
    /** Present where reads may interrupt writes. */
    readonly interruptions?: InterruptionCosts,
  ) {
    this.readCycles = timing ? timing.readCycles + timing.burstCycles : 0;
    this.writeCycles = timing ? timing.burstCycles + timing.writeCycles : 0;
    this.unchangedWriteCycles = timing ? timing.burstCycles + timing.unchangedWriteCycles : 0;
  }

  read(page: number, line: number, into: Cells, cause: Cause, issue: Cycle): Cycle {
    this.fetch(page, line, into, cause);
    const { calls } = this.clock;
    if (!calls) return issue;
    this.lastWrite.page = NONE;
    const idleEnd = issue + this.readCycles;
    const step = calls.devices.pcmRead(page, line, cause, issue, idleEnd);
    if (step) this.probes.log?.describe(step, { op: "pcmRead", page, line, data: into.slice() });
    return idleEnd;
  }

  readBack(page: number, line: number, into: Cells, issue: Cycle): Cycle {
    this.fetch(page, line, into, Cause.verify);
    const { clock, lastWrite } = this;
    if (!clock.calls) return issue;
    const isWithWrite = lastWrite.page === page && lastWrite.line === line && issue <= lastWrite.issue;
    lastWrite.page = NONE;
    const idleEnd = issue + (isWithWrite ? lastWrite.cycles : 0) + this.readCycles;
    const step = clock.calls.devices.pcmReadBack(page, line, issue, idleEnd);
    if (step) this.probes.log?.describe(step, { op: "pcmReadBack", page, line, data: into.slice() });
    return idleEnd;
  }

  program(page: number, line: number, from: Cells, part: Part, cause: Cause, issue: Cycle): Cycle {
    this.check(page, line, from);
    if (this.power.failsNow()) {
      this.tear(page, line, from, part);
      throw new PowerCut();
    }
    const { calls } = this.clock;
    // First, since time may pass in it, and the power fail.
    const step = calls?.devices.pcmWrite(page, line, cause, issue);
    if (step && this.power.mayFailAtAnyCycle) step.undo = this.undoOf(page, line, saveWords(from, 0, CELL_WORDS), part);
    const flipsBefore = this.flips?.total ?? 0;
    const unchangedBefore = this.flips?.unchangedWrites;
    this.cells.program(page, line, from, part);
    const flips = (this.flips?.total ?? 0) - flipsBefore;
    if (this.flips) this.monitor.countFlips(flips, cause);
    this.monitor.countOperation(Operation.pcmWrites, cause);
    if (!calls) return issue;
    const isUnchanged = this.flips?.unchangedWrites !== unchangedBefore;
    if (isUnchanged) calls.devices.endWriteEarly();
    this.noteWrite(page, line, issue, isUnchanged ? this.unchangedWriteCycles : this.writeCycles);
    if (!step) return issue;
    step.onBreak = this.interruptions?.listenerFor(page, line, part, step.cause, flips);
    this.probes.log?.describe(step, { op: "pcmWrite", page, line, part: PART_NAMES[part], data: from.slice() });
    return issue;
  }

  private noteWrite(page: number, line: number, issue: Cycle, cycles: number): void {
    const { lastWrite } = this;
    lastWrite.page = page;
    lastWrite.line = line;
    lastWrite.issue = issue;
    lastWrite.cycles = cycles;
  }

  private undoOf(page: number, line: number, written: ArrayLike<number>, part: Part): (isTorn: boolean) => void {
    const restore = this.cells.remember?.(page, line);
    return (isTorn) => {
      restore?.();
      if (isTorn) this.tear(page, line, written, part);
    };
  }

  private fetch(page: number, line: number, into: Cells, cause: Cause): void {
    this.check(page, line, into);
    this.power.draw();
    this.cells.read(page, line, into);
    this.monitor.countOperation(Operation.pcmReads, cause);
  }

  private tear(page: number, line: number, from: ArrayLike<number>, part: Part): void {
    const { tearSeed } = this.power;
    if (tearSeed === 0) return;
    this.onTear?.(page, line);
    const old = new Int32Array(CELL_WORDS);
    this.cells.read(page, line, old);
    const torn = old.map((held, word) => held ^ ((held ^ from[word]) & streamWord(tearSeed, word)));
    this.cells.program(page, line, torn, part);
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
