import { ControllerHalted } from "../../emulator/halt.js";
import { LINE_WORDS } from "../../firmware/stage.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import { Status } from "../../hal/status.js";
import { startAtAge } from "../aging/start.js";
import type { Config } from "../config/schema.js";
import { FaultInjector } from "../faults/injector.js";
import type { Fault, ScriptedAccess } from "../faults/scenario.js";
import { stagesOf } from "../stages/entries.js";
import { finishAtOnce } from "../study.js";
import { Failure } from "./failure.js";
import { brokenInvariants } from "./invariants.js";
import { FlipPromises } from "./promises.js";
import { fillWithData, Promised, Shadow } from "./shadow.js";
import { Tables } from "./tables.js";

export type Step = Fault | ScriptedAccess;

/** Everything is also checked after each recovery, and at the end. */
const ACCESSES_BETWEEN_CHECKS = 2000;

/** One device under test. It takes accesses and faults, and stops at the first broken promise. */
export class Trial {
  readonly injector: FaultInjector;
  readonly tables: Tables;
  readonly shadow: Shadow;
  /** All that it has been given, which replays it. */
  readonly steps: Step[] = [];
  accesses = 0;
  /** By kind, the faults of each class of promise. */
  readonly faults = new Map<Fault["fault"], [survive: number, report: number, nothing: number]>();
  /** Scripted faults whose access never came, because the device had worn out. */
  faultsNotReached = 0;
  failure: Failure | undefined = undefined;

  private readonly flips: FlipPromises;
  readonly verifies: boolean;
  private readonly linesPerPage: number;
  private readonly data = new Int32Array(LINE_WORDS);
  private leftPromiseInAccess = false;
  private accessOfLastReadFlip = -1;

  constructor(readonly config: Config) {
    this.injector = finishAtOnce(startAtAge(config, (aging) => new FaultInjector(config, { ...aging, untimed: true })));
    const { rig, cells } = this.injector;
    this.tables = new Tables(rig);
    this.shadow = new Shadow(config.capacity / LINE_BYTES);
    this.flips = new FlipPromises(this.injector, this.tables, this.shadow);
    this.verifies = stagesOf(config).scheme.verifies;
    this.linesPerPage = config.pcm.pageSize / LINE_BYTES;
    if (!this.verifies) cells.array.onDeath = () => this.shadow.excuseAll(true);
    // A leveler's own frames may hold weaker cells than those that the age was reckoned from.
    if (!this.verifies && rig.aging) this.shadow.excuseAll(true);
    cells.onReadFlip = (spot, flipped) => {
      const promised = this.flips.onRead(spot, flipped, this.accessOfLastReadFlip !== this.accesses);
      this.accessOfLastReadFlip = this.accesses;
      this.leftPromiseInAccess ||= promised === Promised.nothing;
      this.count("read-flip", promised);
    };
  }

  get isReadOnly(): boolean {
    return this.injector.rig.controller.sparing.isReadOnly;
  }

  /** Returns false once the trial has failed. */
  take(step: Step): boolean {
    this.steps.push(step);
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
      if (!this.failure) this.checkEverything();
    } catch (error) {
      this.fail(error);
    }
    return this;
  }

  private inject(fault: Fault): void {
    const { spot, flipped } = this.injector.inject(fault, (address) => Math.floor(address / this.config.pcm.pageSize));
    if (spot && flipped.length > 0) {
      this.count(fault.fault, this.flips.atRest(spot, flipped));
    } else if (fault.fault !== "read-flip" && fault.fault !== "power-cut") {
      this.count(fault.fault, this.verifies ? Promised.survive : Promised.nothing);
    }
    const lasts = fault.fault !== "flip" && fault.fault !== "read-flip" && fault.fault !== "power-cut";
    if (lasts && !this.verifies) this.shadow.excuseAll(true);
  }

  private access(access: ScriptedAccess): void {
    const hostLine = Math.floor(("read" in access ? access.read : access.write) / LINE_BYTES);
    const wasReadOnly = this.isReadOnly;
    let wasCut = false;
    try {
      if ("read" in access) this.read(hostLine);
      else this.write(hostLine, access.data);
    } catch (error) {
      wasCut = this.injector.recoverFrom(error);
      if (!wasCut) throw error;
      this.noteCut(hostLine);
    }
    // The write in which a flip fell has been acknowledged since, and is not to be trusted for that.
    if (this.leftPromiseInAccess) this.flips.leavePromise();
    this.leftPromiseInAccess = false;
    const isCheckDue = ++this.accesses % ACCESSES_BETWEEN_CHECKS === 0;
    if (wasCut || isCheckDue || this.isReadOnly !== wasReadOnly) this.checkEverything();
  }

  private read(hostLine: number): void {
    const status = this.injector.rig.read(
      Math.floor(hostLine / this.linesPerPage),
      hostLine % this.linesPerPage,
      this.data,
      0,
    );
    this.shadow.check(hostLine, status, this.data);
  }

  private write(hostLine: number, data: number): void {
    const wasReadOnly = this.isReadOnly;
    this.data.fill(0);
    fillWithData(this.data, data);
    if (!wasReadOnly) this.shadow.attempt(hostLine, data);
    const status = this.injector.rig.write(
      Math.floor(hostLine / this.linesPerPage),
      hostLine % this.linesPerPage,
      this.data,
      0,
    );
    if (status === Status.ok && wasReadOnly) throw new Failure("brokenInvariants", "a read-only device took a write");
    if (status === Status.ok) this.shadow.acknowledge(hostLine);
    else if (!this.isReadOnly) throw new Failure("brokenInvariants", "a device that is not read-only refused a write");
  }

  /** With no journal, a torn write leaves its line as neither the old data nor the new. */
  private noteCut(hostLine: number): void {
    const isPromised = this.verifies || this.injector.rig.emulator.power.tearSeed === 0;
    if (!isPromised) this.shadow.excuse(hostLine, Promised.nothing);
    this.count("power-cut", isPromised ? Promised.survive : Promised.nothing);
  }

  /** Reads every line and checks every table, and leaves no trace of having done so. */
  private checkEverything(): void {
    const { linesPerPage, shadow } = this;
    this.injector.inspect((read) => {
      const homes = new Set<number>();
      for (let hostLine = 0; hostLine < shadow.lines; hostLine++) {
        const { status, data, spots } = read(Math.floor(hostLine / linesPerPage), hostLine % linesPerPage);
        shadow.check(hostLine, status, data);
        const [home] = spots;
        if (home && homes.size === homes.add(home.page * linesPerPage + home.line).size) {
          throw new Failure("brokenInvariants", `two lines of the host's share line ${home.line} of page ${home.page}`);
        }
      }
    });
    for (const problem of brokenInvariants(this.tables, !this.flips.hasFlipped))
      throw new Failure("brokenInvariants", problem);
  }

  private count(kind: Fault["fault"], promised: Promised): void {
    const counts = this.faults.get(kind) ?? [0, 0, 0];
    counts[promised]++;
    this.faults.set(kind, counts);
  }

  private fail(error: unknown): void {
    if (error instanceof ControllerHalted) this.failure = new Failure("halts", error.message);
    else if (error instanceof Failure) this.failure = error;
    else throw error;
  }
}

export function replay(config: Config, steps: Iterable<Step>): Trial {
  const trial = new Trial(config);
  for (const step of steps) if (!trial.take(step)) break;
  return trial.finish();
}
