import { copyWords } from "../../../hal/bits.js";
import { NONE } from "../../../hal/geometry.js";
import type { Hal } from "../../../hal/hal.js";
import { AssociativeTable } from "../../runtime/associative-table.js";
import { type PageRecord, RECORD_WORDS, shapeOfRecords } from "./page-record.js";

/** Page records near at hand, like a TLB: fully associative, and the least recently used gives way. */
export class MappingCache {
  private readonly tags: AssociativeTable;
  private readonly records: Int32Array;

  constructor(hal: Pick<Hal, "geometry" | "sram" | "monitor">, name: string, entries: number) {
    this.tags = new AssociativeTable(hal, name, entries, hal.geometry.pages);
    this.records = hal.sram.words(`${name}.records`, entries * RECORD_WORDS, shapeOfRecords(entries, hal.geometry));
  }

  /** Fills `into` on a hit. Returns the page's slot, or `NONE`. */
  find(page: number, into: PageRecord): number {
    const slot = this.tags.find(page);
    if (slot === NONE) return NONE;
    this.tags.touch(slot);
    copyWords(this.records, slot * RECORD_WORDS, into.words, 0, RECORD_WORDS);
    return slot;
  }

  /** Returns the slot. */
  insert(page: number, record: PageRecord): number {
    const slot = this.tags.oldest;
    this.tags.assign(slot, page);
    copyWords(record.words, 0, this.records, slot * RECORD_WORDS, RECORD_WORDS);
    return slot;
  }

  invalidate(page: number): void {
    const slot = this.tags.find(page);
    if (slot !== NONE) this.tags.free(slot);
  }
}
