import { CellArray } from "../../../emulator/cells/cell-array.js";
import { hashOfLine, type SparseLines } from "../../../emulator/sparse-lines.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import type { Rig } from "../../rig/rig.js";
import { addressingOf } from "../../traces/address-map.js";
import type { RequestBatch, RequestStream } from "../../traces/source.js";
import { PageToucher } from "./page-toucher.js";
import type { PlayOptions } from "./play-options.js";

/** Few enough that what is fetched for them is still in the host's cache at their turn. */
const LOOK_AHEAD_REQUESTS = 128;

/** Smaller tables stay in that cache by themselves. */
const LEAST_LINES = 2 ** 13;

/** Gets the host's memory ready for the lines that a run is about to use. It changes no result. */
export class LookAhead {
  private readonly hashes = new Int32Array(LOOK_AHEAD_REQUESTS);
  private readonly tables: readonly SparseLines[];
  private readonly isPhysical: boolean;
  private readonly toucher: PageToucher | undefined;

  constructor({ cells, config }: Rig, streams: readonly RequestStream[], { checker, mayUseThreads }: PlayOptions) {
    this.tables = [cells instanceof CellArray && cells.lines, checker?.stamps].filter((table) => !!table);
    this.isPhysical = addressingOf(streams, config) === "physical";
    this.toucher = mayUseThreads ? new PageToucher(this.tables) : undefined;
  }

  /** Call it before each request. */
  reach(batch: RequestBatch, position: number): void {
    if (position % LOOK_AHEAD_REQUESTS === 0 && this.isPhysical) this.fetch(batch, position);
  }

  /** Call it after each batch. */
  touchMemory(): void {
    this.toucher?.keepAhead();
  }

  async stop(): Promise<void> {
    await this.toucher?.stop();
  }

  /**
   * Has tables fetch the first line of each of the next requests. It takes it that the firmware has not moved the
   * line; where it has, some time is lost and nothing else.
   */
  private fetch({ address, isWrite, count }: RequestBatch, from: number): void {
    const { hashes, tables } = this;
    if (!tables.some((table) => table.count >= LEAST_LINES)) return;
    const writes = isWrite.subarray(from, Math.min(from + LOOK_AHEAD_REQUESTS, count));
    for (let index = 0; index < writes.length; index++) {
      hashes[index] = hashOfLine((address[from + index] / LINE_BYTES) | 0);
    }
    for (const table of tables) table.prefetch(hashes, writes);
  }
}
