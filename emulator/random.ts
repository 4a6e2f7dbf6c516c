import { mix, streamWord } from "../hal/bits.js";

/** Keeps the streams of one seed apart, so that drawing more from one never changes another. */
export const Purpose = {
  endurance: 1,
  aging: 2,
  workload: 3,
  data: 4,
  firmware: 5,
  paging: 6,
  sampling: 7,
  parityDraw: 8,
  timingDraw: 9,
  rtl: 10,
} as const;

/** Takes a seed of up to 53 bits. */
export function streamKey(seed: number, purpose: (typeof Purpose)[keyof typeof Purpose]): number {
  return streamWord(mix(seed | 0) ^ mix(mix(Math.floor(seed / 2 ** 32))), purpose);
}

/** Strictly between 0 and 1. */
export function toFraction(word: number): number {
  return ((word >>> 0) + 0.5) / 2 ** 32;
}

export class Random {
  private drawn = 0;

  constructor(private readonly key: number) {}

  word(): number {
    this.drawn = (this.drawn + 1) | 0;
    return streamWord(this.key, this.drawn);
  }

  fraction(): number {
    return toFraction(this.word());
  }

  /** A whole number from 0 up to, but not including, `limit`. */
  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** Moves a random choice of `count` items, in random order, to the front. */
  shuffleFront(items: Int32Array, count: number): void {
    for (let index = 0; index < count; index++) {
      const other = index + this.below(items.length - index);
      const item = items[other];
      items[other] = items[index];
      items[index] = item;
    }
  }
}
