import { streamWord } from "../hal/bits.js";
import { Cause } from "../hal/causes.js";
import type { Cycle } from "../hal/clock.js";
import { CELL_WORDS, type Cells, type Geometry } from "../hal/geometry.js";
import { Part, type PcmPort } from "../hal/pcm.js";
import type { CellStore } from "./cells/cell-store.js";
import { ControllerHalted } from "./halt.js";
import type { InterruptionCosts } from "./interruption-costs.js";
import { type EmulatedMonitor, Operation } from "./monitor.js";
import { PowerCut, type PowerSupply } from "./power.js";
import { saveWords } from "./saved-words.js";
import type { RequestClock } from "./timing/request-clock.js";

const PART_NAMES = Object.fromEntries(Object.entries(Part).map(([name, part]) => [part, name]));

/** Joins the PCM's contents to its timing, and holds the firmware to the port's contract. */
export class EmulatedPcm implements PcmPort {
  /** Present where the cells count their real flips. */
  flips: { readonly total: number; readonly unchangedWrites: number } | undefined = undefined;
  /** Told of each line that a power cut tears. */
  onTear: ((page: number, line: number) => void) | undefined = undefined;

  constructor(
    private readonly geometry: Geometry,
    /** A test bench may put something before them for a while. */
    public cells: CellStore,
    private readonly clock: RequestClock,
    private readonly power: PowerSupply,
    private readonly monitor: EmulatedMonitor,
    /** Present where reads may interrupt writes. */
    readonly interruptions?: InterruptionCosts,
  ) {}

  read(page: number, line: number, into: Cells, cause: Cause, issue: Cycle): Cycle {
    this.fetch(page, line, into, cause);
    const { timing } = this.clock;
    if (!timing) return issue;
    const step = timing.devices.pcmRead(page, line, cause, issue);
    timing.probes.log?.describe(step, { op: "pcmRead", page, line, data: into.slice() });
    return step.idleEnd;
  }

  readBack(page: number, line: number, into: Cells, issue: Cycle): Cycle {
    this.fetch(page, line, into, Cause.verify);
    const { timing } = this.clock;
    if (!timing) return issue;
    const step = timing.devices.pcmReadBack(page, line, issue);
    timing.probes.log?.describe(step, { op: "pcmReadBack", page, line, data: into.slice() });
    return step.idleEnd;
  }

  program(page: number, line: number, from: Cells, part: Part, cause: Cause, issue: Cycle): Cycle {
    this.check(page, line, from);
    if (this.power.failsNow()) {
      this.tear(page, line, from, part);
      throw new PowerCut();
    }
    const { timing } = this.clock;
    // First, since time may pass in it, and the power fail.
    const step = timing?.devices.pcmWrite(page, line, cause, issue);
    if (step && this.power.mayFailAtAnyCycle) step.undo = this.undoOf(page, line, saveWords(from, 0, CELL_WORDS), part);
    const flipsBefore = this.flips?.total ?? 0;
    const unchangedBefore = this.flips?.unchangedWrites;
    this.cells.program(page, line, from, part);
    const flips = (this.flips?.total ?? 0) - flipsBefore;
    if (this.flips) this.monitor.countFlips(flips, cause);
    this.monitor.countOperation(Operation.pcmWrites, cause);
    if (!timing || !step) return issue;
    if (this.flips?.unchangedWrites !== unchangedBefore) timing.devices.endEarly(step);
    step.onBreak = this.interruptions?.listenerFor(page, line, part, step.cause, flips);
    timing.probes.log?.describe(step, { op: "pcmWrite", page, line, part: PART_NAMES[part], data: from.slice() });
    return issue;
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
