import { GOLDEN_STEP } from "../../hal/bits.js";
import type { Step, Use } from "./step.js";

const BUCKET_BITS = 10;

/** Told that `step` must wait for `earlier`. */
export type Follow = (step: Step, earlier: Step) => void;

/**
 * The steps under way that use one memory, by address. A step follows each earlier one that overlaps it, unless both
 * only read. So every read gets the data that it got when the firmware made it.
 */
export class AddressOrder {
  private readonly newest: (Use | undefined)[] = new Array(2 ** BUCKET_BITS).fill(undefined);
  private count = 0;

  /** No use that is added may be longer than `longest`. */
  constructor(
    private readonly longest: number,
    private readonly follow: Follow,
  ) {}

  /** `use` may be of any length, and need not be added here. */
  orderBehind(use: Use): void {
    if (this.count === 0) return;
    const { longest } = this;
    const last = Math.floor((use.address + use.length - 1) / longest);
    for (let stretch = Math.floor((use.address + 1) / longest) - 1; stretch <= last; stretch++) {
      this.orderBehindChain(use, this.newest[bucketOf(stretch)]);
    }
  }

  add(use: Use): void {
    use.order = this;
    use.bucket = bucketOf(Math.floor(use.address / this.longest));
    use.older = this.newest[use.bucket];
    this.newest[use.bucket] = use;
    this.count++;
  }

  remove(use: Use): void {
    let newer = this.newest[use.bucket] as Use;
    if (newer === use) {
      this.newest[use.bucket] = use.older;
    } else {
      while (newer.older !== use) newer = newer.older as Use;
      newer.older = use.older;
    }
    use.order = undefined;
    this.count--;
  }

  /** The last step to write at exactly this address. */
  lastWriteAt(address: number): Step | undefined {
    let use = this.newest[bucketOf(Math.floor(address / this.longest))];
    while (use && !(use.isWrite && use.address === address)) use = use.older;
    return use?.step;
  }

  private orderBehindChain({ step, address, length, isWrite }: Use, newest: Use | undefined): void {
    for (let other = newest; other; other = other.older) {
      const otherEnd = other.address + other.length;
      if (other.address >= address + length || otherEnd <= address || !(isWrite || other.isWrite)) continue;
      this.follow(step, other.step);
      // A write of all these addresses has itself followed the rest.
      if (other.isWrite && other.address <= address && otherEnd >= address + length) return;
    }
  }
}

function bucketOf(stretch: number): number {
  return Math.imul(stretch | 0, GOLDEN_STEP) >>> (32 - BUCKET_BITS);
}
