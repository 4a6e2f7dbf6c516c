import type { Spot } from "../../../emulator/cells/faulty-cells.js";
import { ControllerHalted } from "../../../emulator/halt.js";
import { PowerCut } from "../../../emulator/power.js";
import type { Access } from "../../../emulator/timing/access.js";
import { NEVER } from "../../../emulator/timing/events.js";
import { LINE_WORDS, POISON_WORD } from "../../../firmware/stage.js";
import { Cause } from "../../../hal/causes.js";
import { LINE_BYTES, NONE } from "../../../hal/geometry.js";
import { Status } from "../../../hal/status.js";
import { finishAtOnce } from "../../base/work.js";
import type { Config } from "../../config/schema.js";
import { stagesOf } from "../../config/stages/entries.js";
import { startAtAge } from "../../rig/aging/start.js";
import { FaultInjector } from "../../rig/faults/injector.js";
import type { Fault, ScriptedAccess } from "../../rig/faults/scenario.js";
import type { RigOptions } from "../../rig/rig.js";
import { mountOf } from "../../rig/rtl/mount.js";
import type { TransactionLog } from "../../rig/transactions/log.js";
import type { Waveform } from "../../rig/waveform/waveform.js";
import { watchDecisions } from "./decisions.js";
import { Failure } from "./failure.js";
import { InFlight } from "./in-flight.js";
import { brokenAfterFirstWrite, brokenInvariants } from "./invariants.js";
import { Losses } from "./losses.js";
import { FlipPromises } from "./promises.js";
import { Reach } from "./reach.js";
import { fillWithData, Promised, Shadow } from "./shadow.js";
import { Tables } from "./tables.js";

export type Step = Fault | ScriptedAccess;

/** What writes a trial down. It needs time, so an untimed trial then has time too, and one access after another. */
export interface Recorders {
  readonly waveform?: Waveform;
  readonly transactions?: TransactionLog;
}

export interface TrialOptions extends Recorders {
  /** Accesses then come back to back and overlap, and the power can fail at a cycle. */
  readonly isTimed?: boolean;
  /** Only shrinking needs them, and they are most of a run's memory. */
  readonly keepsSteps?: boolean;
}

/** There is also a check after each recovery, and at the end. */
const ACCESSES_BETWEEN_CHECKS = 2000;
/** A larger device has its unused lines read only as often as it takes as many accesses, which bounds the cost. */
const MOST_LINES_ALWAYS_READ = 512;

/** One device under test. It takes accesses and faults, and stops at the first broken promise. */
export class Trial {
  readonly injector: FaultInjector;
  readonly tables: Tables;
  readonly shadow: Shadow;
  /** All that it has been given, which replays it. */
  readonly steps: Step[] = [];
  readonly isTimed: boolean;
  accesses = 0;
  /** The cuts that met more than one write to the PCM. */
  cutsWithWritesInFlight = 0;
  /** By kind, the faults of each class of promise. */
  readonly faults = new Map<Fault["fault"], [survive: number, report: number, nothing: number]>();
  /** Scripted faults whose access never came, because the device had worn out. */
  faultsNotReached = 0;
  /** Whether the last access was a read that came back uncorrectable. */
  hasJustReported = false;
  /** Whether the last access met a power cut. */
  hasJustBooted = false;
  failure: Failure | undefined = undefined;
  readonly verifies: boolean;

  private readonly keepsSteps: boolean;
  private readonly reach: Reach;
  private readonly flips: FlipPromises;
  private readonly losses: Losses;
  private readonly inFlight: InFlight | undefined;
  private readonly waveform: Waveform | undefined;
  private readonly linesPerPage: number;
  private readonly data = new Int32Array(LINE_WORDS);
  /** The line that the last access wrote, if it was acknowledged. */
  private lastWritten: number | undefined = undefined;
  /** The access that turned the device read-only, until it completes. */
  private turningReadOnly: number = NONE;
  private hasWrittenSinceBoot = false;
  private accessesAtFullCheck = 0;

