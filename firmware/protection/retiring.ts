import { t } from "typescript-fsm";
import { NONE } from "../../hal/geometry.js";
import type { Counter, PageState } from "../../hal/monitor.js";
import { Status } from "../../hal/status.js";
import type { Context } from "../runtime/context.js";
import { defineEvents, Machine } from "../runtime/machine.js";
import type { Line } from "../stage.js";
import { CodedLines } from "./coded-lines.js";
import type { LineCode } from "./codes/line-code.js";
import type { Protection } from "./protection.js";
import { Verifier } from "./verifier.js";
import { WriteJournal } from "./write-journal.js";

const Event = defineEvents("write", "redo", "journaled", "stored", "failed");

/** Verifies every write, and gives a page up at the first one that its line code cannot hold. */
export class RetiringScheme implements Protection {
  private readonly journal: WriteJournal;
  private readonly lines: CodedLines;
  private readonly machine: Machine;
  private readonly retiredPages: Counter;
  private readonly retired: PageState;

  constructor(
    private readonly context: Context,
    code: LineCode,
  ) {
    this.journal = new WriteJournal(context, { overlaps: true });
    this.lines = new CodedLines(context, code, new Verifier(context, code.retries));
    this.retiredPages = context.monitor.counter("protection.retiredPages");
    this.retired = context.monitor.pageState("retired");
    this.machine = new Machine(context, {
      name: "codedWrite",
      events: Event,
      maxSteps: 3,
      rows: [
        t("idle", Event.write, "journaling", () => this.begin()),
        t("idle", Event.redo, "storing", () => this.store()),
        t("journaling", Event.journaled, "storing", () => this.store()),
        t("storing", Event.stored, "idle", () => this.finish()),
        t("storing", Event.failed, "idle", () => this.hold()),
      ],
    });
  }

  boot(): void {
    for (let isCut = this.journal.boot(); isCut; isCut = this.journal.resumeNext()) this.machine.run(Event.redo);
  }

  read(page: number, line: number, into: Line): Status {
    return this.journal.readHeld(page, line, into) ? Status.ok : this.lines.read(page, line, into);
  }

  write(page: number, line: number, from: Line): Status {
    if (this.journal.holds(page)) return Status.pageFailed;
    this.journal.prepare(page, line, from);
    return this.machine.run(Event.write) === Event.stored ? Status.ok : Status.pageFailed;
  }

  failedPage(): number {
    return this.journal.anyHeldPage();
  }

  release(page: number): void {
    this.journal.stageDrop(page);
    this.context.transaction.commit();
  }

  recycledPage(): number {
    return NONE;
  }

  claim(): void {}

  private begin(): number {
    this.journal.begin(false);
    return Event.journaled;
  }

  private store(): number {
    const { page, line, record } = this.journal;
    return this.lines.write(page, line, record) ? Event.stored : Event.failed;
  }

  private finish(): number {
    this.journal.finish();
    return NONE;
  }

  private hold(): number {
    if (!this.journal.holds(this.journal.page)) this.retiredPages.add(1);
    this.journal.hold();
    this.retired.enter(this.journal.page);
    return NONE;
  }
}
