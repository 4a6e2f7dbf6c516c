import { Cause } from "../../../hal/causes.js";
import type { Region } from "../../../hal/dram.js";
import type { Context } from "../../runtime/context.js";
import { type PageRecord, RECORD_WORDS } from "./page-record.js";

/** The service routine, which fetches a record that the mapping caches lack. */
export class MissRoutine {
  constructor(
    private readonly context: Context,
    private readonly records: Region,
  ) {}

  /** Its fixed time includes its read of the table, unless a busy DRAM makes that take longer. */
  fetch(page: number, into: PageRecord): void {
    const { clock, dram, settings } = this.context;
    const arrival = dram.read(
      this.records,
      page * RECORD_WORDS,
      into.words,
      RECORD_WORDS,
      Cause.mappingMiss,
      clock.now,
    );
    clock.spend(Cause.mappingMiss, settings.repram.mappingCache.missCycles);
    clock.waitUntil(arrival);
  }
}
