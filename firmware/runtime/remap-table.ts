import type { Cause } from "../../hal/causes.js";
import { NONE } from "../../hal/geometry.js";
import { bitsFor } from "../../hal/shape.js";
import type { Context } from "./context.js";
import { DramTable } from "./dram-table.js";
import { Loop } from "./loop.js";
import { Misses } from "./misses.js";

/**
 * A map in controller DRAM that starts as the identity, behind a direct-mapped cache. Until an entry has been
 * changed it is bypassed, and costs nothing.
 */
export class RemapTable {
  /** Entries are kept XORed with their index, so that zeros are the identity. One more word says that any changed. */
  private readonly table: DramTable;
  private readonly cachedIndex: Int32Array;
  private readonly cachedValue: Int32Array;
  private readonly misses: Misses;
  private readonly search: Loop;
  private readonly registers: { changed: number };

  /** Values are below `valueLimit`. */
  constructor(
    private readonly context: Context,
    name: string,
    private readonly entries: number,
    valueLimit: number,
    private readonly cause: Cause,
  ) {
    const { sram } = context;
    const ways = context.settings.remapCache.entries;
    const [index, value] = [bitsFor(entries), bitsFor(valueLimit)];
    this.table = new DramTable(context, name, entries + 1, cause, { entries, fields: { value } });
    this.cachedIndex = sram
      .words(`${name}.cachedIndex`, ways, { entries: ways, fields: { valid: 1, index } })
      .fill(NONE);
    this.cachedValue = sram.words(`${name}.cachedValue`, ways, { entries: ways, fields: { value } });
    this.misses = new Misses(context, name, ways, cause);
    this.search = new Loop(context, `${name}.search`, entries, cause);
    this.registers = sram.registers(name, { changed: 0 });
  }

  boot(): void {
    this.registers.changed = this.table.get(this.entries);
  }

  get(index: number): number {
    if (this.registers.changed === 0) return index;
    this.context.clock.spend(this.cause, this.context.settings.remapCache.cycles);
    const way = index & (this.cachedIndex.length - 1);
    if (this.cachedIndex[way] === index) {
      this.misses.hit(way);
    } else {
      this.misses.begin();
      this.cache(index, this.table.get(index) ^ index);
      this.misses.end(way);
    }
    return this.cachedValue[way];
  }

  /** Adds the change to the open transaction. */
  stage(index: number, value: number): void {
    const { transaction } = this.context;
    transaction.stage(this.table, index, value ^ index);
    if (this.registers.changed === 0) transaction.stage(this.table, this.entries, 1);
    this.registers.changed = 1;
    this.cache(index, value);
  }

  /** Searches the whole table, so it is for recovery only. Returns `NONE` if nothing maps to `value`. */
  indexOf(value: number): number {
    for (let index = 0; index < this.entries; index++) {
      this.search.turn();
      if ((this.table.get(index) ^ index) === value) return index;
    }
    return NONE;
  }

  private cache(index: number, value: number): void {
    const way = index & (this.cachedIndex.length - 1);
    this.cachedIndex[way] = index;
    this.cachedValue[way] = value;
  }
}
