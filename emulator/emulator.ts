import { Cause } from "../hal/causes.js";
import { DATA_WORDS, LINE_BYTES, NONE } from "../hal/geometry.js";
import type { Hal } from "../hal/hal.js";
import { EmulatedBackingStore } from "./backing-store.js";
import type { CellStore } from "./cells/cell-store.js";
import { EmulatedDram } from "./dram.js";
import { InterruptionCosts } from "./interruption-costs.js";
import { EmulatedMonitor } from "./monitor.js";
import { EmulatedPcm } from "./pcm.js";
import { PowerSupply } from "./power.js";
import type { EmulatorSettings, PcmTimingSettings } from "./settings.js";
import { EmulatedSram } from "./sram.js";
import { Access, type AccessKind } from "./timing/access.js";
import { Channels } from "./timing/channels.js";
import { DramChannel } from "./timing/dram-channel.js";
import { PcmScheduler } from "./timing/pcm-scheduler.js";
import type { ChannelTiming, PcmTiming } from "./timing/pcm-timing.js";
import { RequestClock } from "./timing/request-clock.js";
import { RowScheduler } from "./timing/row-scheduler.js";

/** The devices beneath a controller. They outlive it: after a power cut a new firmware boots on the same ones. */
export class Emulator {
  readonly clock = new RequestClock();
  readonly power = new PowerSupply();
  readonly monitor: EmulatedMonitor;
  readonly pcm: EmulatedPcm;
  readonly dram: EmulatedDram;
  readonly store: EmulatedBackingStore;
  sram: EmulatedSram;

  constructor(
    private readonly settings: EmulatorSettings,
    cells: CellStore,
  ) {
    const { geometry, timing } = settings;
    const pageWords = geometry.linesPerPage * DATA_WORDS;
    this.monitor = new EmulatedMonitor(this.clock, geometry.pages);
    const interruptions = timing?.pcm.interruptions;
    const costs = interruptions && new InterruptionCosts(interruptions, this.clock, this.monitor);
    this.pcm = new EmulatedPcm(geometry, cells, this.power, this.monitor, costs);
    this.dram = new EmulatedDram(pageWords, timing?.dram.rowBytes ?? LINE_BYTES, this.clock, this.power, this.monitor);
    this.store = new EmulatedBackingStore(geometry, timing, this.dram, this.power, this.monitor);
    this.sram = new EmulatedSram(settings.sramBytes);
  }

  /** Hands a HAL with an empty arena to `construct`, which makes all of a firmware's claims. */
  powerOn<Firmware>(construct: (hal: Hal) => Firmware): Firmware {
    const { clock, pcm, dram, store, monitor } = this;
    this.sram = new EmulatedSram(this.settings.sramBytes);
    clock.chore = NONE;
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
    this.pcm.scheduler = timing && schedulerFor(timing.pcm, this.clock);
    this.dram.channel = timing && new DramChannel(timing.dram);
    this.clock.lastCompletion = 0;
    this.monitor.resetCounts();
  }

  /** Takes in a request that is ready at a cycle, and returns when the queues had room for it. */
  beginAccess(kind: AccessKind, tag: number, ready: number): number {
    const inOrder = Math.max(ready, this.clock.access.arrival);
    const arrival = this.pcm.scheduler?.admit(kind, inOrder) ?? inOrder;
    this.clock.open(kind, tag, arrival);
    return arrival;
  }

  /** Between the lines of one request, which are issued together, each as soon as its queue has room. */
  nextLine(): void {
    const { clock } = this;
    this.pcm.scheduler?.endLine();
    const roomAt = this.pcm.scheduler?.roomForLine() ?? 0;
    clock.now = clock.charge(Cause.queue, Math.max(roomAt - clock.access.arrival, 0));
  }

  /** The firmware has answered. The access completes now, or when its queued operations do. */
  endAccess(): void {
    this.pcm.scheduler?.endLine();
    this.clock.finishPart(this.clock.access);
  }

  /**
   * Runs `look`, which may read through the firmware, and then leaves timing, counts and all memories as they were.
   * The SRAM block `leftOut` is not copied, so `look` must answer for it.
   */
  inspect<Result>(look: () => Result, leftOut?: string): Result {
    const { clock, pcm, dram } = this;
    const [{ access, now }, { scheduler }, { channel }] = [clock, pcm, dram];
    const undoLog = [this.sram.snapshot(leftOut), this.monitor.snapshot(), this.power.suspend()];
    clock.access = new Access();
    pcm.scheduler = undefined;
    dram.channel = undefined;
    dram.undoLog = undoLog;
    try {
      return look();
    } finally {
      dram.undoLog = undefined;
      for (const undo of undoLog.reverse()) undo();
      clock.access = access;
      clock.now = now;
      pcm.scheduler = scheduler;
      dram.channel = channel;
    }
  }

  /** Lets all queued work finish, and returns the cycle at which the last queue is empty. */
  drain(): number {
    const postedDoneAt = this.pcm.scheduler?.finish() ?? 0;
    return Math.max(this.clock.lastCompletion, postedDoneAt);
  }
}

function schedulerFor(pcm: PcmTimingSettings, clock: RequestClock): PcmTiming {
  const channel = (): ChannelTiming =>
    pcm.rowBuffer ? new RowScheduler(pcm, pcm.rowBuffer, clock) : new PcmScheduler(pcm, clock);
  return pcm.channels === 1 ? channel() : new Channels(pcm, Array.from({ length: pcm.channels }, channel), clock);
}
