import type { ComingLines } from "../../emulator/sparse-lines.js";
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
  readonly pages = new Int32Array(LOOK_AHEAD_REQUESTS);
  readonly lines = new Int32Array(LOOK_AHEAD_REQUESTS);
  readonly isWrite = new Uint8Array(LOOK_AHEAD_REQUESTS);

  constructor(private readonly pageSize: number) {}

  read(batch: RequestBatch, from: number): void {
    const { pages, lines, isWrite, pageSize } = this;
    this.count = Math.min(batch.count - from, LOOK_AHEAD_REQUESTS);
    for (let index = 0; index < this.count; index++) {
      const address = batch.address[from + index];
      pages[index] = address / pageSize;
      lines[index] = (address & (pageSize - 1)) / LINE_BYTES;
      isWrite[index] = batch.isWrite[from + index];
    }
  }
}
