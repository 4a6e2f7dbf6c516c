/** Scrambles a 32-bit word, one to one, so that each input bit affects every output bit. */
export function mix(word: number): number {
  let mixed = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b);
  return mixed ^ (mixed >>> 16);
}

/** An odd step near 2^32 divided by the golden ratio: a counter that adds it visits every word, far apart. */
export const GOLDEN_STEP = 0x9e3779b9 | 0;

/** The word at `index` of the pseudo-random stream that `key` names. */
export function streamWord(key: number, index: number): number {
  return mix(key ^ mix(Math.imul(index + 1, GOLDEN_STEP)));
}

const FEISTEL_ROUNDS = 6;

/**
 * A keyed permutation of the numbers below `limit`, which is at most 2^30. A Feistel network permutes the next
 * power of four, and is repeated until it lands in range: fewer than four times on average, and always in the end.
 */
export function permute(index: number, limit: number, key: number): number {
  const halfBits = (33 - Math.clz32(limit - 1)) >> 1;
  const halfMask = (1 << halfBits) - 1;
  let value = index;
  do {
    for (let round = 0; round < FEISTEL_ROUNDS; round++) {
      const low = value & halfMask;
      value = (low << halfBits) | (((value >> halfBits) ^ mix(key ^ (low * FEISTEL_ROUNDS + round))) & halfMask);
    }
  } while (value >= limit);
  return value;
}

/** Each turn of `permute` but the last passes a different number between `limit` and the next power of four. */
export function mostPermuteTurns(limit: number): number {
  return 4 ** ((33 - Math.clz32(limit - 1)) >> 1) - limit + 1;
}

export function countOnes(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The number of the lowest bit that is set. */
export function lowestOne(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** Needs no view to be made, as `TypedArray.set` does for part of an array. */
export function copyWords(from: Int32Array, fromOffset: number, to: Int32Array, toOffset: number, count: number): void {
  for (let word = 0; word < count; word++) to[toOffset + word] = from[fromOffset + word];
}