  constructor(
    readonly config: Config,
    { isTimed = false, keepsSteps = true, waveform, transactions }: TrialOptions = {},
  ) {
    this.isTimed = isTimed;
    this.keepsSteps = keepsSteps;
    this.waveform = waveform;
    const hasTime = isTimed || (waveform ?? transactions) !== undefined;
    this.injector = this.start({ untimed: !hasTime, tap: waveform?.tap, rtl: mountOf(config) });
    const { rig, cells } = this.injector;
    waveform?.watch(rig, this.injector);
    transactions?.watch(rig);
    rig.emulator.power.mayFailAtAnyCycle = isTimed;
    if (hasTime) rig.emulator.clock.observer = this;
    this.tables = new Tables(rig);
    this.shadow = new Shadow(config.capacity / LINE_BYTES);
    this.inFlight = isTimed ? new InFlight(this.shadow) : undefined;
    this.reach = new Reach(this.injector, this.tables, this.shadow);
    this.flips = new FlipPromises(this.injector, this.tables, this.shadow, this.reach);
    this.losses = new Losses(this.tables);
    watchDecisions(this.tables, this.losses);
    this.verifies = stagesOf(config).scheme.verifies;
    this.linesPerPage = config.pcm.pageSize / LINE_BYTES;
    cells.onReadFlip = (spot, flipped) => {
      this.losses.noteUpset(spot.page);
      this.count("read-flip", this.flips.onRead(spot, flipped));
    };
    cells.onWrite = (spot, isLost) => {
      this.reach.noteWrite(spot);
      if (isLost) this.losses.noteLostWrite(spot.page);
      if (isLost && !this.verifies) this.reach.doubt(spot);
    };
    rig.emulator.pcm.onTear = (page) => this.losses.noteUpset(page);
    const { onDeath } = cells.array;
    cells.array.onDeath = (page, line) => {
      onDeath?.(page, line);
      if (!this.verifies) this.reach.spoil({ page, line });
    };
    if (!this.verifies && rig.aging) this.spoilWornLines();
  }

  get isReadOnly(): boolean {
    return this.injector.rig.controller.sparing.isReadOnly;
  }

  /** Returns false once the trial has failed. */
  take(step: Step): boolean {
    if (this.failure) return false;
    if (this.keepsSteps) this.steps.push(step);
    try {
      if ("fault" in step) this.inject(step);
      else this.access(step);
    } catch (error) {
      this.fail(error);
    }
    return this.failure === undefined;
  }

  finish(): this {
    try {
      if (this.failure) return this;
      this.drain();
      this.check(true);
      expectNone(this.losses.needless());
    } catch (error) {
      this.fail(error);
    }
    return this;
  }

  completed(access: Access): void {
    if (access.kind === "boot") return;
    this.inFlight?.complete(access.tag);
    if (access.tag === this.turningReadOnly) this.turningReadOnly = NONE;
    this.waveform?.completed(access);
  }

  /** Ends what a failure has left under way, so that a recording is whole. Returns the last cycle. */
  stop(): number {
    const { emulator } = this.injector.rig;
    const { timing } = emulator.clock;
    if (timing) timing.events.deadline = NEVER;
    if (timing?.flow.isInLine) timing.flow.finishAbandoned();
    emulator.clock.overlaps = 0;
    return emulator.drain();
  }

  /** A halt on the way to its age fails the trial like any other, and leaves it a fresh device. */
  private start(options: RigOptions): FaultInjector {
    const build = (aging: RigOptions): FaultInjector => new FaultInjector(this.config, { ...aging, ...options });
    try {
      return finishAtOnce(startAtAge(this.config, build));
    } catch (error) {
      this.fail(error);
      return build({});
    }
  }

  private inject(fault: Fault): void {
    // A cut that took back a write would take a flip on its line back too.
    if (mayFlipAtRest(fault)) this.drain();
    const { spot, flipped } = this.injector.inject(fault, (address) => Math.floor(address / this.config.pcm.pageSize));
    if (spot && flipped.length > 0) {
      this.losses.noteUpset(spot.page);
      this.count(fault.fault, this.flips.atRest(spot, flipped));
    } else if (fault.fault !== "read-flip" && fault.fault !== "power-cut") {
      this.count(fault.fault, this.verifies ? Promised.survive : Promised.nothing);
    }
    if (spot && !this.verifies) {
      if (fault.fault === "stuck" || fault.fault === "dead-line") this.reach.spoil(spot);
      if (fault.fault === "dead-page") for (const each of this.linesOf(spot.page)) this.reach.spoil(each);
    }
    this.reach.settle();
  }

