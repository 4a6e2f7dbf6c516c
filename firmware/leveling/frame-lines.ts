import { Cause } from "../../hal/causes.js";
import type { Counter } from "../../hal/monitor.js";
import { Status } from "../../hal/status.js";
import type { Context } from "../runtime/context.js";
import type { Machine } from "../runtime/machine.js";
import type { Sparing } from "../sparing/sparing.js";
import { LINE_WORDS, type Line } from "../stage.js";

/** A reason for moving data. Reports list the moves made for each, and the lines that they wrote. */
export interface MoveKind {
  readonly moves: Counter;
  readonly lines: Counter;
}

/** The frames as one run of numbered lines, which is how levelers think of them. */
export class FrameLines {
  private readonly linesPerPage: number;
  private readonly buffer: Line;

  constructor(
    private readonly context: Context,
    private readonly frames: Sparing,
  ) {
    this.linesPerPage = context.geometry.linesPerPage;
    this.buffer = context.sram.words("leveling.buffer", LINE_WORDS);
  }

  numberOf(page: number, line: number): number {
    return page * this.linesPerPage + line;
  }

  read(line: number, into: Line): Status {
    return this.frames.read(Math.floor(line / this.linesPerPage), line & (this.linesPerPage - 1), into);
  }

  write(line: number, from: Line): Status {
    return this.frames.write(Math.floor(line / this.linesPerPage), line & (this.linesPerPage - 1), from);
  }

  moveKind(name: string): MoveKind {
    const { monitor } = this.context;
    return { moves: monitor.counter(`leveling.moves.${name}`), lines: monitor.counter(`leveling.lines.${name}`) };
  }

  /** Runs a machine that moves data, unless the device has turned read-only. */
  runChore(machine: Machine, event: number): void {
    if (this.frames.isReadOnly) return;
    const outer = this.context.clock.beginChore(Cause.leveling);
    machine.run(event);
    this.context.clock.endChore(outer);
  }

  /** Copies onto lines that hold nobody's data. Returns false if the device turned read-only on the way. */
  copy(from: number, to: number, count: number, kind: MoveKind): boolean {
    const { clock, settings } = this.context;
    let isStored = true;
    clock.beginOverlap();
    for (let line = 0; line < count && isStored; line++) {
      clock.nextTurn(Cause.leveling, settings.logic.turnCycles);
      this.read(from + line, this.buffer);
      kind.lines.add(1);
      isStored = this.write(to + line, this.buffer) === Status.ok;
    }
    clock.endOverlap();
    return isStored;
  }
}
