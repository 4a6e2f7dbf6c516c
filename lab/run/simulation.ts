import { CellArray } from "../../emulator/cells/cell-array.js";
import type { Access, AccessObserver } from "../../emulator/timing/access.js";
import { Status } from "../../hal/status.js";
import type { FaultScript } from "../faults/script.js";
import type { Rig } from "../rig.js";
import type { OnProgress } from "../study.js";
import { type AddressMap, addressingOf, createAddressMaps } from "../traces/address-map.js";
import { meanProgress } from "../traces/open.js";
import { OperatingSystem } from "../traces/operating-system.js";
import type { RequestStream } from "../traces/source.js";
import type { Waveform } from "../waveform/waveform.js";
import type { AccessesCsv } from "./accesses-csv.js";
import { HostRequests } from "./host-requests.js";
import { LatencyTally } from "./latency.js";
import { LOOK_AHEAD_REQUESTS, LookAhead } from "./look-ahead.js";
import { PageToucher } from "./page-toucher.js";
import type { ReadChecker } from "./read-checker.js";
import { Requester } from "./requester.js";

export interface SimulationOptions {
  readonly checker?: ReadChecker;
  readonly accesses?: AccessesCsv;
  readonly waveform?: Waveform;
  /** Its injector's rig must be the one that is played. Its addresses are those of the first stream. */
  readonly faults?: FaultScript;
  readonly mayUseThreads?: boolean;
  readonly onProgress: OnProgress;
}

/** Plays streams, each as a core of its own, through a rig, and tallies the latencies of their requests. */
export class Simulation implements AccessObserver {
  readonly requests: HostRequests;
  readonly readLatency = new LatencyTally();
  readonly writeLatency = new LatencyTally();
  completedRequests = 0;
  /** Set when `play` ends. */
  elapsedCycles = 0;

  readonly os: OperatingSystem | undefined;

  private readonly lookAhead: LookAhead | undefined;
  private readonly toucher: PageToucher | undefined;
  private issued = 0;
  private hostPageOf: (address: number) => number = () => 0;

  constructor(
    readonly rig: Rig,
    readonly streams: readonly RequestStream[],
    readonly options: SimulationOptions,
  ) {
    this.requests = new HostRequests(rig, options.checker);
    this.os =
      rig.config.os.model === "none"
        ? undefined
        : new OperatingSystem(streams, rig.config, (frame) => this.requests.fill(frame));
    const tables = [rig.cells instanceof CellArray && rig.cells.lines, options.checker?.stamps].filter(
      (table) => !!table,
    );
    this.lookAhead = addressingOf(streams, rig.config) === "physical" ? new LookAhead(tables) : undefined;
    this.toucher = options.mayUseThreads ? new PageToucher(tables) : undefined;
    rig.emulator.clock.observer = this;
    options.accesses?.begin(rig.emulator.monitor.causeNames);
  }

  async play(): Promise<void> {
    const { streams, rig } = this;
    const maps: readonly AddressMap[] = this.os?.processes ?? createAddressMaps(streams, rig.config);
    this.hostPageOf = (address) => maps[0].pageOf(address, 0, 0);
    const requesters = streams.map((stream, number) => new Requester(number, stream, maps[number], rig.config));
    const playing: Requester[] = [];
    for (const requester of requesters) if (await requester.refill()) playing.push(requester);
    await this.playToEnd(playing).finally(() => this.toucher?.stop());
    this.elapsedCycles = Math.max(rig.emulator.drain(), ...requesters.map((requester) => requester.finish()));
  }

  completed(access: Access): void {
    this.completedRequests++;
    this.options.accesses?.completed(access);
    this.options.waveform?.completed(access);
    // Last, because a tally takes the cycles out of the access.
    if (access.kind === "read") this.readLatency.add(access);
    else if (access.kind === "write") this.writeLatency.add(access);
  }

  private async playToEnd(playing: Requester[]): Promise<void> {
    while (playing.length > 0) {
      const exhausted = this.playUntilBatchEnds(playing);
      this.toucher?.keepAhead();
      await this.options.onProgress(meanProgress(this.streams), this.issued);
      if (await exhausted.refill()) continue;
      playing.splice(playing.indexOf(exhausted), 1);
      this.os?.processes[exhausted.number].exit();
    }
  }

  private playUntilBatchEnds(playing: readonly Requester[]): Requester {
    const { clock } = this.rig.emulator;
    for (let turn = 0; ; ) {
      // The search starts after the last one served, so that streams which are ready together take turns.
      turn = earliestFrom(playing, turn + 1);
      const requester = playing[turn];
      if (requester.position % LOOK_AHEAD_REQUESTS === 0) this.lookAhead?.fetch(requester.batch, requester.position);
      this.issue(requester);
      if (!requester.advance(clock.access)) return requester;
    }
  }

  private issue(requester: Requester): void {
    const { batch, position, readyCycle, number } = requester;
    const { emulator } = this.rig;
    const { faults } = this.options;
    const index = this.issued++;
    const isWrite = batch.isWrite[position] === 1;
    this.os?.advanceTo(readyCycle);
    faults?.injectDue(index, this.hostPageOf);
    emulator.beginAccess(isWrite ? "write" : "read", index, readyCycle);
    this.options.waveform?.began(batch.address[position], batch.size[position]);
    const status = faults ? this.serveThroughCuts(requester, isWrite, faults) : this.serve(requester, isWrite);
    if (status === Status.readOnly) emulator.clock.access.kind = "refusedWrite";
    emulator.endAccess();
    this.options.accesses?.answered(index, number, batch, position, status);
  }

  private serve({ batch, position, walk }: Requester, isWrite: boolean): Status {
    walk.start(batch.address[position], batch.size[position], batch.device[position], batch.fileLine[position]);
    return isWrite ? this.requests.write(walk) : this.requests.read(walk);
  }

  /** The host makes a request again once the controller has booted. */
  private serveThroughCuts(requester: Requester, isWrite: boolean, faults: FaultScript): Status {
    try {
      return this.serve(requester, isWrite);
    } catch (error) {
      if (!faults.injector.recoverFrom(error)) throw error;
      if (isWrite) this.requests.noteCutWrite(requester.walk);
      return this.serve(requester, isWrite);
    }
  }
}

function earliestFrom(playing: readonly Requester[], first: number): number {
  if (playing.length === 1) return 0;
  let earliest = first % playing.length;
  for (let step = 1; step < playing.length; step++) {
    const other = (first + step) % playing.length;
    if (playing[other].readyCycle < playing[earliest].readyCycle) earliest = other;
  }
  return earliest;
}
