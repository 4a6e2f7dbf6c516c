import { copyWords } from "../../hal/bits.js";
import { Cause } from "../../hal/causes.js";
import { DRAM_TRANSFER_WORDS } from "../../hal/dram.js";
import { DATA_WORDS, NONE } from "../../hal/geometry.js";
import { copyData } from "../../hal/lines.js";
import { bitsFor } from "../../hal/shape.js";
import type { Context } from "../runtime/context.js";
import { DramTable } from "../runtime/dram-table.js";
import { MAX_FAILED_PAGES } from "./protection.js";

const Phase = { empty: 0, writing: 1, held: 2 } as const;

// A slot in DRAM is a record, which is one transfer, and then the line's new parity.
const PAGE = DATA_WORDS;
const LINE = DATA_WORDS + 1;
const PHASE = DATA_WORDS + 2;
const RECORD_WORDS = DATA_WORDS + 3;
const PARITY = DRAM_TRANSFER_WORDS;
const SLOT_WORDS = 2 * DRAM_TRANSFER_WORDS;

/**
 * The intent record of a line write. The data goes here before any cell is touched, so boot can redo a write that
 * was torn. If the cells then fail to take it, the record is *held*: it stands in for the line, to every reader,
 * until the page has moved, or for good if there is nowhere to move it.
 */
export class WriteJournal {
  /** The write that is under way. It starts with the line's data, and can be passed as such. */
  readonly record: Int32Array;
  readonly parity: Int32Array;

  private readonly table: DramTable;
  private readonly heldPage: Int32Array;
  private readonly heldRecords: Int32Array;
  private readonly registers: { slot: number; heldCount: number };

  constructor(private readonly context: Context) {
    const { sram, geometry } = context;
    const fields = {
      data: 32 * DATA_WORDS,
      page: bitsFor(geometry.pages),
      line: bitsFor(geometry.linesPerPage),
      phase: 2,
    };
    const slots = { entries: MAX_FAILED_PAGES, fields: { ...fields, parity: 32 * DATA_WORDS } };
    this.table = new DramTable(context, "journal", MAX_FAILED_PAGES * SLOT_WORDS, Cause.journal, slots);
    this.record = sram.words("journal.record", RECORD_WORDS, { entries: 1, fields });
    this.parity = sram.words("journal.parity", DATA_WORDS);
    this.heldPage = sram.words("journal.heldPage", MAX_FAILED_PAGES).fill(NONE);
    this.heldRecords = sram.words("journal.heldRecords", MAX_FAILED_PAGES * RECORD_WORDS, {
      entries: MAX_FAILED_PAGES,
      fields,
    });
    this.registers = sram.registers("journal", { slot: 0, heldCount: 0 });
  }

  get page(): number {
    return this.record[PAGE];
  }

  get line(): number {
    return this.record[LINE];
  }

  /** Returns whether a write was cut short. If so it is under way again, and the caller must see it through. */
  boot(): boolean {
    let interrupted = NONE;
    for (let slot = 0; slot < MAX_FAILED_PAGES; slot++) {
      this.table.load(slot * SLOT_WORDS, this.record, RECORD_WORDS);
      if (this.record[PHASE] === Phase.held) this.remember(slot);
      if (this.record[PHASE] === Phase.writing) interrupted = slot;
    }
    if (interrupted === NONE) return false;
    this.registers.slot = interrupted;
    this.table.load(interrupted * SLOT_WORDS, this.record, RECORD_WORDS);
    this.table.load(interrupted * SLOT_WORDS + PARITY, this.parity, DATA_WORDS);
    return true;
  }

  /** Fills in `record`. Nothing is stored until `begin`. */
  prepare(page: number, line: number, data: Int32Array): void {
    copyData(data, 0, this.record);
    this.record[PAGE] = page;
    this.record[LINE] = line;
    this.record[PHASE] = Phase.writing;
  }

  begin(withParity: boolean): void {
    const slot = this.registers.heldCount === 0 ? 0 : this.heldPage.indexOf(NONE);
    if (slot === NONE) this.context.monitor.halt("every journal slot holds the line of a failed page");
    this.registers.slot = slot;
    if (withParity) this.table.store(slot * SLOT_WORDS + PARITY, this.parity, DATA_WORDS);
    this.table.store(slot * SLOT_WORDS, this.record, RECORD_WORDS);
  }

  finish(): void {
    this.table.set(this.registers.slot * SLOT_WORDS + PHASE, Phase.empty);
  }

  hold(): void {
    this.table.set(this.registers.slot * SLOT_WORDS + PHASE, Phase.held);
    this.remember(this.registers.slot);
  }

  holds(page: number): boolean {
    return this.registers.heldCount !== 0 && this.heldPage.includes(page);
  }

  /** The page whose line is held in a slot, or `NONE`. */
  pageHeldIn(slot: number): number {
    return this.heldPage[slot];
  }

  anyHeldPage(): number {
    for (let slot = 0; slot < MAX_FAILED_PAGES; slot++) if (this.heldPage[slot] !== NONE) return this.heldPage[slot];
    return NONE;
  }

  /** Copies the line's data to `into` if it is held, and says whether it was. */
  readHeld(page: number, line: number, into: Int32Array): boolean {
    if (!this.holds(page)) return false;
    const at = this.heldPage.indexOf(page) * RECORD_WORDS;
    if (this.heldRecords[at + LINE] !== line) return false;
    copyData(this.heldRecords, at, into);
    return true;
  }

  /** Lets go of the page's held line, if it has one, in the open transaction. */
  stageDrop(page: number): void {
    if (!this.holds(page)) return;
    const slot = this.heldPage.indexOf(page);
    this.context.transaction.stage(this.table, slot * SLOT_WORDS + PHASE, Phase.empty);
    this.heldPage[slot] = NONE;
    this.registers.heldCount--;
  }

  private remember(slot: number): void {
    copyWords(this.record, 0, this.heldRecords, slot * RECORD_WORDS, RECORD_WORDS);
    this.heldPage[slot] = this.page;
    this.registers.heldCount++;
  }
}
