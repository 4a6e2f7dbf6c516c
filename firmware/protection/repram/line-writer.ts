import { t } from "typescript-fsm";
import { copyWords } from "../../../hal/bits.js";
import { Cause } from "../../../hal/causes.js";
import { DATA_WORDS, NONE } from "../../../hal/geometry.js";
import { Status } from "../../../hal/status.js";
import type { Context } from "../../runtime/context.js";
import { defineEvents, Machine } from "../../runtime/machine.js";
import { type PageRecord, PageState, RECORD_WORDS } from "./page-record.js";
import type { Pages } from "./pages.js";

const Event = defineEvents(
  "write",
  "writeWithParity",
  "redo",
  "parityKnown",
  "alone",
  "inGroup",
  "inPair",
  "newFaults",
  "stored",
  "failed",
);

/** Writes one line of a page in any state, through the journal. A write that the cells cannot keep is held there. */
export class LineWriter {
  private readonly target: PageRecord;
  private readonly counted: PageRecord;
  private readonly oldData: Int32Array;
  private readonly registers: { newFaults: number; oldStatus: Status };
  private readonly machine: Machine;

  constructor(
    private readonly context: Context,
    private readonly pages: Pages,
  ) {
    this.target = pages.directory.claimRecord("lineWrite.target");
    this.counted = pages.directory.claimRecord("lineWrite.counted");
    this.oldData = context.sram.words("lineWrite.oldData", DATA_WORDS);
    this.registers = context.sram.registers("lineWrite", { newFaults: 0, oldStatus: Status.ok });
    this.machine = new Machine(context, {
      name: "lineWrite",
      events: Event,
      maxSteps: 5,
      rows: [
        t("idle", Event.write, "journaling", () => this.begin(false)),
        t("idle", Event.writeWithParity, "readingOld", () => this.computeParity()),
        t("idle", Event.redo, "journaling", () => this.route()),
        t("readingOld", Event.parityKnown, "journaling", () => this.begin(true)),
        t("journaling", Event.alone, "storing", () => this.storeAlone()),
        t("journaling", Event.inGroup, "storing", () => this.storeInGroup()),
        t("journaling", Event.inPair, "storing", () => this.storeInPair()),
        t("storing", Event.stored, "idle", () => this.finish()),
        t("storing", Event.failed, "idle", () => this.hold()),
        t("storing", Event.newFaults, "marking", () => this.markInGroup()),
        t("marking", Event.stored, "idle", () => this.finish()),
        t("marking", Event.failed, "idle", () => this.hold()),
      ],
    });
  }

  /** Returns false if the line is held. */
  write(record: PageRecord, page: number, line: number, data: Int32Array): boolean {
    copyWords(record.words, 0, this.target.words, 0, RECORD_WORDS);
    this.pages.journal.prepare(page, line, data, record.isGrouped ? record.member(0) : page);
    return this.machine.run(record.state === PageState.parity ? Event.writeWithParity : Event.write) === Event.stored;
  }

  /** Sees through the write that the journal had under way when the power failed. */
  redo(): void {
    this.pages.directory.load(this.pages.journal.page, this.target);
    this.machine.run(Event.redo);
  }

  /** The new parity goes into the journal because, once the cells are touched, it can no longer be worked out. */
  private computeParity(): number {
    const { journal, groupReader } = this.pages;
    this.registers.oldStatus = groupReader.readForUpdate(this.target, journal.page, journal.line, this.oldData);
    for (let word = 0; word < DATA_WORDS; word++) {
      journal.parity[word] = groupReader.parity[word] ^ this.oldData[word] ^ journal.record[word];
    }
    return Event.parityKnown;
  }

  private begin(withParity: boolean): number {
    this.pages.journal.begin(withParity);
    return this.route();
  }

  private route(): number {
    if (!this.target.isGrouped) return Event.alone;
    return this.target.state === PageState.parity ? Event.inGroup : Event.inPair;
  }

  private storeAlone(): number {
    const { page, line, record } = this.pages.journal;
    return this.pages.codedLines.write(this.pages.homeOf(page, this.target), line, record)
      ? Event.stored
      : Event.failed;
  }

  private storeInGroup(): number {
    const { journal, parityBuffer, markedLines } = this.pages;
    parityBuffer.writeLine(parityBuffer.locate(this.target.group), journal.line, journal.parity);
    this.registers.newFaults = markedLines.program(journal.page, journal.line, journal.record, Cause.pcmWrite);
    // The damage may be in a vector, which no write mends. Failing has the page tested again.
    if (this.registers.oldStatus !== Status.ok) return Event.failed;
    return this.registers.newFaults === 0 ? Event.stored : Event.newFaults;
  }

  /** The peers' vectors are checked before the mark is made, so that a redo finds the same faults still unmarked. */
  private markInGroup(): number {
    const { target } = this;
    const { page, line } = this.pages.journal;
    this.pages.markedLines.beginLine();
    for (let index = 0; index < target.groupSize; index++) {
      if (target.member(index) !== page) this.pages.markedLines.takeMarksOf(target.member(index), line);
    }
    return this.admit(page, this.registers.newFaults) ? Event.stored : Event.failed;
  }

  private storeInPair(): number {
    const { journal, markedLines } = this.pages;
    const { clock } = this.context;
    let fits = true;
    markedLines.beginLine();
    clock.beginOverlap();
    for (let index = 0; index < this.target.groupSize && fits; index++) {
      clock.nextTurn();
      const member = this.target.member(index);
      const cause = index === 0 ? Cause.pcmWrite : Cause.mirrorWrite;
      fits = this.admit(member, markedLines.program(member, journal.line, journal.record, cause));
    }
    clock.endOverlap();
    return fits ? Event.stored : Event.failed;
  }

  /** Returns whether the member can stay in its group with the faults that its line now has. */
  private admit(member: number, newFaults: number): boolean {
    const { directory, journal, markedLines } = this.pages;
    if (!markedLines.admit(member, journal.line)) return false;
    if (newFaults === 0) return true;
    const outer = this.context.clock.beginChore(Cause.recycling);
    directory.load(member, this.counted);
    this.counted.faults += newFaults;
    directory.update(member, this.counted);
    this.context.clock.endChore(outer);
    return this.counted.faults < this.context.settings.repram.retireFaults;
  }

  private finish(): number {
    this.pages.journal.finish();
    return NONE;
  }

  private hold(): number {
    this.pages.journal.hold();
    return NONE;
  }
}
