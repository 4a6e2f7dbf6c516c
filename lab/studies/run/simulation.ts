import { CellArray } from "../../../emulator/cells/cell-array.js";
import type { Access, AccessObserver } from "../../../emulator/timing/access.js";
import { NEVER } from "../../../emulator/timing/events.js";
import type { Timing } from "../../../emulator/timing/timing.js";
import { Status } from "../../../hal/status.js";
import type { OnProgress } from "../../base/work.js";
import type { FaultScript } from "../../rig/faults/script.js";
import type { Rig } from "../../rig/rig.js";
import type { Waveform } from "../../rig/waveform/waveform.js";
import { type AddressMap, addressingOf, createAddressMaps } from "../../traces/address-map.js";
import { meanProgress } from "../../traces/open.js";
import { OperatingSystem } from "../../traces/operating-system.js";
import type { RequestStream } from "../../traces/source.js";
import type { AccessesCsv } from "./accesses-csv.js";
import { RequestsThroughCuts } from "./cuts.js";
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
  private readonly cuts: RequestsThroughCuts | undefined;
  private requesters: readonly Requester[] = [];
  private issued = 0;
  private hostPageOf: (address: number) => number = () => 0;

  constructor(
    readonly rig: Rig,
    readonly streams: readonly RequestStream[],
    readonly options: SimulationOptions,
  ) {
    this.requests = new HostRequests(rig, options.checker);
    this.cuts = options.faults && new RequestsThroughCuts(options.faults.injector, this.requests, options);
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
    this.requesters = requesters;
    const playing: Requester[] = [];
    for (const requester of requesters) if (await requester.refill()) playing.push(requester);
    await this.playToEnd(playing).finally(() => this.toucher?.stop());
    this.cuts?.attempt(() => rig.emulator.drain());
    this.elapsedCycles = Math.max(rig.emulator.drain(), ...requesters.map((requester) => requester.finish()));
  }

  completed(access: Access): void {
    if (access.kind === "boot") return;
    this.completedRequests++;
    this.cuts?.completed(access);
    if (access.kind === "read") this.requesters[access.source].noteRead(access);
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
    for (let turn = 0; ; ) {
      // The search starts after the last one served, so that streams which are ready together take turns.
      turn = this.nextReady(playing, turn + 1);
      const requester = playing[turn];
      if (requester.position % LOOK_AHEAD_REQUESTS === 0) this.lookAhead?.fetch(requester.batch, requester.position);
      this.issue(requester);
      if (!requester.advance()) return requester;
    }
  }

  /** Lets time pass for as long as a stalled core may still be ready before the others. */
  private nextReady(playing: readonly Requester[], first: number): number {
    for (;;) {
      const turn = earliestFrom(playing, first);
      const { readyCycle } = playing[turn];
      if (readyCycle !== NEVER && (playing.length === 1 || !playing.some(isStalled))) return turn;
      const { events, flow } = this.rig.emulator.clock.timing as Timing;
      if (readyCycle !== NEVER && readyCycle <= events.nextAt) return turn;
      if (this.cuts) this.cuts.attempt(() => flow.wait());
      else flow.wait();
    }
  }

  private issue(requester: Requester): void {
    const { batch, position, readyCycle, number } = requester;
    const index = this.issued++;
    const isWrite = batch.isWrite[position] === 1;
    this.os?.advanceTo(readyCycle);
    this.options.faults?.injectDue(index, this.hostPageOf);
    const status = this.cuts
      ? this.cuts.serve(index, readyCycle, { isWrite, walk: requester.keepWalk(), onTaken: this.takenBy(requester) })
      : this.serve(requester, index, isWrite);
    this.options.accesses?.answered(index, number, batch, position, status);
  }

  private serve(requester: Requester, index: number, isWrite: boolean): Status {
    const { emulator } = this.rig;
    emulator.beginAccess(isWrite ? "write" : "read", index, requester.readyCycle);
    this.noteTaken(requester, emulator.clock.access);
    const walk = requester.startWalk();
    const status = isWrite ? this.requests.write(walk) : this.requests.read(walk);
    if (status === Status.readOnly) emulator.clock.access.kind = "refusedWrite";
    emulator.endAccess();
    return status;
  }

  private takenBy(requester: Requester): (access: Access) => void {
    return (access) => this.noteTaken(requester, access);
  }

  private noteTaken(requester: Requester, access: Access): void {
    const { batch, position } = requester;
    requester.noteTaken(access);
    this.options.waveform?.began(batch.address[position], batch.size[position]);
  }
}

function isStalled({ readyCycle }: Requester): boolean {
  return readyCycle === NEVER;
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
