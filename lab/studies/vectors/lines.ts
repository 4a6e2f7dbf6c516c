import type { Random } from "../../../emulator/random.js";
import { Decoded } from "../../../firmware/protection/codes/line-code.js";
import { SECDED } from "../../../firmware/protection/codes/secded.js";
import { differingBytes, markedBits, rebuildBytes } from "../../../firmware/protection/repram/fault-vector.js";
import { CELL_WORDS, type Cells, DATA_WORDS, LINE_BYTES } from "../../../hal/geometry.js";
import { HexTable } from "./hex-table.js";

// Vectors for the blocks that work on a line's bits. The firmware's own functions give the expected values.

const LINE_BITS = 8 * LINE_BYTES;
const CODE_WORD_CELLS = 72;

const dataOf = (cells: Cells): Int32Array => cells.subarray(0, DATA_WORDS);
const checkOf = (cells: Cells): Int32Array => cells.subarray(DATA_WORDS);

function randomLine(random: Random, words = DATA_WORDS): Cells {
  return Int32Array.from({ length: CELL_WORDS }, (_, word) => (word < words ? random.word() : 0));
}

function flip(cells: Cells, cell: number): void {
  cells[cell >> 5] ^= 1 << cell;
}

/** A cell of a line's first code word: 64 of data, then 8 check cells. */
function cellOfCodeWord(index: number): number {
  return index < 64 ? index : LINE_BITS + index - 64;
}

/** Zeros and each single bit come first, which fixes the whole code. */
export function secdedEncoder(count: number, random: Random): HexTable {
  const table = new HexTable("secded_encode", "the check byte of a 64-bit word", {
    stimulus: { data: 64 },
    expected: { check: 8 },
  });
  for (let index = 0; index < count; index++) {
    const cells = randomLine(random, index <= 64 ? 0 : 2);
    if (index > 0 && index <= 64) flip(cells, index - 1);
    SECDED.encode(cells);
    table.add({ data: cells.subarray(0, 2), check: cells[DATA_WORDS] });
  }
  return table;
}

/** Each single error comes first, and then words with up to three. */
export function secdedDecoder(count: number, random: Random): HexTable {
  const table = new HexTable("secded_decode", "a stored word, corrected or found damaged", {
    stimulus: { data: 64, check: 8 },
    expected: { correctedData: 64, corrected: 1, damaged: 1 },
  });
  for (let index = 0; index < count; index++) {
    const cells = randomLine(random, 2);
    SECDED.encode(cells);
    const errors =
      index < CODE_WORD_CELLS ? [index] : Array.from({ length: index % 4 }, () => random.below(CODE_WORD_CELLS));
    for (const error of errors) flip(cells, cellOfCodeWord(error));
    const stored = { data: cells.slice(0, 2), check: cells[DATA_WORDS] };
    const decoded = SECDED.decode(cells);
    table.add({
      ...stored,
      correctedData: cells.subarray(0, 2),
      corrected: decoded === Decoded.corrected,
      damaged: decoded === Decoded.damaged,
    });
  }
  return table;
}

export function faultVector(count: number, random: Random): HexTable {
  const table = new HexTable("fault_vector", "a mark for each byte that read back wrong", {
    stimulus: { written: LINE_BITS, readBack: LINE_BITS },
    expected: { marks: LINE_BYTES },
  });
  for (let index = 0; index < count; index++) {
    const written = randomLine(random);
    const readBack = written.slice();
    // An odd step meets every cell in turn.
    if (index % 8 !== 0) flip(readBack, (73 * index) % LINE_BITS);
    for (let more = random.below(index % 8); more > 0; more--) flip(readBack, random.below(LINE_BITS));
    const marks = [0, 1].map((half) => differingBytes(written, readBack, half));
    table.add({ written: dataOf(written), readBack: dataOf(readBack), marks });
  }
  return table;
}

/** Groups of three, groups of two and mirrored pairs in turn. Every fifth has a flip besides its faulty bytes. */
export function byteReconstruction(count: number, random: Random): HexTable {
  const table = new HexTable("reconstruct", "a member's line, rebuilt from its group", {
    stimulus: {
      own: LINE_BITS,
      ownMarks: LINE_BYTES,
      peer0: LINE_BITS,
      peer0Marks: LINE_BYTES,
      peer1: LINE_BITS,
      peer1Marks: LINE_BYTES,
      parity: LINE_BITS,
    },
    expected: { rebuilt: LINE_BITS, inconsistent: 1 },
  });
  for (let index = 0; index < count; index++) {
    const own = randomLine(random);
    const peer0 = index % 3 === 2 ? own.slice() : randomLine(random);
    const peer1 = randomLine(random, index % 3 === 0 ? DATA_WORDS : 0);
    const parity = own.map((word, at) => word ^ peer0[at] ^ peer1[at]);
    const members = index % 3 === 0 ? [own, peer0, peer1] : [own, peer0];
    damageBytes(members, random);
    if (index % 5 === 4) flip(random.pick(members), random.below(LINE_BITS));

    const rebuilt = own.slice();
    const peers = peer0.map((word, at) => (at < DATA_WORDS ? word ^ peer1[at] : word | peer1[at]));
    const inconsistent = rebuildBytes(rebuilt, peers, parity) !== 0;
    const lines = Object.entries({ own, peer0, peer1, parity, rebuilt }).flatMap(([name, cells]) => [
      [name, dataOf(cells)],
      [`${name}Marks`, checkOf(cells)],
    ]);
    table.add({ ...Object.fromEntries(lines), inconsistent });
  }
  return table;
}

/** Marks some byte positions, each in one member, and spoils the marked bytes. */
function damageBytes(members: readonly Cells[], random: Random): void {
  for (let byte = 0; byte < LINE_BYTES; byte++) if (random.chance(0.15)) flip(random.pick(members), LINE_BITS + byte);
  for (const cells of members) {
    for (let word = 0; word < DATA_WORDS; word++) cells[word] ^= random.word() & markedBits(cells, word);
  }
}
