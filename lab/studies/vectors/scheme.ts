import { DATA_CELLS, LINE_CELLS } from "../../../emulator/cells/wear.js";
import type { Random } from "../../../emulator/random.js";
import { CELL_WORDS, type Cells, DATA_WORDS } from "../../../hal/geometry.js";
import type { Config } from "../../config/schema.js";
import { stagesOf } from "../../config/stages/entries.js";
import { HexTable } from "./hex-table.js";
import { BeyondTheLine, LineBench } from "./line-bench.js";

// Vectors for the chosen scheme's work on one line, built in or a user's. Its firmware gives the expected values.

/** Tables, and why any that are missing were left out. */
export interface SchemeVectors {
  readonly tables: HexTable[];
  readonly warnings: string[];
}

/** Writes, and the cells that each successful one left. */
interface Writes {
  readonly table: HexTable;
  readonly stored: Cells[];
}

const NO_CELLS: Cells = new Int32Array(CELL_WORDS);

export function schemeVectors(count: number, random: Random, config: Config): SchemeVectors {
  const { levels, verifies } = stagesOf(config).scheme;
  // A recycling scheme works on groups of lines, and each of its blocks has vectors of its own.
  if (levels) return { tables: [], warnings: [] };
  const warnings: string[] = [];
  const leaveOut = (names: string, reason: string): undefined =>
    void warnings.push(`there are no ${names} vectors for scheme ${config.scheme}: ${reason}`);
  const attempt = <Made>(names: string, make: (bench: LineBench) => Made): Made | undefined => {
    try {
      return make(new LineBench(config));
    } catch (error) {
      if (!(error instanceof BeyondTheLine)) throw error;
      return leaveOut(names, error.message);
    }
  };

  const sound = attempt("line_encode, line_write or line_decode", (bench) => encodings(bench, count, random));
  if (!sound) return { tables: [], warnings };
  const worn = verifies
    ? attempt("line_write", (bench) => writesOntoStuckCells(bench, count, random))
    : leaveOut("line_write", "it does not verify, and so does nothing about stuck cells");
  const sources = [sound.stored, worn?.stored ?? []].filter((stored) => stored.length > 0);
  const decoded = attempt("line_decode", (bench) => decodings(bench, count, random, sources));
  return { tables: [sound.table, worn?.table, decoded].filter((table) => table !== undefined), warnings };
}

function randomData(random: Random): Int32Array {
  return Int32Array.from({ length: DATA_WORDS }, () => random.word());
}

function withFlips(words: Int32Array, flips: number, random: Random): Int32Array {
  const flipped = words.slice();
  for (let flip = 0; flip < flips; flip++) {
    const cell = random.below(32 * words.length);
    flipped[cell >> 5] ^= 1 << cell;
  }
  return flipped;
}

/** Each goes over the last: zeros first, and then new data and a small change in turn. */
function encodings(bench: LineBench, count: number, random: Random): Writes {
  const table = new HexTable("line_encode", "a write onto sound cells, under the chosen scheme", {
    stimulus: { old: LINE_CELLS, data: DATA_CELLS },
    expected: { cells: LINE_CELLS },
  });
  const stored: Cells[] = [];
  let data: Int32Array = new Int32Array(DATA_WORDS);
  for (let index = 0; index < count; index++) {
    if (index > 0) data = index % 2 === 1 ? randomData(random) : withFlips(data, 1 + random.below(16), random);
    const old = stored.at(-1) ?? NO_CELLS;
    const written = bench.write(old, NO_CELLS, data);
    if (!written.stored) throw new BeyondTheLine("it gives up a line that has no stuck cell");
    table.add({ old, data, cells: written.cells });
    stored.push(written.cells);
  }
  return { table, stored };
}

/** One line's life after another: every second write finds another cell stuck, until one is not stored. */
function writesOntoStuckCells(bench: LineBench, count: number, random: Random): Writes {
  const table = new HexTable("line_write", "a write onto stuck cells, with its retries", {
    stimulus: { old: LINE_CELLS, stuck: LINE_CELLS, data: DATA_CELLS },
    expected: { cells: LINE_CELLS, stored: 1, programs: 32 },
  });
  const stored: Cells[] = [];
  let [old, stuck] = [NO_CELLS, NO_CELLS];
  for (let index = 0; index < count; index++) {
    if (index % 2 === 1) {
      const cell = random.below(LINE_CELLS);
      stuck = stuck.with(cell >> 5, stuck[cell >> 5] | (1 << cell));
    }
    const data = randomData(random);
    const written = bench.write(old, stuck, data);
    table.add({ old, stuck, data, ...written });
    if (written.stored) stored.push(written.cells);
    [old, stuck] = written.stored ? [written.cells, stuck] : [NO_CELLS, NO_CELLS];
  }
  return { table, stored };
}

/** Cells that those writes left, with up to three flips. */
function decodings(bench: LineBench, count: number, random: Random, sources: readonly Cells[][]): HexTable {
  const table = new HexTable("line_decode", "a line's cells, decoded", {
    stimulus: { cells: LINE_CELLS },
    expected: { data: DATA_CELLS, corrected: 1, damaged: 1 },
  });
  for (let index = 0; index < count; index++) {
    const cells = index === 0 ? NO_CELLS : withFlips(random.pick(random.pick(sources)), index % 4, random);
    table.add({ cells, ...bench.read(cells) });
  }
  return table;
}
