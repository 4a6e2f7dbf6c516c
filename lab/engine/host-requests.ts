import { LINE_WORDS, type Line } from "../../firmware/stage.js";
import { Cause } from "../../hal/causes.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import { Status } from "../../hal/status.js";
import type { Rig } from "../rig/rig.js";
import type { LineWalk } from "../traces/line-walk.js";
import type { ReadChecker } from "./read-checker.js";

/** Serves the lines of one request after another, with the trace's data or generated data, and counts what comes of them. */
export class HostRequests {
  reads = 0;
  writes = 0;
  lineReads = 0;
  lineWrites = 0;
  refusedWrites = 0;
  uncorrectableReads = 0;
  checkedReads = 0;
  wrongReads = 0;
  /** Told of each line before it is written. */
  onLineWrite: ((page: number, line: number, data: Line) => void) | undefined = undefined;

  private readonly readData = new Int32Array(LINE_WORDS);
  private readonly writeData = new Int32Array(LINE_WORDS);

  /** Without a checker, writes carry zeros and reads go unchecked. */
  constructor(
    private readonly rig: Rig,
    readonly checker: ReadChecker | undefined,
    /** Whether a write of part of a line keeps what the controller reads there, and not what the checker expects. */
    private readonly mergesIntoCells = false,
  ) {}

  read(walk: LineWalk): Status {
    let isReadable = true;
    let isRight = true;
    while (walk.next()) {
      if (this.readLine(walk) !== Status.ok) isReadable = false;
      else if (this.checker && !this.checker.isRight(walk.page, walk.line, this.readData)) isRight = false;
      walk.deliver(this.readData);
      if (!walk.isAtEnd) this.rig.emulator.nextLine();
    }
    this.reads++;
    if (!isRight) this.wrongReads++;
    if (!isReadable) this.uncorrectableReads++;
    else if (this.checker) this.checkedReads++;
    return isReadable ? Status.ok : Status.uncorrectable;
  }

  /** Stops at the first line that is refused. */
  write(walk: LineWalk): Status {
    let status: Status = Status.ok;
    while (status === Status.ok && walk.next()) {
      // Part of a line has to be merged into the rest.
      const isPartial = walk.isPartial;
      if (isPartial && this.readLine(walk) !== Status.ok && this.mergesIntoCells) {
        status = Status.uncorrectable;
        break;
      }
      if (walk.data) this.takeData(walk, isPartial);
      else this.checker?.generate(this.writeData);
      status = this.writeLine(walk.page, walk.line, walk.continues);
      this.lineWrites++;
      if (!walk.isAtEnd) this.rig.emulator.nextLine();
    }
    this.writes++;
    if (status !== Status.ok) this.refusedWrites++;
    return status;
  }

  /** Takes back the counts of a request that is about to be made again. */
  uncount(isWrite: boolean, status: Status, wasWrong: boolean): void {
    if (wasWrong) this.wrongReads--;
    if (isWrite) this.writes--;
    else this.reads--;
    if (isWrite && status !== Status.ok) this.refusedWrites--;
    if (!isWrite && status !== Status.ok) this.uncorrectableReads--;
    if (!isWrite && status === Status.ok && this.checker) this.checkedReads--;
  }

  /** The OS writes a whole page, within the access that faulted. */
  fill(page: number): void {
    const { clock } = this.rig.emulator;
    const outer = clock.beginChore(Cause.paging);
    clock.beginOverlap();
    for (let line = 0; line < this.rig.config.pcm.pageSize / LINE_BYTES; line++) {
      clock.nextTurn(Cause.paging, this.rig.config.logic.turnCycles);
      this.checker?.generate(this.writeData);
      this.writeLine(page, line, line > 0);
    }
    clock.endOverlap();
    clock.endChore(outer);
  }

  private takeData(walk: LineWalk, isPartial: boolean): void {
    if (!this.checker) return;
    if (isPartial) this.checker.recall(walk.page, walk.line, this.writeData);
    walk.mergeData(this.writeData);
    this.checker.adopt(this.writeData);
    if (!isPartial || !this.mergesIntoCells) return;
    this.writeData.set(this.readData);
    walk.mergeData(this.writeData);
  }

  private writeLine(page: number, line: number, continues: boolean): Status {
    this.onLineWrite?.(page, line, this.writeData);
    const status = this.rig.controller.leveler.write(page, line, this.writeData, continues);
    this.checker?.noteWrite(page, line, status === Status.ok);
    return status;
  }

  private readLine({ page, line }: LineWalk): Status {
    this.lineReads++;
    return this.rig.controller.leveler.read(page, line, this.readData);
  }
}
