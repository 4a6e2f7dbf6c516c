import type { Spot } from "../../emulator/cells/faulty-cells.js";
import { ControllerHalted } from "../../emulator/halt.js";
import { LINE_WORDS, POISON_WORD } from "../../firmware/stage.js";
import { LINE_BYTES, NONE } from "../../hal/geometry.js";
import { Status } from "../../hal/status.js";
import { startAtAge } from "../aging/start.js";
import { geometryOf } from "../config/derive.js";
import type { Config } from "../config/schema.js";
import { FaultInjector } from "../faults/injector.js";
import type { Fault, ScriptedAccess } from "../faults/scenario.js";
import type { RigOptions } from "../rig.js";
import { stagesOf } from "../stages/entries.js";
import { finishAtOnce } from "../study.js";
import { Failure } from "./failure.js";
import { brokenInvariants } from "./invariants.js";
import { Losses } from "./losses.js";
import { FlipPromises } from "./promises.js";
import { Reach } from "./reach.js";
import { fillWithData, Promised, Shadow } from "./shadow.js";
import { Tables } from "./tables.js";

export type Step = Fault | ScriptedAccess;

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
  accesses = 0;
  /** By kind, the faults of each class of promise. */
  readonly faults = new Map<Fault["fault"], [survive: number, report: number, nothing: number]>();
  /** Scripted faults whose access never came, because the device had worn out. */
  faultsNotReached = 0;
  /** Whether the last access was a read that came back uncorrectable. */
  hasJustReported = false;
  failure: Failure | undefined = undefined;
  readonly verifies: boolean;

  private readonly reach: Reach;
  private readonly flips: FlipPromises;
  private readonly losses: Losses;
  private readonly linesPerPage: number;
  private readonly data = new Int32Array(LINE_WORDS);
  /** The line that the last access wrote, if it was acknowledged. */
  private lastWritten: number | undefined = undefined;
  private lastPageProgrammed = NONE;
  private accessesAtFullCheck = 0;

  constructor(readonly config: Config) {
    this.injector = this.start();
    const { rig, cells } = this.injector;
    this.tables = new Tables(rig);
    this.shadow = new Shadow(config.capacity / LINE_BYTES);
    this.reach = new Reach(this.injector, this.tables, this.shadow);
    this.flips = new FlipPromises(this.injector, this.tables, this.shadow, this.reach);
    this.losses = new Losses(this.tables);
    this.verifies = stagesOf(config).scheme.verifies;
    this.linesPerPage = config.pcm.pageSize / LINE_BYTES;
    cells.onReadFlip = (spot, flipped) => {
      this.losses.noteUpset(spot.page);
      this.count("read-flip", this.flips.onRead(spot, flipped));
    };
    cells.onWrite = (spot, isLost) => {
      this.reach.noteWrite(spot);
      this.lastPageProgrammed = spot.page;
      if (isLost) this.losses.noteLostWrite(spot.page);
      if (isLost && !this.verifies) this.reach.doubt(spot);
    };
    this.injector.onCut = () => {
      if (rig.emulator.power.tearSeed !== 0) this.losses.noteUpset(this.lastPageProgrammed);
    };
    if (!this.verifies) cells.array.onDeath = (page, line) => this.reach.spoil({ page, line });
    if (!this.verifies && rig.aging) this.spoilWornLines();
  }

  get isReadOnly(): boolean {
    return this.injector.rig.controller.sparing.isReadOnly;
  }

  /** Returns false once the trial has failed. */
  take(step: Step): boolean {
    if (this.failure) return false;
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
      if (this.failure) return this;
      this.check(true);
      for (const problem of this.losses.needless()) throw new Failure("brokenInvariants", problem);
    } catch (error) {
      this.fail(error);
    }
    return this;
  }

  /** A halt on the way to its age fails the trial like any other, and leaves it a fresh device. */
  private start(): FaultInjector {
    const build = (aging: RigOptions): FaultInjector => new FaultInjector(this.config, { ...aging, untimed: true });
    try {
      return finishAtOnce(startAtAge(this.config, build));
    } catch (error) {
      this.fail(error);
      return build({});
    }
  }

  private inject(fault: Fault): void {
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
    for (let page = 0; page < geometryOf(this.config).pages; page++) {
      for (const spot of this.linesOf(page)) if (this.tables.hasStuckCell(spot)) this.reach.spoil(spot);
    }
    this.reach.settle();
  }

  private linesOf(page: number): Spot[] {
    return Array.from({ length: this.linesPerPage }, (_, line) => ({ page, line }));
  }

  private access(access: ScriptedAccess): void {
    const hostLine = Math.floor(("read" in access ? access.read : access.write) / LINE_BYTES);
    const wasReadOnly = this.isReadOnly;
    // A request ends at a cut or a refusal, and a shrunk run may have lost its start.
    const mayContinue = this.lastWritten === hostLine - 1;
    this.lastWritten = undefined;
    let readStatus: Status | undefined;
    let wasCut = false;
    try {
      if ("read" in access) readStatus = this.read(hostLine);
      else this.write(hostLine, access.data, mayContinue && access.continues === true);
    } catch (error) {
      wasCut = this.injector.recoverFrom(error);
      if (!wasCut) throw error;
      this.noteCut(hostLine);
    }
    this.flips.endAccess();
    this.reach.settle(this.lastWritten);
    if (readStatus !== undefined) this.shadow.check(hostLine, readStatus, this.data);
    this.hasJustReported = readStatus === Status.uncorrectable;
    if (wasReadOnly && !this.isReadOnly) throw new Failure("brokenInvariants", "a read-only device turned writable");
    const isCheckDue = ++this.accesses % ACCESSES_BETWEEN_CHECKS === 0;
    if (wasCut || isCheckDue || this.isReadOnly !== wasReadOnly) {
      const { lines } = this.shadow;
      this.check(lines <= MOST_LINES_ALWAYS_READ || this.accesses - this.accessesAtFullCheck >= lines);
    }
  }

  private read(hostLine: number): Status {
    return this.injector.rig.read(Math.floor(hostLine / this.linesPerPage), hostLine % this.linesPerPage, this.data, 0);
  }

  private write(hostLine: number, data: number, continues: boolean): void {
    const wasReadOnly = this.isReadOnly;
    this.data[POISON_WORD] = 0;
    fillWithData(this.data, data);
    if (!wasReadOnly) this.shadow.attempt(hostLine, data);
    const page = Math.floor(hostLine / this.linesPerPage);
    const status = this.injector.rig.write(page, hostLine % this.linesPerPage, this.data, 0, continues);
    if (status !== Status.ok) {
      if (!this.isReadOnly) throw new Failure("brokenInvariants", "a device that is not read-only refused a write");
      return;
    }
    if (wasReadOnly) throw new Failure("brokenInvariants", "a read-only device took a write");
    this.shadow.acknowledge(hostLine);
    this.lastWritten = hostLine;
  }

  /** With no journal, a torn write leaves its line as neither the old data nor the new. */
  private noteCut(hostLine: number): void {
    const isPromised = this.verifies || this.injector.rig.emulator.power.tearSeed === 0;
    if (!isPromised) this.shadow.excuse(hostLine, Promised.nothing);
    this.count("power-cut", isPromised ? Promised.survive : Promised.nothing);
  }

  /** Reads every line, or those in use, and checks every table. It leaves no trace of having done so. */
  private check(readsAll: boolean): void {
    const { linesPerPage, shadow } = this;
    if (readsAll) this.accessesAtFullCheck = this.accesses;
    this.injector.inspect((read) => {
      const homes = new Set<number>();
      for (let hostLine = 0; hostLine < shadow.lines; hostLine++) {
        if (!readsAll && !shadow.isUsed(hostLine)) continue;
        const { status, data, spots } = read(Math.floor(hostLine / linesPerPage), hostLine % linesPerPage);
        shadow.check(hostLine, status, data);
        const [home] = spots;
        if (home && homes.size === homes.add(this.reach.numberOf(home)).size) {
          throw new Failure("brokenInvariants", `two lines of the host's share line ${home.line} of page ${home.page}`);
        }
      }
    });
    for (const problem of brokenInvariants(this.tables, (spot) => this.flips.trusts(spot)))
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
