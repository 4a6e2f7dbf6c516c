import type { CellArray } from "../../../emulator/cells/cell-array.js";
import { FaultyCells, type Spot } from "../../../emulator/cells/faulty-cells.js";
import { LINE_CELLS } from "../../../emulator/cells/wear.js";
import { PowerCut } from "../../../emulator/power.js";
import { NEVER } from "../../../emulator/timing/events.js";
import type { Step } from "../../../emulator/timing/step.js";
import type { Timing } from "../../../emulator/timing/timing.js";
import { LINE_WORDS, type Line } from "../../../firmware/stage.js";
import { LINE_BYTES, NONE } from "../../../hal/geometry.js";
import type { Status } from "../../../hal/status.js";
import { InputError, need } from "../../base/input-error.js";
import { listChoices } from "../../base/units.js";
import type { Config } from "../../config/schema.js";
import { Rig, type RigOptions } from "../rig.js";
import { AimedCuts, type PowerCutFault } from "./aimed-cuts.js";
import { cellsOf, type Fault } from "./scenario.js";

/**
 * The one block of the built-in stages that grows with the capacity without limit. A page enters it only after a move
 * has read cells, so an inspection need not copy it until then.
 */
const FILTER_BLOCK = "repram.filter";

/** What a fault did at once. */
export interface Injected {
  /** Undefined for a fault with no place, and for an address whose line is held in the journal and has no cells. */
  readonly spot?: Spot;
  /** Cells whose values it changed. */
  readonly flipped: readonly number[];
}

export interface Inspected {
  readonly status: Status;
  /** Good until the next read. */
  readonly data: Line;
  /** The physical lines that were read for it, its own first. */
  readonly spots: readonly Spot[];
}

/** A rig, with the means to damage its cells and to cut its power. */
export class FaultInjector {
  readonly rig: Rig;
  readonly cells: FaultyCells;
  powerCuts = 0;
  /** Told of each fault but a power cut, which shows when it strikes. */
  onInjected: ((spot: Spot | undefined) => void) | undefined = undefined;

  /** The last cut that has begun to count. */
  private counting: PowerCutFault | undefined = undefined;
  private readonly aimedCuts = new AimedCuts();
  private readonly line = new Int32Array(LINE_WORDS);

  constructor(config: Config, options: RigOptions = {}) {
    let faulty: FaultyCells | undefined;
    this.rig = new Rig(config, {
      ...options,
      observe: (chips, cells) => {
        faulty = new FaultyCells(chips, cells as CellArray);
        return faulty;
      },
    });
    this.cells = faulty as FaultyCells;
  }

  /** `hostPageOf` places the fault's address, if it has one. */
  inject(fault: Fault, hostPageOf: (address: number) => number): Injected {
    if (fault.fault === "power-cut") {
      if (fault.table === undefined) this.startCounting(fault);
      else this.aim(fault.table, fault);
      return { flipped: [] };
    }
    const { address, page, line = 0 } = fault;
    if (address === undefined) return this.injectAt(page === undefined ? undefined : { page, line }, fault);
    const hostLine = Math.floor((address % this.rig.config.pcm.pageSize) / LINE_BYTES);
    const spot = this.locate(hostPageOf(address), hostLine);
    return spot ? this.injectAt(spot, fault) : { flipped: [] };
  }

  /** Has the power fail at the end of a cycle, or of the present one if that is later, and returns which. Time must run. */
  cutAt(cycle: number, tear: number): number {
    const { power, clock } = this.rig.emulator;
    const { events } = clock.timing as Timing;
    this.startCounting({ fault: "power-cut", afterCycles: 0, tear });
    power.cyclesUntilCut = undefined;
    events.deadline = Math.max(cycle, events.now);
    return events.deadline;
  }

  /** Where a line of the host's is now. One that is held in the journal has no cells. */
  locate(hostPage: number, line: number): Spot | undefined {
    return this.inspect((read) => read(hostPage, line).spots[0]);
  }

  /** Whether an error is a power cut. If so, the controller is booted again, through any further cuts. */
  recoverFrom(error: unknown): boolean {
    if (!(error instanceof PowerCut)) return false;
    const { dram } = this.rig.emulator;
    // Only `recoveryCuts` fall in the boot.
    const { onWrite } = dram;
    dram.onWrite = undefined;
    this.bootThroughCuts();
    dram.onWrite = onWrite;
    if (error.interrupted) this.rig.emulator.endAccess();
    return true;
  }

