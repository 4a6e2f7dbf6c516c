import { copyWords } from "../../hal/bits.js";
import { Cause } from "../../hal/causes.js";
import type { Scoreboard } from "../../hal/clock.js";
import { DRAM_TRANSFER_WORDS, type Lane } from "../../hal/dram.js";
import { DATA_WORDS, NONE } from "../../hal/geometry.js";
import { copyData } from "../../hal/lines.js";
import { bitsFor } from "../../hal/shape.js";
import type { Context } from "../runtime/context.js";
import { DramTable } from "../runtime/dram-table.js";
import { laneOf } from "../runtime/lanes.js";
import { Loop } from "../runtime/loop.js";
import { MAX_FAILED_PAGES } from "./protection.js";

/**
 * One cut can meet several lines of a page that fails. The first is `held`, and the others are `alsoHeld` for as long
 * as it is, so that one word lets go of them all.
 */
const Phase = { empty: 0, writing: 1, held: 2, alsoHeld: 3 } as const;

// A slot in DRAM is a record, which is one transfer, and then the line's new parity.
const PAGE = DATA_WORDS;
const LINE = DATA_WORDS + 1;
const PHASE = DATA_WORDS + 2;
const RECORD_WORDS = DATA_WORDS + 3;
const PARITY = DRAM_TRANSFER_WORDS;
const SLOT_WORDS = 2 * DRAM_TRANSFER_WORDS;

/** For a test bench: the first slot of the journal's table whose write boot would redo, or `NONE`. */
export function slotBeingWritten(table: Int32Array): number {
  for (let slot = 0; slot * SLOT_WORDS < table.length; slot++) {
    if (table[slot * SLOT_WORDS + PHASE] === Phase.writing) return slot;
  }
  return NONE;
}

export interface JournalOptions {
  /**
   * Lets writes to different lines be in flight together, each in a slot of its own. They must not depend on each
   * other, and boot must see through all that were cut. Otherwise there is one write in flight.
   */
  readonly overlaps?: boolean;
}

/**
 * The intent records of line writes. The data goes here before any cell is touched, so boot can redo a write that
 * was torn. If the cells then fail to take it, the record is *held*: it stands in for the line, to every reader,
 * until the page has moved, or for good if there is nowhere to move it.
 */
export class WriteJournal {
  /** The write that the firmware is serving. It starts with the line's data, and can be passed as such. */
  readonly record: Int32Array;
  readonly parity: Int32Array;
  /** Writes take the first `ringSlots` in turn. The others serve, one write at a time, when all of those are held. */
  readonly slots: number;

  private readonly ringSlots: number;
  private readonly table: DramTable;
  private readonly inUse: Scoreboard;
  /** By slot, its phase in DRAM, unless that is `writing` for a write that has begun since boot. */
  private readonly phases: Uint8Array;
  private readonly heldPage: Int32Array;
  private readonly heldRecords: Int32Array;
  private readonly scan: Loop;
  private readonly registers: Record<"slot" | "nextInRing" | "lane" | "heldCount" | "hasStaleSlots", number>;

  constructor(
    private readonly context: Context,
    { overlaps = false }: JournalOptions = {},
  ) {
    const { sram, geometry, clock, settings } = context;
    this.ringSlots = overlaps ? settings.logic.journalSlots : 0;
    const entries = this.ringSlots + MAX_FAILED_PAGES;
    this.slots = entries;
    const fields = {
      data: 32 * DATA_WORDS,
      page: bitsFor(geometry.pages),
      line: bitsFor(geometry.linesPerPage),
      phase: 2,
    };
    const stored = { entries, fields: { ...fields, parity: 32 * DATA_WORDS } };
    this.table = new DramTable(context, "journal", entries * SLOT_WORDS, Cause.journal, stored);
    this.inUse = clock.scoreboard("journal.slots", entries, "slots", Cause.journalSlot);
    this.record = sram.words("journal.record", RECORD_WORDS, { entries: 1, fields });
    this.parity = sram.words("journal.parity", DATA_WORDS);
    this.phases = sram.bytes("journal.phases", entries, { entries, fields: { phase: 2 } });
    this.heldPage = sram.words("journal.heldPage", entries).fill(NONE);
    this.heldRecords = sram.words("journal.heldRecords", entries * RECORD_WORDS, { entries, fields });
    this.scan = new Loop(context, "journal.slots", entries, Cause.journal);
    this.registers = sram.registers("journal", { slot: 0, nextInRing: 0, lane: NONE, heldCount: 0, hasStaleSlots: 0 });
  }

  get page(): number {
    return this.record[PAGE];
  }

  get line(): number {
    return this.record[LINE];
  }

  /** Returns whether a write was cut short. If so it is under way again, and the caller must see it through. */
  boot(): boolean {
    for (let slot = 0; slot < this.slots; slot++) {
      this.scan.turn();
      this.table.load(slot * SLOT_WORDS, this.record, RECORD_WORDS);
      this.phases[slot] = this.record[PHASE];
      if (this.phases[slot] >= Phase.held) this.remember(slot);
    }
    for (let slot = 0; slot < this.slots; slot++) {
      if (this.phases[slot] === Phase.alsoHeld && this.firstSlotOf(this.heldPage[slot]) === NONE) this.forget(slot);
    }
    this.emptyStaleSlots();
    return this.resumeNext();
  }

