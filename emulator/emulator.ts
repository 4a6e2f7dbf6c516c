import { Cause } from "../hal/causes.js";
import type { Cycle } from "../hal/clock.js";
import { NONE } from "../hal/geometry.js";
import type { Hal } from "../hal/hal.js";
import { EmulatedBackingStore } from "./backing-store.js";
import type { CellStore } from "./cells/cell-store.js";
import { EmulatedDram } from "./dram.js";
import { InterruptionCosts } from "./interruption-costs.js";
import { EmulatedMonitor } from "./monitor.js";
import { EmulatedPcm } from "./pcm.js";
import { PowerCut, PowerSupply } from "./power.js";
import type { EmulatorSettings, TimingSettings } from "./settings.js";
import { EmulatedSram } from "./sram.js";
import { Access, type AccessKind } from "./timing/access.js";
import { NEVER } from "./timing/events.js";
import { Probes } from "./timing/probes.js";
import { RequestClock } from "./timing/request-clock.js";
import { Timing } from "./timing/timing.js";

/** The devices beneath a controller. They outlive it: after a power cut a new firmware boots on the same ones. */
export class Emulator {
  readonly clock = new RequestClock();
  readonly power = new PowerSupply();
  readonly probes = new Probes();
  readonly monitor: EmulatedMonitor;
  readonly pcm: EmulatedPcm;
  readonly dram: EmulatedDram;
  readonly store: EmulatedBackingStore;
  sram: EmulatedSram;

  constructor(
    readonly settings: EmulatorSettings,
    cells: CellStore,
  ) {
    const { geometry, timing } = settings;
    const { clock, power, probes } = this;
    const monitor = new EmulatedMonitor(clock, geometry.pages);
    const interruptions = timing?.pcm.interruptions;
    const costs = interruptions && new InterruptionCosts(interruptions, clock, monitor);
    this.monitor = monitor;
    this.pcm = new EmulatedPcm(geometry, timing?.pcm, cells, clock, power, monitor, probes, costs);
    this.dram = new EmulatedDram(timing?.dram, clock, power, monitor, probes);
    this.store = new EmulatedBackingStore(geometry, timing, this.dram, clock, power, monitor, probes);
    this.sram = new EmulatedSram(settings.sramBytes);
  }

  /** Hands a HAL with an empty arena to `construct`, which makes all of a firmware's claims. */
  powerOn<Firmware>(construct: (hal: Hal) => Firmware): Firmware {
    const { clock, pcm, dram, store, monitor } = this;
    if (clock.timing?.flow.isInLine) this.finishEarlierCalls(clock.timing);
    this.sram = new EmulatedSram(this.settings.sramBytes);
    clock.chore = NONE;
    clock.overlaps = 0;
    clock.boards = [];
    dram.openClaims();
    monitor.openClaims();
    const firmware = construct({ geometry: this.settings.geometry, clock, pcm, dram, store, sram: this.sram, monitor });
    this.sram.claims.seal();
    this.sram.constantClaims.seal();
    dram.claims.seal();
    monitor.sealClaims();
    return firmware;
  }

  /** Starts time and the counts. What came before, such as the first boot, is not measured. */
  startMeasuring(): void {
    const { timing } = this.settings;
    this.clock.timeBy(timing && this.timingFrom(0, timing));
    this.monitor.resetCounts();
  }

  /** Takes in a request that is ready at a cycle, and returns when the queues had room for it. */
  beginAccess(kind: AccessKind, tag: number, ready: number, request?: object): number {
    const { clock, power } = this;
    const { timing } = clock;
    if (timing?.flow.isInLine) this.endAccess();
    const arrival = timing?.flow.admit(kind, ready) ?? Math.max(ready, clock.access.arrival);
    if (timing && power.cyclesUntilCut !== undefined) {
      timing.events.deadline = arrival + power.cyclesUntilCut;
      power.cyclesUntilCut = undefined;
    }
    clock.open(kind, tag, arrival);
    clock.access.request = request;
    timing?.flow.beginLine();
    return arrival;
  }

  /** Between the lines of one request. */
  nextLine(): void {
    const { clock } = this;
    if (!clock.calls) return;
    clock.calls.flow.nextLine();
    clock.now = 0;
  }

  /** The firmware has answered. The access completes when its steps have ended. */
  endAccess(): void {
    this.clock.checkOverlapsEnded();
    this.clock.timing?.flow.endLine();
    this.clock.finishPart(this.clock.access);
  }

  /** Lets all queued work finish, and returns the cycle at which the last queue is empty. */
  drain(): number {
    if (this.clock.timing?.flow.isInLine) this.endAccess();
    return this.clock.timing?.flow.drain() ?? this.clock.access.completion;
  }

  /** The host makes a request again that a cut at a cycle has interrupted. The time between is charged to the boot. */
  resumeAccess(access: Access): void {
    const { clock } = this;
    const { flow } = clock.timing as Timing;
    access.extend(Cause.boot, flow.admit(access.kind, 0) - access.arrival);
    clock.resume(access);
    flow.beginLine();
  }

  /**
   * Calls back with the cycle since power-on at which the firmware really gets to one of its own. That is as soon as it
   * is known, so a power cut may still come first.
   */
  whenReached(cycle: Cycle, callback: (realCycle: number) => void): void {
    const { timing } = this.clock;
    if (timing?.flow.isInLine) timing.flow.observe(cycle, callback);
    else if (timing) callback(timing.events.now);
  }

  /**
   * Runs `look`, which may read through the firmware, and then leaves timing, counts and all memories as they were.
   * The SRAM block `leftOut` is not copied, so `look` must answer for it.
   */
  inspect<Result>(look: () => Result, leftOut?: string): Result {
    const { clock, dram } = this;
    const { access, now, timing, calls } = clock;
    const undoLog = [this.sram.snapshot(leftOut), this.monitor.snapshot(), this.power.suspend()];
    clock.access = new Access();
    clock.timeBy(undefined);
    dram.undoLog = undoLog;
    try {
      return look();
    } finally {
      dram.undoLog = undefined;
      for (const undo of undoLog.reverse()) undo();
      clock.access = access;
      clock.now = now;
      clock.timing = timing;
      clock.calls = calls;
    }
  }

  /** A cut between two device calls comes when all that was begun before it is done. */
  private finishEarlierCalls({ events, flow, graph }: Timing): void {
    events.deadline = NEVER;
    flow.finishAbandoned();
    graph.pcm.closeRows();
    this.probes.log?.powerCut(events.now);
  }

  private timingFrom(cycle: number, settings: TimingSettings): Timing {
    const timing: Timing = new Timing(settings, cycle, this.clock, this.probes, this.power, () => {
      const interrupted = timing.lose();
      this.power.cancelCut();
      this.clock.timeBy(this.timingFrom(timing.events.now, settings));
      this.beginAccess("boot", NONE, 0);
      throw new PowerCut(interrupted);
    });
    return timing;
  }
}
