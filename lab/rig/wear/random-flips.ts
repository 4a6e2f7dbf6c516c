import type { FlipCountingCells } from "../../../emulator/cells/flip-counting-cells.js";
import { DATA_CELLS } from "../../../emulator/cells/wear.js";
import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import { LINE_WORDS } from "../../../firmware/stage.js";
import { DATA_WORDS } from "../../../hal/geometry.js";
import type { Rig } from "../rig.js";
import { tallyLineWrites } from "./line-writes.js";

/** Enough for a mean within about 0.2%. */
const WRITES = 500;

/** The share of a line's data cells that one program flips, as a rig's scheme stores random data on `cells`. */
export function measureRandomFlips(rig: Rig, cells: FlipCountingCells): number {
  const random = new Random(streamKey(rig.config.seed, Purpose.data));
  const data = new Int32Array(LINE_WORDS);
  for (let write = 0; write < WRITES; write++) {
    for (let word = 0; word < DATA_WORDS; word++) data[word] = random.word();
    rig.controller.protection.write(0, 0, data);
  }
  return cells.totalFlips / DATA_CELLS / tallyLineWrites(cells, 1).deviceLineWrites;
}
