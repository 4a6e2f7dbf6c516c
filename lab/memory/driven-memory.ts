import type { PowerSupply } from "../../emulator/power.js";
import type { Access, AccessObserver } from "../../emulator/timing/access.js";
import { NEVER } from "../../emulator/timing/events.js";
import { LINE_WORDS } from "../../firmware/stage.js";
import { Status } from "../../hal/status.js";
import { InputError, need } from "../base/input-error.js";
import type { TextSink } from "../base/io/text-sink.js";
import { finishAtOnce } from "../base/work.js";
import { geometryOf } from "../config/derive.js";
import type { Config } from "../config/schema.js";
import { RequestsThroughCuts } from "../engine/cuts.js";
import { HostRequests } from "../engine/host-requests.js";
import { ReadChecker } from "../engine/read-checker.js";
import { buildResult, type RunResult } from "../engine/result.js";
import { TimesTally } from "../engine/times.js";
import { startAtAge } from "../rig/aging/start.js";
import { FaultInjector } from "../rig/faults/injector.js";
import { type Fault, isCutAtCycle, type LoadedScenario } from "../rig/faults/scenario.js";
import { FaultScript } from "../rig/faults/script.js";
import { type HostStatus, hostStatus } from "../rig/host-status.js";
import { AsTheyAre } from "../traces/address-map.js";
import { LineWalk } from "../traces/line-walk.js";
import type { TraceDescription } from "../traces/open.js";
import { checkBytes, checkedFault, checkRange, checkWhole, refuse, scenarioOf } from "./given.js";
import type { Completion, Submission } from "./interface.js";
import { Outstanding } from "./outstanding.js";
import { applyPatch, PokedBytes } from "./poked-bytes.js";
import { record } from "./recording.js";
import { Request } from "./request.js";
import { Timeline } from "./timeline.js";

/** As in `run`. Cycle counts stay exact well past it. */
const MOST_CYCLE = 2 ** 52;

export interface DrivenOptions {
  readonly scenario?: LoadedScenario;
  /** Takes the recording. */
  readonly record?: Pick<TextSink, "write">;
  /** Whether the host may cut the power at a cycle while requests are in flight. */
  readonly powerCuts?: boolean;
}

/** Serves a host's requests on the engine of `run`. `Memory` describes the calls. */
export class DrivenMemory implements AccessObserver {
  /** Stays set if an error has left a request half taken. */
  isTaking = false;

  private readonly injector: FaultInjector;
  private readonly power: PowerSupply;
  private readonly faults: FaultScript;
  private readonly checker: ReadChecker;
  private readonly requests: HostRequests;
  private readonly cuts: RequestsThroughCuts;
  private readonly timeline: Timeline;
  private readonly walk: LineWalk;
  private readonly tally = new TimesTally();
  private readonly open = new Outstanding();
  private readonly poked = new PokedBytes();
  private hasWritten = false;
  private hasData = false;

  constructor(
    private readonly config: Config,
    private readonly options: DrivenOptions,
  ) {
    const injector = finishAtOnce(startAtAge(config, (aging) => new FaultInjector(config, aging)));
    const { emulator } = injector.rig;
    this.injector = injector;
    this.power = emulator.power;
    this.faults = new FaultScript(injector, options.scenario ?? scenarioOf([]));
    this.checker = new ReadChecker(geometryOf(config).linesPerPage, config.seed);
    this.requests = new HostRequests(injector.rig, this.checker, true);
    this.cuts = new RequestsThroughCuts(injector, this.requests);
    this.timeline = new Timeline(emulator, this.cuts, ({ request }) => {
      if (request) this.open.complete(request as Request, this.timeline.now);
    });
    this.walk = new LineWalk(new AsTheyAre("the host", config), config.pcm.pageSize);
    emulator.clock.observer = this;
    this.power.mayFailAtAnyCycle ||= options.powerCuts ?? false;
    if (options.powerCuts || options.scenario?.faults.some(({ fault }) => fault === "power-cut"))
      this.cuts.expectCuts();
    this.faults.injectDue(0, this.hostPageOf);
  }

  get now(): number {
    return this.timeline.now;
  }

  get nextCycle(): number {
    const { open, timeline } = this;
    timeline.foresee();
    return Math.max(Math.min(open.firstCompletion, timeline.nextCycle(open.hasIncomplete)), timeline.now);
  }

  get outstanding(): number {
    return this.open.count;
  }

  submit(given: Submission): boolean {
    const request = this.receive(given);
    if (!this.timeline.offer(request.isWrite)) return false;
    this.take(request, this.now);
    return true;
  }

  enqueue(given: Submission): number {
    const request = this.receive(given);
    this.take(request, this.timeline.readyCycleOf(request.isWrite));
    return request.arrival;
  }

  advanceTo(cycle: number): Completion[] {
    const { timeline } = this;
    if (cycle === NEVER) timeline.drain();
    else timeline.moveTo(this.checkedCycle(cycle));
    timeline.foresee();
    timeline.noteTurn();
    return this.open.handOut(timeline.now);
  }

  advanceUntilCompletion(limit = NEVER): Completion[] {
    const { timeline, open } = this;
    if (limit !== NEVER) this.checkedCycle(limit);
    for (;;) {
      timeline.foresee();
      if (open.firstCompletion <= timeline.now || timeline.now === limit) break;
      if (timeline.isWaitingForRoom ? timeline.hasMadeRoom() : limit === NEVER && open.count === 0) break;
      const next = Math.min(timeline.leaveCycle(), open.firstCompletion, limit);
      if (next !== NEVER) timeline.moveTo(next);
      else if (!timeline.flush()) throw new Error("the timing model waits for something that can never happen");
    }
    return this.advanceTo(timeline.now);
  }

