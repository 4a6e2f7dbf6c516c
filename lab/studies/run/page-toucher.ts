import type { Worker } from "node:worker_threads";
import type { SparseLines } from "../../../emulator/sparse-lines.js";
import { startHelper } from "./helper-thread.js";

/** How far a table's memory is touched ahead of its use, and how much it must use before a thread is worth starting. */
const STRIDE_WORDS = 2 ** 18;

/**
 * Has another thread touch the memory that tables are about to fill. The first touch of a page stops a thread while
 * the host finds memory for it, which in a virtual machine can take as long as simulating the lines on that page.
 */
export class PageToucher {
  private readonly touchedWords = new WeakMap<Int32Array, number>();
  private thread: Worker | undefined = undefined;

  constructor(private readonly tables: readonly SparseLines[]) {
    for (const table of tables) table.isShared = true;
  }

  keepAhead(): void {
    for (const { words, usedWords } of this.tables) {
      const from = Math.max(this.touchedWords.get(words) ?? 0, usedWords);
      if (usedWords < STRIDE_WORDS || from > usedWords + STRIDE_WORDS) continue;
      if (!(words.buffer instanceof SharedArrayBuffer)) continue;
      this.touchedWords.set(words, from + STRIDE_WORDS);
      this.thread ??= startHelper("dist/lab/studies/run/page-toucher-thread.js");
      this.thread?.postMessage(words.subarray(from, from + STRIDE_WORDS));
    }
  }

  async stop(): Promise<void> {
    await this.thread?.terminate();
  }
}