  /** The same for the next write that was cut, once the one before has been finished or held. */
  resumeNext(): boolean {
    const slot = this.phases.indexOf(Phase.writing);
    if (slot === NONE) return false;
    this.phases[slot] = Phase.empty;
    this.registers.lane = NONE;
    this.take(slot);
    this.table.load(slot * SLOT_WORDS, this.record, RECORD_WORDS);
    this.table.load(slot * SLOT_WORDS + PARITY, this.parity, DATA_WORDS);
    return true;
  }

  /**
   * Fills in `record`. Nothing is stored until `begin`. Writes to one line of one `group` are never in flight together;
   * pages whose lines depend on each other must name the same.
   */
  prepare(page: number, line: number, data: Int32Array, group = page): void {
    copyData(data, 0, this.record);
    this.record[PAGE] = page;
    this.record[LINE] = line;
    this.record[PHASE] = Phase.writing;
    const groupLine = group * this.context.geometry.linesPerPage + line;
    this.registers.lane = this.ringSlots === 0 ? NONE : laneOf(this.table.region, groupLine);
  }

  begin(withParity: boolean): void {
    if (this.registers.hasStaleSlots !== 0) this.emptyStaleSlots();
    const slot = this.freeSlot();
    this.take(slot);
    if (withParity) this.table.store(slot * SLOT_WORDS + PARITY, this.parity, DATA_WORDS, this.lane);
    this.table.store(slot * SLOT_WORDS, this.record, RECORD_WORDS, this.lane);
  }

  finish(): void {
    this.end(Phase.empty, this.lane);
  }

  hold(): void {
    const { slot } = this.registers;
    this.phases[slot] = this.holds(this.page) ? Phase.alsoHeld : Phase.held;
    this.end(this.phases[slot], undefined);
    this.remember(slot);
  }

  holds(page: number): boolean {
    return this.registers.heldCount !== 0 && this.heldPage.includes(page);
  }

  /** The page whose line is held in a slot, or `NONE`. */
  pageHeldIn(slot: number): number {
    return this.heldPage[slot];
  }

  anyHeldPage(): number {
    return this.registers.heldCount === 0 ? NONE : this.heldPage[this.phases.indexOf(Phase.held)];
  }

  /** Copies the line's data to `into` if it is held, and says whether it was. */
  readHeld(page: number, line: number, into: Int32Array): boolean {
    if (!this.holds(page)) return false;
    for (let slot = 0; slot < this.slots; slot++) {
      if (this.heldPage[slot] !== page || this.heldRecords[slot * RECORD_WORDS + LINE] !== line) continue;
      copyData(this.heldRecords, slot * RECORD_WORDS, into);
      return true;
    }
    return false;
  }

  /** Lets go of the page's held lines, if it has any, in the open transaction. */
  stageDrop(page: number): void {
    if (!this.holds(page)) return;
    const first = this.firstSlotOf(page);
    this.context.transaction.stage(this.table, first * SLOT_WORDS + PHASE, Phase.empty);
    this.phases[first] = Phase.empty;
    for (let slot = 0; slot < this.slots; slot++) if (this.heldPage[slot] === page) this.forget(slot);
  }

  private get lane(): Lane | undefined {
    return this.registers.lane === NONE ? undefined : this.registers.lane;
  }

  private freeSlot(): number {
    const { registers, ringSlots } = this;
    for (let tries = 0; tries < ringSlots; tries++) {
      const slot = registers.nextInRing;
      registers.nextInRing = slot + 1 === ringSlots ? 0 : slot + 1;
      if (this.heldPage[slot] === NONE) return slot;
    }
    const slot = this.heldPage.indexOf(NONE);
    return slot === NONE ? this.context.monitor.halt("every journal slot holds the line of a failed page") : slot;
  }

  private take(slot: number): void {
    this.registers.slot = slot;
    this.inUse.await(slot, this.context.clock.now);
  }

  private end(phase: number, lane: Lane | undefined): void {
    const { slot } = this.registers;
    this.table.set(slot * SLOT_WORDS + PHASE, phase, lane);
    this.inUse.release(slot, this.context.clock.now);
  }

  private firstSlotOf(page: number): number {
    for (let slot = 0; slot < this.slots; slot++) {
      if (this.heldPage[slot] === page && this.phases[slot] === Phase.held) return slot;
    }
    return NONE;
  }

  private remember(slot: number): void {
    copyWords(this.record, 0, this.heldRecords, slot * RECORD_WORDS, RECORD_WORDS);
    this.heldPage[slot] = this.page;
    this.registers.heldCount++;
  }

  private forget(slot: number): void {
    this.heldPage[slot] = NONE;
    this.registers.heldCount--;
    if (this.phases[slot] === Phase.alsoHeld) this.registers.hasStaleSlots = 1;
  }

  /** Before their page can be held again, which would bring them back. */
  private emptyStaleSlots(): void {
    for (let slot = 0; slot < this.slots; slot++) {
      if (this.phases[slot] !== Phase.alsoHeld || this.heldPage[slot] !== NONE) continue;
      this.table.set(slot * SLOT_WORDS + PHASE, Phase.empty);
      this.phases[slot] = Phase.empty;
    }
    this.registers.hasStaleSlots = 0;
  }
}
