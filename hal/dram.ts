import type { Cause } from "./causes.js";
import type { Cycle } from "./clock.js";
import type { Shape } from "./shape.js";

/** The longest transfer of one call: two bursts of 64 bytes. */
export const DRAM_TRANSFER_WORDS = 32;

/** Names a claimed stretch of DRAM. It is the same number after every boot, so it may be stored. */
export type Region = number;

/**
 * Any 32-bit number that names something whose updates need no order with those of other things: see `Hal`. Two things
 * may share a number, which only costs time.
 */
export type Lane = number;

/**
 * The controller's battery-backed DRAM. Offsets and lengths are in 32-bit words, and a transfer starts at word 0
 * of its buffer. One that leaves its region or exceeds `DRAM_TRANSFER_WORDS` stops the emulator.
 *
 * Power cut: the contents survive, and each write has happened whole or not at all.
 */
export interface DramPort {
  /** Boot only, and once for each name. The first claim of a name gives zeros; later boots get the region as it was left. */
  claim(name: string, words: number, shape?: Shape): Region;

  /** Returns when the words arrive. */
  read(region: Region, offset: number, into: Int32Array, words: number, cause: Cause, issue: Cycle): Cycle;

  /** Posted. It takes DRAM time that later calls may have to wait for, but the firmware goes on at once. */
  write(region: Region, offset: number, from: Int32Array, words: number, cause: Cause, issue: Cycle, lane?: Lane): void;
}
