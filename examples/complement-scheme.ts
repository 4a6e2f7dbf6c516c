import { Cause, type Cells, countOnes, DATA_WORDS, Decoded, defineLineCode, Repair } from "chalco/firmware";

// A stuck cell does no harm while it agrees with what is stored. So a word that reads back wrong is stored again as
// its complement, which lets it live with one stuck cell, and often with more. Each word has two check cells, which
// are complemented with it: a flag that says so, and a parity bit that shows a flip.

/** The check word has the flags in its low half, and the parity bits in its high half. */
const CHECK = DATA_WORDS;

function checkCellsOf(word: number): number {
  return 0x10001 << word;
}

function encode(cells: Cells): void {
  cells[CHECK] = 0;
  for (let word = 0; word < DATA_WORDS; word++) cells[CHECK] |= (countOnes(cells[word]) & 1) << (16 + word);
}

function decode(cells: Cells): Decoded {
  let odd = 0;
  for (let word = 0; word < DATA_WORDS; word++) {
    odd |= (countOnes(cells[word]) + countOnes(cells[CHECK] & checkCellsOf(word))) & 1;
    if ((cells[CHECK] >>> word) & 1) cells[word] = ~cells[word];
  }
  return odd === 0 ? Decoded.clean : Decoded.damaged;
}

function repair(written: Cells, readBack: Cells): Repair {
  let plan: Repair = Repair.unneeded;
  for (let word = 0; word < DATA_WORDS; word++) {
    if (written[word] === readBack[word] && ((written[CHECK] ^ readBack[CHECK]) & checkCellsOf(word)) === 0) continue;
    written[word] = ~written[word];
    written[CHECK] ^= checkCellsOf(word);
    plan = Repair.allCells;
  }
  return plan;
}

export default defineLineCode({
  name: "complement",
  settings: { tries: { type: "whole", min: 1, max: 8, default: 3, stress: [1, 2, 3] } },
  detectedFlips: 1,
  checkCells: 32,
  create: ({ clock }, { tries }) => ({
    // A wrong word is complemented at once, and not first tried again as it is.
    retries: 0,
    maxRepairs: tries - 1,
    encode,
    repair,
    decode(cells) {
      clock.spend(Cause.ecc, 1);
      return decode(cells);
    },
  }),
});
