import { type ComingLines, hashOfLine } from "../../emulator/sparse-lines.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import type { RequestBatch } from "../traces/source.js";

/** Few enough that what is fetched for them is still in the host's cache at their turn. */
export const LOOK_AHEAD_REQUESTS = 128;

/**
 * The first line of each of the next requests, for physical addresses. It takes it that the firmware has not moved
 * the line; where it has, some time is lost and nothing else.
 */
export class LookAhead implements ComingLines {
  count = 0;
  readonly hashes = new Int32Array(LOOK_AHEAD_REQUESTS);
  isWrite: Uint8Array = new Uint8Array(0);

  read({ address, isWrite, count }: RequestBatch, from: number): void {
    const { hashes } = this;
    this.count = Math.min(count - from, LOOK_AHEAD_REQUESTS);
    this.isWrite = isWrite.subarray(from);
    for (let index = this.count - 1; index >= 0; index--) hashes[index] = hashOfLine((address[from + index] / LINE_BYTES) | 0);
  }
}
