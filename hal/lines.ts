// What every request does with the sixteen data words of a line, several times over. These are written out because in a
// loop the compiler checks both arrays again for each word, which takes three times as long.

/** Copies the data that starts at `offset` to the start of `to`. */
export function copyData(from: Int32Array, offset: number, to: Int32Array): void {
  to[0] = from[offset];
  to[1] = from[offset + 1];
  to[2] = from[offset + 2];
  to[3] = from[offset + 3];
  to[4] = from[offset + 4];
  to[5] = from[offset + 5];
  to[6] = from[offset + 6];
  to[7] = from[offset + 7];
  to[8] = from[offset + 8];
  to[9] = from[offset + 9];
  to[10] = from[offset + 10];
  to[11] = from[offset + 11];
  to[12] = from[offset + 12];
  to[13] = from[offset + 13];
  to[14] = from[offset + 14];
  to[15] = from[offset + 15];
}

/** The same, and the check cells after it. */
export function copyCells(from: Int32Array, offset: number, to: Int32Array): void {
  copyData(from, offset, to);
  to[16] = from[offset + 16];
  to[17] = from[offset + 17];
}

export function hasSameData(one: Int32Array, other: Int32Array): boolean {
  return (
    one[0] === other[0] &&
    one[1] === other[1] &&
    one[2] === other[2] &&
    one[3] === other[3] &&
    one[4] === other[4] &&
    one[5] === other[5] &&
    one[6] === other[6] &&
    one[7] === other[7] &&
    one[8] === other[8] &&
    one[9] === other[9] &&
    one[10] === other[10] &&
    one[11] === other[11] &&
    one[12] === other[12] &&
    one[13] === other[13] &&
    one[14] === other[14] &&
    one[15] === other[15]
  );
}

export function hasSameCells(one: Int32Array, other: Int32Array): boolean {
  return hasSameData(one, other) && one[16] === other[16] && one[17] === other[17];
}

export function hasZeroData(words: Int32Array, offset: number): boolean {
  let bits = words[offset] | words[offset + 1] | words[offset + 2] | words[offset + 3];
  bits |= words[offset + 4] | words[offset + 5] | words[offset + 6] | words[offset + 7];
  bits |= words[offset + 8] | words[offset + 9] | words[offset + 10] | words[offset + 11];
  bits |= words[offset + 12] | words[offset + 13] | words[offset + 14] | words[offset + 15];
  return bits === 0;
}

export function isBlank(cells: Int32Array): boolean {
  return (cells[16] | cells[17]) === 0 && hasZeroData(cells, 0);
}
