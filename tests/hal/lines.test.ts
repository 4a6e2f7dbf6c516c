import { expect, test } from "vitest";
import { copyCells, copyData, hasSameCells, hasSameData, hasZeroData, isBlank } from "../../hal/lines.js";

const numbered = Int32Array.from({ length: 30 }, (_, word) => ~word);

test.each([
  [copyData, 16],
  [copyCells, 18],
])("%o copies its words and no more", (copy, words) => {
  const to = new Int32Array(20);
  copy(numbered, 5, to);
  expect([...to]).toEqual([...numbered.subarray(5, 5 + words), ...new Int32Array(20 - words)]);
});

test("each comparison sees each of its words, and no other", () => {
  const zeros = new Int32Array(24);
  for (let word = 0; word < zeros.length; word++) {
    const marked = zeros.with(word, 1 << 31);
    expect([hasSameData(marked, zeros), hasSameData(zeros, marked)]).toEqual([word >= 16, word >= 16]);
    expect([hasSameCells(marked, zeros), isBlank(marked)]).toEqual([word >= 18, word >= 18]);
    expect(hasZeroData(marked, 3)).toBe(word < 3 || word >= 19);
  }
});
