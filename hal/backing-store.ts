import type { Cause } from "./causes.js";
import type { Cycle } from "./clock.js";
import type { Lane, Region } from "./dram.js";

/**
 * Slow, durable storage with one page-sized slot for each PCM page. It moves pages to and from controller DRAM
 * by itself; `block` counts pages from the start of the region. Other accesses to a block wait for its transfer.
 *
 * Power cut: the contents survive, and each transfer happens whole or not at all. Transfers overlap, and take effect in
 * the order of writes.
 */
export interface BackingStorePort {
  /** Returns when the page is stored. */
  save(slot: number, region: Region, block: number, cause: Cause, issue: Cycle, lane?: Lane): Cycle;

  /** Returns when the page is in the DRAM. A slot that was never saved gives zeros. */
  load(slot: number, region: Region, block: number, cause: Cause, issue: Cycle, lane?: Lane): Cycle;

  /**
   * The same for one line of a slot, and the 64 bytes from the word `offset` on, which is a multiple of 16. Other
   * accesses to those bytes wait for the transfer.
   */
  saveLine(slot: number, line: number, region: Region, offset: number, cause: Cause, issue: Cycle, lane?: Lane): Cycle;

  /** It overlaps a `saveLine` from the same bytes, and replaces them only when that has ended. */
  loadLine(slot: number, line: number, region: Region, offset: number, cause: Cause, issue: Cycle, lane?: Lane): Cycle;
}
