import { hashOfLine, type SparseLines } from "../../../emulator/sparse-lines.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import type { RequestBatch } from "../../traces/source.js";

/** Few enough that what is fetched for them is still in the host's cache at their turn. */
export const LOOK_AHEAD_REQUESTS = 128;

/** Smaller tables stay in that cache by themselves. */
const LEAST_LINES = 2 ** 13;

/**
 * Has tables fetch the first line of each of the next requests, for physical addresses. It takes it that the firmware
 * has not moved the line; where it has, some time is lost and nothing else.
 */
export class LookAhead {
  private readonly hashes = new Int32Array(LOOK_AHEAD_REQUESTS);

  constructor(private readonly tables: readonly SparseLines[]) {}

  fetch({ address, isWrite, count }: RequestBatch, from: number): void {
    const { hashes, tables } = this;
    if (!tables.some((table) => table.count >= LEAST_LINES)) return;
    const writes = isWrite.subarray(from, Math.min(from + LOOK_AHEAD_REQUESTS, count));
    for (let index = 0; index < writes.length; index++) {
      hashes[index] = hashOfLine((address[from + index] / LINE_BYTES) | 0);
    }
    for (const table of tables) table.prefetch(hashes, writes);
  }
}