  /**
   * Runs `look`, and then undoes all that its reads did. It gets a function that reads a line of the host's.
   */
  inspect<Result>(look: (read: (page: number, line: number) => Inspected) => Result): Result {
    const { emulator, controller } = this.rig;
    let spots: Spot[] = [];
    const bufferedPages = emulator.sram.array("readBuffer.pages");
    const read = (page: number, line: number): Inspected => {
      spots = [];
      // A hit in the read buffer would hide the cells.
      bufferedPages?.fill(NONE);
      return { status: controller.leveler.read(page, line, this.line), data: this.line, spots };
    };
    const filter = emulator.sram.array(FILTER_BLOCK);
    let savedFilter: ArrayLike<number> | undefined;
    const noteRead = (page: number, line: number): void => {
      // A user's stage may move other data as it reads.
      if (emulator.clock.chore === NONE) spots.push({ page, line });
      else savedFilter ??= filter?.slice();
    };
    try {
      return this.cells.inspect(noteRead, () => emulator.inspect(() => look(read), FILTER_BLOCK));
    } finally {
      if (savedFilter) filter?.set(savedFilter);
    }
  }

  /** It replaces a cut that is still counting, which might otherwise leave this one to fall in its boot. */
  private startCounting(cut: PowerCutFault): void {
    const { table, afterCalls = 0, afterCycles, tear = 0 } = cut;
    const { power, clock } = this.rig.emulator;
    this.counting = cut;
    if (clock.timing) clock.timing.events.deadline = NEVER;
    if (afterCycles === undefined) power.cutAfter(afterCalls, tear);
    else power.cutAfterCycles(afterCycles, tear);
    power.cyclesUntilCut = table === undefined ? afterCycles : undefined;
    if (clock.timing && afterCycles !== undefined && table !== undefined) this.countFromLastWrite(clock.timing, cut);
  }

  /** From the cycle in which it takes effect, which may be long after the firmware's call. */
  private countFromLastWrite({ flow, events }: Timing, cut: PowerCutFault): void {
    const write = flow.lastIssued as Step;
    const setDeadline = ({ end }: Step): void => {
      if (this.counting === cut) events.deadline = end + (cut.afterCycles ?? 0);
    };
    if (write.end === NEVER) write.onSettled = setDeadline;
    else setDeadline(write);
  }

  private aim(table: string, cut: PowerCutFault): void {
    const { dram, power } = this.rig.emulator;
    if (cut.afterCycles !== undefined) power.mayFailAtAnyCycle = true;
    const words = dram.contents(table)?.length;
    if (words === undefined) {
      const tables = listChoices(dram.claims.list.map(({ name }) => name));
      throw new InputError(`a power cut waits for the table "${table}", which this controller lacks; use ${tables}`);
    }
    need((cut.word ?? 0) < words, `a power cut waits for word ${cut.word} of "${table}", which has 0 to ${words - 1}`);
    this.aimedCuts.add(table, cut);
    dram.onWrite ??= (written, offset, count) => {
      const due = this.aimedCuts.takeDue(written, offset, count);
      if (due) this.startCounting(due);
    };
  }

  private bootThroughCuts(): void {
    const { power } = this.rig.emulator;
    const { recoveryCuts = [], tear } = this.counting ?? {};
    this.powerCuts++;
    for (const calls of recoveryCuts) {
      power.cutAfter(calls, tear);
      try {
        this.rig.reboot();
        power.cancelCut();
        return;
      } catch (again) {
        if (!(again instanceof PowerCut)) throw again;
        this.powerCuts++;
      }
    }
    this.rig.reboot();
  }

  private injectAt(spot: Spot | undefined, fault: Exclude<Fault, PowerCutFault>): Injected {
    const { cells } = this;
    let flipped: number[] = [];
    if (fault.fault === "failed-write") cells.failWrite(spot, fault.skip ?? 0);
    else if (fault.fault === "read-flip") cells.flipOnRead(spot, fault.skip ?? 0, cellsOf(fault));
    else if (spot) flipped = this.damage(spot, fault);
    this.onInjected?.(spot);
    return { spot, flipped };
  }

  private damage(spot: Spot, fault: Fault): number[] {
    const { cells } = this;
    if (fault.fault === "flip") {
      for (const cell of cellsOf(fault)) cells.array.flip(spot.page, spot.line, cell);
      return cellsOf(fault);
    }
    if (fault.fault === "stuck") {
      if (fault.from !== "next-write") return cellsOf(fault).filter((cell) => cells.stickNow(spot, cell, fault.value));
      for (const cell of cellsOf(fault)) cells.stickAtNextWrite(spot, cell, fault.value);
      return [];
    }
    const lines = fault.fault === "dead-line" ? [spot.line] : Array(this.rig.config.pcm.pageSize / LINE_BYTES).keys();
    for (const line of lines) for (let cell = 0; cell < LINE_CELLS; cell++) cells.array.stick(spot.page, line, cell);
    return [];
  }
}
