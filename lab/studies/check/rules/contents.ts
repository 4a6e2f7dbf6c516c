import {
  DIGITS_IN_WORD,
  isDram,
  isStore,
  isWrite,
  type Step,
  WORDS_IN_LINE,
} from "../../../rig/transactions/format.js";
import { extentsOf } from "../extent.js";
import type { Findings } from "../findings.js";

/** Between this many blocks and twice as many are remembered, which bounds the memory. */
const BLOCKS_IN_GENERATION = 2 ** 16;

/** Each word's value, and then the line of the file that gave it, or 0. */
type Block = number[];

/**
 * A read of the DRAM or the store gets what the writes before it left. The rules of order make the file's order that of
 * time. This outlives a power cut, so it sees a lost write that has had an effect, and a finished one that has not.
 */
export class Contents {
  private recent = new Map<string, Block>();
  private older = new Map<string, Block>();
  /** The read whose data a fetch or a spill carries. */
  private source: Step | undefined;

  constructor(private readonly findings: Findings) {}

  see(step: Step): void {
    if (!isDram(step) && !isStore(step)) return;
    const { source } = this;
    const writes = isWrite(step);
    if (source && writes && (isStore(source) || isStore(step)) && source.data !== step.data)
      this.findings.add("data", step, `does not write what line ${source.fileLine} read for it`, source);
    this.source = writes ? undefined : step;
    if (step.lost) return;

    const bytes = Buffer.from(step.data as string, "hex");
    let contradicted = 0;
    for (const { block: key, from, to, dataWord } of extentsOf(step)) {
      const block = this.blockOf(key);
      for (let word = from; word < to; word++) {
        const value = bytes.readInt32LE(((dataWord + word - from) * DIGITS_IN_WORD) / 2);
        const knownFrom = block[WORDS_IN_LINE + word];
        if (!writes && knownFrom !== 0 && block[word] === value) continue;
        if (!writes) contradicted ||= knownFrom;
        block[word] = value;
        block[WORDS_IN_LINE + word] = step.fileLine;
      }
    }
    if (contradicted) this.findings.add("data", step, `gets other data than line ${contradicted} left there`);
  }

  private blockOf(key: string): Block {
    let block = this.recent.get(key);
    if (block) return block;
    block = this.older.get(key) ?? new Array(2 * WORDS_IN_LINE).fill(0);
    if (this.recent.size === BLOCKS_IN_GENERATION) [this.older, this.recent] = [this.recent, new Map()];
    this.recent.set(key, block);
    return block;
  }
}