  /** A leveler's own frames may hold weaker cells than those that the age was reckoned from. */
  private spoilWornLines(): void {
    for (let page = 0; page < this.tables.pages; page++) {
      for (const spot of this.linesOf(page)) if (this.tables.hasStuckCell(spot)) this.reach.spoil(spot);
    }
    this.reach.settle();
  }

  private linesOf(page: number): Spot[] {
    return Array.from({ length: this.linesPerPage }, (_, line) => ({ page, line }));
  }

  private access(access: ScriptedAccess): void {
    const { emulator } = this.injector.rig;
    const isRead = "read" in access;
    const hostLine = Math.floor((isRead ? access.read : access.write) / LINE_BYTES);
    const wasReadOnly = this.isReadOnly;
    // A request ends at a cut or a refusal, and a shrunk run may have lost its start.
    const mayContinue = this.lastWritten === hostLine - 1;
    this.lastWritten = undefined;
    this.hasJustReported = false;
    this.hasJustBooted = false;
    let readStatus: Status | undefined;
    try {
      emulator.beginAccess(isRead ? "read" : "write", this.accesses, 0);
      this.waveform?.began(hostLine * LINE_BYTES, LINE_BYTES);
      if (isRead) readStatus = this.read(hostLine);
      else this.write(hostLine, access.data, mayContinue && access.continues === true);
      if (!wasReadOnly && this.isReadOnly) this.turningReadOnly = this.accesses;
      emulator.endAccess();
      if (!this.isTimed && emulator.clock.timing) emulator.drain();
    } catch (error) {
      this.recoverFrom(error, wasReadOnly, hostLine);
      this.hasJustBooted = true;
      this.accesses++;
      this.checkDueLines();
      return;
    }
    this.flips.endAccess();
    this.reach.settle(this.lastWritten);
    if (readStatus !== undefined) this.shadow.check(hostLine, readStatus, this.data);
    this.hasJustReported = readStatus === Status.uncorrectable;
    this.expectReadOnly(wasReadOnly);
    if (++this.accesses % ACCESSES_BETWEEN_CHECKS === 0 || this.isReadOnly !== wasReadOnly) this.checkDueLines();
  }

  private read(hostLine: number): Status {
    const { leveler } = this.injector.rig.controller;
    this.inFlight?.begin(this.accesses, hostLine);
    return leveler.read(Math.floor(hostLine / this.linesPerPage), hostLine % this.linesPerPage, this.data);
  }

  private write(hostLine: number, data: number, continues: boolean): void {
    const { leveler } = this.injector.rig.controller;
    const wasReadOnly = this.isReadOnly;
    this.data[POISON_WORD] = 0;
    fillWithData(this.data, data);
    if (!wasReadOnly) {
      this.inFlight?.begin(this.accesses, hostLine, data);
      this.shadow.attempt(hostLine, data);
    }
    const page = Math.floor(hostLine / this.linesPerPage);
    if (leveler.write(page, hostLine % this.linesPerPage, this.data, continues) !== Status.ok) {
      if (!this.isReadOnly) throw new Failure("brokenInvariants", "a device that is not read-only refused a write");
      return;
    }
    if (wasReadOnly) throw new Failure("brokenInvariants", "a read-only device took a write");
    this.inFlight?.accept();
    this.shadow.acknowledge(hostLine);
    this.lastWritten = hostLine;
    if (!this.hasWrittenSinceBoot) expectNone(brokenAfterFirstWrite(this.tables));
    this.hasWrittenSinceBoot = true;
  }

  /** Lets all accesses complete, unless the power fails first. */
  private drain(): void {
    const wasReadOnly = this.isReadOnly;
    try {
      this.injector.rig.emulator.drain();
    } catch (error) {
      this.recoverFrom(error, wasReadOnly);
      this.checkDueLines();
    }
  }

