import type { Access, AccessObserver } from "../../../emulator/timing/access.js";
import { NEVER } from "../../../emulator/timing/events.js";
import type { Timing } from "../../../emulator/timing/timing.js";
import { Status } from "../../../hal/status.js";
import { RequestsThroughCuts } from "../../engine/cuts.js";
import { HostRequests } from "../../engine/host-requests.js";
import type { Served } from "../../engine/served.js";
import { TimesTally } from "../../engine/times.js";
import type { Rig } from "../../rig/rig.js";
import { type AddressMap, createAddressMaps } from "../../traces/address-map.js";
import { meanProgress } from "../../traces/open.js";
import { OperatingSystem } from "../../traces/operating-system.js";
import type { RequestStream } from "../../traces/source.js";
import { LookAhead } from "./look-ahead.js";
import type { PlayOptions } from "./play-options.js";
import { Requester } from "./requester.js";

/** Plays streams through a rig, and times each call as the firmware makes it. */
export class Simulation implements AccessObserver {
  private readonly requests: HostRequests;
  private readonly os: OperatingSystem | undefined;
  private readonly lookAhead: LookAhead;
  private readonly cuts: RequestsThroughCuts | undefined;
  private readonly requesters: readonly Requester[];
  private readonly tally: TimesTally;
  private readonly hostPageOf: (address: number) => number;
  private issued = 0;

  constructor(
    private readonly rig: Rig,
    private readonly streams: readonly RequestStream[],
    private readonly options: PlayOptions,
  ) {
    this.requests = new HostRequests(rig, options.checker);
    this.cuts =
      options.faults &&
      new RequestsThroughCuts(options.faults.injector, this.requests, (tag, status) =>
        options.accesses?.restate(tag, status),
      );
    this.cuts?.expectCuts();
    this.os =
      rig.config.os.model === "none"
        ? undefined
        : new OperatingSystem(streams, rig.config, (frame) => this.requests.fill(frame));
    const maps: readonly AddressMap[] = this.os?.processes ?? createAddressMaps(streams, rig.config);
    this.hostPageOf = (address) => maps[0].pageOf(address, 0, 0);
    this.requesters = streams.map((stream, number) => new Requester(number, stream, maps[number], rig.config));
    this.tally = new TimesTally(this.requesters.map(({ pacer }) => pacer));
    this.lookAhead = new LookAhead(rig, streams, options);
    rig.emulator.clock.observer = this;
    options.accesses?.begin(rig.emulator.monitor.causeNames);
  }

  async play(): Promise<Served> {
    const { streams, rig, requests } = this;
    const playing: Requester[] = [];
    for (const requester of this.requesters) if (await requester.refill()) playing.push(requester);
    await this.playToEnd(playing).finally(() => this.lookAhead.stop());
    this.cuts?.attempt(() => rig.emulator.drain());
    const trailingInstructions = streams.map((stream) => stream.trailingInstructions?.() ?? 0);
    const times = this.tally.finish(rig.emulator, trailingInstructions);
    return { rig, requests, times, paging: this.os?.report, faults: this.options.faults };
  }

  completed(access: Access): void {
    if (access.kind === "boot") return;
    this.cuts?.completed(access);
    this.options.accesses?.completed(access);
    this.options.waveform?.completed(access);
    // Last, because a tally takes the cycles out of the access.
    this.tally.completed(access);
  }

  private async playToEnd(playing: Requester[]): Promise<void> {
    while (playing.length > 0) {
      const exhausted = this.playUntilBatchEnds(playing);
      this.lookAhead.touchMemory();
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
      this.lookAhead.reach(requester.batch, requester.position);
      this.issue(requester);
      if (!requester.advance()) return requester;
    }
  }

  /** Lets time pass for as long as a stalled core may still be ready before the others. */
  private nextReady(playing: readonly Requester[], first: number): number {
    for (;;) {
      const turn = earliestFrom(playing, first);
      const { readyCycle } = playing[turn].pacer;
      if (readyCycle !== NEVER && (playing.length === 1 || !playing.some(isStalled))) return turn;
      const { events, flow } = this.rig.emulator.clock.timing as Timing;
      if (readyCycle !== NEVER && readyCycle <= events.nextAt) return turn;
      if (this.cuts) this.cuts.attempt(() => flow.wait());
      else flow.wait();
    }
  }

  private issue(requester: Requester): void {
    const { batch, position, number } = requester;
    const { readyCycle } = requester.pacer;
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
    emulator.beginAccess(isWrite ? "write" : "read", index, requester.pacer.readyCycle);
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
    access.source = requester.number;
    requester.pacer.noteTaken(access);
    this.options.waveform?.began(batch.address[position], batch.size[position]);
  }
}

function isStalled({ pacer }: Requester): boolean {
  return pacer.readyCycle === NEVER;
}

function earliestFrom(playing: readonly Requester[], first: number): number {
  if (playing.length === 1) return 0;
  let earliest = first % playing.length;
  for (let step = 1; step < playing.length; step++) {
    const other = (first + step) % playing.length;
    if (playing[other].pacer.readyCycle < playing[earliest].pacer.readyCycle) earliest = other;
  }
  return earliest;
}
