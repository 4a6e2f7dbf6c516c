import { copyWords } from "../../../hal/bits.js";
import { Cause } from "../../../hal/causes.js";
import { DRAM_TRANSFER_WORDS } from "../../../hal/dram.js";
import type { Context } from "../../runtime/context.js";
import { DramTable } from "../../runtime/dram-table.js";
import { Loop } from "../../runtime/loop.js";
import type { Levels } from "./levels.js";
import { MissRoutine } from "./miss-routine.js";
import { PageLists } from "./page-lists.js";
import { PageRecord, PageState, RECORD_WORDS, shapeOfRecords } from "./page-record.js";
import type { Lookup, ReadPath } from "./read-path.js";

/** The DRAM region with a record for each page. Its last word is 1 once any page is not healthy. */
export const DIRECTORY_REGION = "repram.directory";

const RECORDS_PER_TRANSFER = DRAM_TRANSFER_WORDS / RECORD_WORDS;

/** Owns the page records. Every change goes through here, which keeps the filter, caches and lists in step. */
export class Directory {
  readonly lookup: Lookup;
  readonly lists: PageLists;

  private readonly records: DramTable;
  private readonly anyFaultyOffset: number;
  private readonly transfer: Int32Array;
  private readonly scanned: PageRecord;
  private readonly bootScan: Loop;

  constructor(
    private readonly context: Context,
    levels: Levels,
    readPath: ReadPath,
  ) {
    this.anyFaultyOffset = context.geometry.pages * RECORD_WORDS;
    this.records = new DramTable(
      context,
      DIRECTORY_REGION,
      this.anyFaultyOffset + 1,
      Cause.mappingMiss,
      shapeOfRecords(context.geometry.pages, context.geometry),
    );
    this.lookup = readPath.createLookup(context, new MissRoutine(context, this.records.region), levels.secondLevel);
    this.lists = new PageLists(context, levels.hasFirstLevel);
    this.transfer = context.sram.words("directory.transfer", DRAM_TRANSFER_WORDS);
    this.scanned = this.claimRecord("directory.scanned");
    this.bootScan = new Loop(context, "directory.bootScan", context.geometry.pages, Cause.boot);
  }

  /** Working space for one record. */
  claimRecord(name: string): PageRecord {
    return new PageRecord(this.context.sram.words(name, RECORD_WORDS, shapeOfRecords(1, this.context.geometry)));
  }

  boot(): void {
    this.lookup.boot();
    this.lists.boot();
    if (this.records.get(this.anyFaultyOffset) === 0) return;
    const { pages } = this.context.geometry;
    for (let first = 0; first < pages; first += RECORDS_PER_TRANSFER) {
      const count = Math.min(RECORDS_PER_TRANSFER, pages - first);
      this.records.load(first * RECORD_WORDS, this.transfer, count * RECORD_WORDS);
      this.bootScan.turn(count);
      for (let index = 0; index < count; index++) {
        copyWords(this.transfer, index * RECORD_WORDS, this.scanned.words, 0, RECORD_WORDS);
        if (this.scanned.state === PageState.healthy) continue;
        this.lookup.noteFaulty(first + index);
        this.lists.enlist(first + index, this.scanned);
      }
    }
  }

  /** Reads a record from the table itself, and leaves the caches alone. */
  load(page: number, into: PageRecord): void {
    this.records.load(page * RECORD_WORDS, into.words, RECORD_WORDS);
  }

  /** Adds a page's new record to the open transaction. */
  stage(page: number, record: PageRecord): void {
    const { transaction } = this.context;
    for (let word = 0; word < RECORD_WORDS; word++) {
      transaction.stage(this.records, page * RECORD_WORDS + word, record.words[word]);
    }
    this.lookup.noteChange(page);
    this.lists.delist(page);
    this.lists.enlist(page, record);
  }

  /** Commits the open transaction, with the records that were staged. */
  commit(): void {
    this.context.transaction.stage(this.records, this.anyFaultyOffset, 1);
    this.context.transaction.commit();
  }

  update(page: number, record: PageRecord): void {
    this.stage(page, record);
    this.commit();
  }
}
