import { LINE_BYTES, WORD_BYTES } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import { geometryOf } from "../../config/derive.js";
import type { Rig } from "../rig.js";

export const WORD_BITS = 8 * WORD_BYTES;
/** For the test bench's counts, which no hardware has. It holds any of them exactly. */
export const COUNT_BITS = 53;

export type Widths = ReturnType<typeof widthsOf>;

/** The bits of each kind of address in this controller. */
export function widthsOf({ config, emulator }: Rig) {
  const { pages, linesPerPage } = geometryOf(config);
  const regions = emulator.dram.claims.list;
  const longestRegionBytes = Math.max(WORD_BYTES, ...regions.map(({ bytes }) => bytes));
  return {
    address: bitsFor(config.capacity),
    bytes: bitsFor(LINE_BYTES + 1),
    hostPage: bitsFor(config.capacity / config.pcm.pageSize),
    page: bitsFor(pages),
    line: bitsFor(linesPerPage),
    region: bitsFor(regions.length),
    offset: bitsFor(longestRegionBytes / WORD_BYTES),
    blockOrLine: bitsFor(Math.max(longestRegionBytes / config.pcm.pageSize, linesPerPage)),
  };
}

export function textBits(names: readonly string[]): number {
  return 8 * Math.max(...names.map(({ length }) => length));
}

/** The first words of a buffer as one vector, with word 0 lowest. */
export function vectorOf(buffer: Int32Array, words: number): bigint {
  const bytes = Buffer.from(buffer.slice(0, words).buffer);
  return BigInt(`0x0${bytes.reverse().toString("hex")}`);
}
