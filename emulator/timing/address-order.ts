import { GOLDEN_STEP } from "../../hal/bits.js";
import type { Step } from "./step.js";

const BUCKET_BITS = 10;
export const BUCKETS = 2 ** BUCKET_BITS;

/** Told that `step` must wait for `earlier`. */
export type Follow = (step: Step, earlier: Step) => void;

/**
 * The steps under way that use one memory, by address. A step follows each earlier one that overlaps it, unless both
 * only read. So every read gets the data that it got when the firmware made it.
 */
export class AddressOrder {
  private readonly newest: (Step | undefined)[] = new Array(BUCKETS).fill(undefined);
  private readonly stretchesPerAddress: number;
  private count = 0;

  /** No step that is added may be longer than `longest`, a power of two. */
  constructor(
    longest: number,
    private readonly follow: Follow,
  ) {
    this.stretchesPerAddress = 1 / longest;
  }

  /** `step` may be of any length, and need not be added here. */
  orderBehind(step: Step): void {
    if (this.count === 0) return;
    const last = this.stretchOf(step.address + step.length - 1);
    for (let stretch = (this.stretchOf(step.address + 1) - 1) | 0; ; stretch = (stretch + 1) | 0) {
      const newest = this.newest[bucketOf(stretch)];
      if (newest !== undefined) this.orderBehindChain(step, newest);
      if (stretch === last) return;
    }
  }

  add(step: Step): void {
    const bucket = bucketOf(this.stretchOf(step.address));
    step.order = this;
    step.bucket = bucket;
    step.older = this.newest[bucket];
    this.newest[bucket] = step;
    this.count++;
  }

  remove(step: Step): void {
    let newer = this.newest[step.bucket] as Step;
    if (newer === step) {
      this.newest[step.bucket] = step.older;
    } else {
      while (newer.older !== step) newer = newer.older as Step;
      newer.older = step.older;
    }
    step.order = undefined;
    this.count--;
  }

  /** The last step to write at exactly this address. */
  lastWriteAt(address: number): Step | undefined {
    let step = this.newest[bucketOf(this.stretchOf(address))];
    while (step && !(step.isWrite && step.address === address)) step = step.older;
    return step;
  }

  /** It wraps, which only makes two stretches share a bucket. */
  private stretchOf(address: number): number {
    return (address * this.stretchesPerAddress) | 0;
  }

  private orderBehindChain(step: Step, newest: Step): void {
    const { address, length, isWrite } = step;
    for (let other: Step | undefined = newest; other !== undefined; other = other.older) {
      const otherEnd = other.address + other.length;
      if (other.address >= address + length || otherEnd <= address || !(isWrite || other.isWrite)) continue;
      this.follow(step, other);
      // A write of all these addresses has itself followed the rest.
      if (other.isWrite && other.address <= address && otherEnd >= address + length) return;
    }
  }
}

export function bucketOf(stretch: number): number {
  return Math.imul(stretch | 0, GOLDEN_STEP) >>> (32 - BUCKET_BITS);
}