  peek(address: number, length: number): { status: HostStatus; data: Uint8Array } {
    checkRange(address, length, this.config);
    const data = new Uint8Array(length);
    let status: Status = Status.ok;
    this.injector.inspect((read) =>
      this.gather(address, data, (page, line) => {
        const found = read(page, line);
        if (found.status !== Status.ok) status = Status.uncorrectable;
        return found.data;
      }),
    );
    const patch = this.poked.within(address, length);
    if (patch) applyPatch(patch, data);
    return { status: hostStatus(status), data };
  }

  poke(address: number, data: Uint8Array, mask?: Uint8Array): void {
    checkBytes(data, mask);
    checkRange(address, data.length, this.config);
    this.poked.put(address, data, mask);
  }

  inject(given: Fault): void {
    const fault = checkedFault(given, this.config);
    if (isCutAtCycle(fault)) this.checkMayCut();
    if (fault.fault === "power-cut") this.cuts.expectCuts();
    this.injector.inject(fault, this.hostPageOf);
    this.faults.injected++;
  }

  cutPower(cycle = this.now, tear = 0): number {
    this.checkedCycle(cycle);
    checkedFault({ fault: "power-cut", tear }, this.config);
    this.checkMayCut();
    this.cuts.expectCuts();
    this.faults.injected++;
    return this.injector.cutAt(cycle, tear);
  }

  finish(): RunResult {
    const { injector, requests } = this;
    const faults = this.options.scenario || this.faults.injected > 0 ? this.faults : undefined;
    this.timeline.drain();
    const times = this.tally.finish(injector.rig.emulator);
    const trace: TraceDescription = {
      name: "requests",
      format: "host",
      addresses: "physical",
      pacing: "timestamps",
      cached: false,
      timeUnit: "cycles",
      timeUnitAssumed: false,
      ...(this.hasData && { hasData: true }),
    };
    return buildResult({ rig: injector.rig, requests, times, faults }, [trace], undefined);
  }

  completed(access: Access): void {
    const request = access.request as Request | undefined;
    if (request === undefined) return;
    this.cuts.completed(access);
    this.open.complete(request, access.completion);
    if (this.power.mayFailAtAnyCycle && request.isWrite && request.status === Status.ok) this.overtake(request);
    this.tally.completed(access);
  }

  private overtake(write: Request): void {
    for (const { access } of this.timeline.timing.flow.gate.all) {
      const other = access?.request as Request | undefined;
      if (other?.isWrite && other.tag < write.tag) other.yieldTo(write);
    }
  }

  /** Checks a submission, and moves time to it. */
  private receive(given: Submission): Request {
    const request = new Request(given, this.config, this.walk);
    const cycle = given.cycle === undefined ? this.now : this.checkedCycle(given.cycle);
    if (this.open.has(request.id))
      throw new InputError(`id ${request.id} is in use: it is free again once its completion has been handed out`);
    this.timeline.moveTo(cycle);
    return request;
  }

  private take(request: Request, ready: number): void {
    const { poked, options } = this;
    const { isWrite, address, length } = request;
    this.isTaking = true;
    const tracedCycle = this.timeline.noteTaken(isWrite, ready);
    if (options.record) record(options.record, tracedCycle, request, this.recordedData(request));
    if (isWrite && this.power.mayFailAtAnyCycle) request.copyBytes();
    if (isWrite) this.noteWrite(request);
    this.open.add(request);
    const status = this.cuts.serve(request.tag, ready, request);
    if (!poked.isEmpty && !isWrite) request.patch = poked.within(address, length);
    if (!poked.isEmpty && isWrite && status === Status.ok) poked.remove(address, length, request.mask);
    // `run` too injects an access's faults as soon as the one before it has been served.
    if (this.faults.left > 0) this.faults.injectDue(request.tag + 1, this.hostPageOf);
    this.isTaking = false;
  }

  /** `run` has cells wear by their real flips if a trace brings data. Here the first write has to tell. */
  private noteWrite({ data }: Request): void {
    if (data && !this.hasWritten) this.injector.rig.wearByFlips();
    this.hasWritten = true;
    this.hasData ||= data !== undefined;
  }

  /** A trace has no byte enables, so it gets what the bytes are to hold. */
  private recordedData({ address, data, mask }: Request): Uint8Array | undefined {
    if (!data || !mask) return data;
    const merged = new Uint8Array(data.length);
    const words = new Int32Array(LINE_WORDS);
    this.gather(address, merged, (page, line) => {
      this.checker.recall(page, line, words);
      return words;
    });
    applyPatch({ data, mask }, merged);
    return merged;
  }

  private gather(address: number, into: Uint8Array, wordsOf: (page: number, line: number) => Int32Array): void {
    const { walk } = this;
    walk.start(address, into.length, 0, 0);
    walk.destination = into;
    while (walk.next()) walk.deliver(wordsOf(walk.page, walk.line));
  }

  private checkedCycle(cycle: number): number {
    checkWhole("cycle", cycle);
    if (cycle > MOST_CYCLE) refuse("cycle must be at most 2^52", cycle);
    if (cycle < this.now) throw new InputError(`time cannot go backwards, from cycle ${this.now} to cycle ${cycle}`);
    return cycle;
  }

  /** A write can be taken back only if it was made with that in view. */
  private checkMayCut(): void {
    const { graph, events } = this.timeline.timing;
    need(
      this.power.mayFailAtAnyCycle || graph.live.every(({ end }) => end <= events.now),
      "to cut the power at a cycle while work is in flight, create the memory with the option powerCuts, or serve with --power-cuts",
    );
  }

  private readonly hostPageOf = (address: number): number => Math.floor(address / this.config.pcm.pageSize);
}