  /** Boots after a power cut, and throws any other error. `servedLine` is that of the access in the firmware. */
  private recoverFrom(error: unknown, wasReadOnly: boolean, servedLine?: number): void {
    if (!(error instanceof PowerCut)) throw error;
    const { emulator } = this.injector.rig;
    const { interrupted } = error;
    const mustBeReadOnly = wasReadOnly && !(interrupted && this.turningReadOnly !== NONE);
    const cutLines = interrupted ? this.abandon(interrupted) : [servedLine as number];
    this.injector.recoverFrom(error);
    for (const access of interrupted ?? []) this.waveform?.completed(access);
    emulator.drain();
    // With no journal, a torn write leaves its line as neither the old data nor the new.
    const isPromised = this.verifies || emulator.power.tearSeed === 0;
    if (!isPromised) for (const line of cutLines) this.shadow.excuse(line, Promised.nothing);
    this.count("power-cut", isPromised ? Promised.survive : Promised.nothing);
    this.lastWritten = undefined;
    this.hasWrittenSinceBoot = false;
    this.turningReadOnly = NONE;
    this.flips.endAccess();
    this.reach.settle();
    this.expectReadOnly(mustBeReadOnly);
  }

  /** The host gives up the accesses that a cut at a cycle has met. Returns the lines that they were writing. */
  private abandon(interrupted: readonly Access[]): number[] {
    const { clock, probes } = this.injector.rig.emulator;
    if (probes.writesInFlightAtCut > 1) this.cutsWithWritesInFlight++;
    for (const access of interrupted) access.extend(Cause.boot, clock.access.arrival - access.arrival);
    return this.inFlight?.takeBack() ?? [];
  }

  private expectReadOnly(mustBe: boolean): void {
    if (mustBe && !this.isReadOnly) throw new Failure("brokenInvariants", "a read-only device turned writable");
  }

  private checkDueLines(): void {
    const { lines } = this.shadow;
    this.check(lines <= MOST_LINES_ALWAYS_READ || this.accesses - this.accessesAtFullCheck >= lines);
  }

  /** Reads every line, or those in use, and checks every table. It leaves no trace of having done so. */
  private check(readsAll: boolean): void {
    const { linesPerPage, shadow } = this;
    if (readsAll) this.accessesAtFullCheck = this.accesses;
    this.injector.inspect((read) => {
      const isHome = new Uint8Array(this.tables.pages * linesPerPage);
      for (let hostLine = 0; hostLine < shadow.lines; hostLine++) {
        if (!readsAll && !shadow.isUsed(hostLine)) continue;
        const { status, data, spots } = read(Math.floor(hostLine / linesPerPage), hostLine % linesPerPage);
        shadow.check(hostLine, status, data);
        const [home] = spots;
        if (home && isHome[this.reach.numberOf(home)]++ > 0) {
          throw new Failure("brokenInvariants", `two lines of the host's share line ${home.line} of page ${home.page}`);
        }
      }
    });
    expectNone(brokenInvariants(this.tables, (spot) => this.flips.trusts(spot)));
  }

  private count(kind: Fault["fault"], promised: Promised): void {
    const counts = this.faults.get(kind) ?? [0, 0, 0];
    counts[promised]++;
    this.faults.set(kind, counts);
  }

  private fail(error: unknown): void {
    if (error instanceof ControllerHalted) this.failure = new Failure("halts", error.message, { cause: error });
    else if (error instanceof Failure) this.failure = error;
    else throw error;
  }
}

function expectNone(problems: Iterable<string>): void {
  for (const problem of problems) throw new Failure("brokenInvariants", problem);
}

function mayFlipAtRest(fault: Fault): boolean {
  return (
    fault.fault === "flip" || (fault.fault === "stuck" && fault.value !== undefined && fault.from !== "next-write")
  );
}

export function replay(config: Config, steps: Iterable<Step>, options?: TrialOptions): Trial {
  const trial = new Trial(config, options);
  for (const step of steps) if (!trial.take(step)) break;
  return trial.finish();
}
