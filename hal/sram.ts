import type { Shape } from "./shape.js";

export type ConstantTable = Int32Array | Uint32Array | Int16Array | Uint16Array | Int8Array | Uint8Array;

/**
 * The only memory that the firmware has. Every claim is made while the firmware is constructed, under a name of
 * its own; a later claim, or one past the budget, stops the emulator. Access takes no time.
 *
 * Power cut: everything is lost.
 */
export interface SramArena {
  /** Zeroed 32-bit words. */
  words(name: string, count: number, shape?: Shape): Int32Array;

  /** Zeroed 16-bit words, unsigned. */
  halfWords(name: string, count: number, shape?: Shape): Uint16Array;

  /** Zeroed bytes. */
  bytes(name: string, count: number, shape?: Shape): Uint8Array;

  /** Declares a table that never changes, and returns it. Hardware would keep it in ROM or as logic, not in the arena. */
  constants<Table extends ConstantTable>(name: string, table: Table, shape?: Shape): Table;

  /** Named 32-bit registers with their reset values. */
  registers<Registers extends Record<string, number>>(name: string, resetValues: Registers, shape?: Shape): Registers;
}
