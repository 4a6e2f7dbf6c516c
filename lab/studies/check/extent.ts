import { isDram, isStore, type Step, WORDS_IN_LINE } from "../../rig/transactions/format.js";

/** The words of one 64-byte block that a step reads or writes. */
export interface Extent {
  readonly block: string;
  readonly from: number;
  readonly to: number;
  /** Where the word `from` is in the step's data. */
  readonly dataWord: number;
}

/** None for a step that is neither the DRAM's nor the store's. */
export function extentsOf(step: Step): Extent[] {
  if (isDram(step)) return split(`dram ${step.region}`, step.offset, step.words);
  return isStore(step) ? split(`store ${step.slot}`, step.line * WORDS_IN_LINE, step.lines * WORDS_IN_LINE) : [];
}

function split(space: string, offset: number, words: number): Extent[] {
  const extents: Extent[] = [];
  for (let dataWord = 0; dataWord < words; ) {
    const from = (offset + dataWord) % WORDS_IN_LINE;
    const to = Math.min(WORDS_IN_LINE, from + words - dataWord);
    extents.push({ block: `${offset + dataWord - from} ${space}`, from, to, dataWord });
    dataWord += to - from;
  }
  return extents;
}
