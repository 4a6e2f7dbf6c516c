// A typed array of over 64 bytes is allocated outside the heap, which costs more than the write that it would undo.
const MOST_WORDS_IN_HEAP = 64;

/** A copy of a few words, to put back with `set`. */
export function saveWords(from: Int32Array, offset: number, count: number): ArrayLike<number> {
  if (count > MOST_WORDS_IN_HEAP) return from.slice(offset, offset + count);
  const saved = new Array<number>(count);
  for (let word = 0; word < count; word++) saved[word] = from[offset + word];
  return saved;
}
