import {
  Cause, type Context, DramTable, defineEvents, defineLeveler, FrameLines, type Leveler, type Line, Machine,
  type MoveKind, NONE, rest, type Sparing, type Status, t,
} from "chalco/firmware";

const Event = defineEvents("due", "copied", "refused");

/** A page moves to the one free frame, with its lines turned by one more place. Its old frame is then the free one. */
class Shifter implements Leveler {
  private readonly lines: FrameLines;
  private readonly pages: number;
  private readonly linesPerPage: number;
  /** By page, its line 0 among the frames. It is kept XORed with the first one, since DRAM starts as zeros. */
  private readonly starts: DramTable;
  private readonly writes: DramTable;
  /** The free frame, counted down from the last. It is in SRAM, with a copy in DRAM for boot. */
  private readonly free: Int32Array;
  private readonly stored: DramTable;
  private readonly registers: { page: number; newStart: number };
  private readonly shifts: MoveKind;
  private readonly machine: Machine;

  constructor(private readonly context: Context, frames: Sparing, private readonly interval: number) {
    this.lines = new FrameLines(context, frames);
    this.pages = context.settings.layout.hostPages;
    this.linesPerPage = context.geometry.linesPerPage;
    this.starts = new DramTable(context, "shifter.starts", this.pages, Cause.leveling);
    this.writes = new DramTable(context, "shifter.writes", this.pages, Cause.leveling);
    this.free = context.sram.words("shifter.free", 1);
    this.stored = new DramTable(context, "shifter.storedFree", 1, Cause.leveling);
    this.registers = context.sram.registers("shifter", { page: NONE, newStart: NONE });
    this.shifts = this.lines.moveKind("shift");
    this.machine = new Machine(context, {
      name: "shifter",
      events: Event,
      maxSteps: 2,
      rows: [
        t("idle", Event.due, "copying", () => this.copy()),
        t("copying", Event.copied, "idle", () => this.switchOver()),
        t("copying", Event.refused, "idle", rest),
      ],
    });
  }

  boot(): void {
    this.stored.load(0, this.free, 1);
  }

  read(page: number, line: number, into: Line): Status {
    return this.lines.read(this.turn(this.startOf(page), line), into);
  }

  write(page: number, line: number, from: Line): Status {
    const writes = (this.writes.get(page) + 1) % this.interval;
    this.writes.set(page, writes);
    this.registers.page = page;
    if (writes === 0) this.lines.runChore(this.machine, Event.due);
    return this.lines.write(this.turn(this.startOf(page), line), from);
  }

  private startOf(page: number): number {
    return this.starts.get(page) ^ (page * this.linesPerPage);
  }

  /** The line so many places on from `start`, round its frame. */
  private turn(start: number, places: number): number {
    return start - (start % this.linesPerPage) + ((start + places) % this.linesPerPage);
  }

  private copy(): number {
    const start = this.startOf(this.registers.page);
    const newStart = (this.pages - this.free[0]) * this.linesPerPage + ((start + 1) % this.linesPerPage);
    this.registers.newStart = newStart;
    for (let line = 0; line < this.linesPerPage; line++) {
      if (!this.lines.copy(this.turn(start, line), this.turn(newStart, line), 1, this.shifts)) return Event.refused;
    }
    return Event.copied;
  }

  /** One transaction, so that a power cut finds the page wholly in its old frame or wholly in its new one. */
  private switchOver(): number {
    const { page, newStart } = this.registers;
    const { transaction } = this.context;
    this.free[0] = this.pages - Math.floor(this.startOf(page) / this.linesPerPage);
    transaction.stage(this.starts, page, newStart ^ (page * this.linesPerPage));
    transaction.stage(this.stored, 0, this.free[0]);
    transaction.commit();
    this.shifts.moves.add(1);
    return NONE;
  }
}

export default defineLeveler({
  name: "shifter",
  settings: { interval: { type: "whole", min: 1, max: 1e6, default: 1000, stress: [5, 40] } },
  extraLines: (_settings, { linesPerPage }) => linesPerPage,
  create: (context, frames, { interval }) => new Shifter(context, frames, interval),
});
