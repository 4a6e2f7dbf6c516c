/** Bookings kept. Requests in flight are far fewer, so those that are forgotten lie in the past. */
const CAPACITY = 1024;

/**
 * The busy times of one bank or bus. A request that is held up books far ahead, so a later request must be able
 * to use the gap before it: a single "free at" cycle would make it wait for work that has not begun.
 */
export class Calendar {
  private readonly starts = new Float64Array(CAPACITY);
  private readonly ends = new Float64Array(CAPACITY);
  private count = 1;
  /** The end of the last gap in which anything could fit. Most searches start too late for it, and stop at once. */
  private lastGapEnd = 0;

  /** Nothing shorter than `leastCycles` may be asked for. */
  constructor(private readonly leastCycles: number) {}

  /** The first cycle, at or after `earliest`, that begins `cycles` free ones. */
  firstGap(earliest: number, cycles: number): number {
    return Math.max(earliest, this.ends[this.bookingBeforeGap(earliest, cycles)]);
  }

  /** Books the first gap, and returns its end. */
  book(earliest: number, cycles: number): number {
    if (this.count === CAPACITY) this.forgetOldest();
    const last = this.count - 1;
    const before = this.bookingBeforeGap(earliest, cycles);
    const freeFrom = this.ends[before];
    const start = Math.max(earliest, freeFrom);
    const end = start + cycles;
    if (start === freeFrom) this.ends[before] = end;
    else this.insert(before + 1, start, end);
    if (before === last && start - freeFrom >= this.leastCycles) this.lastGapEnd = start;
    return end;
  }

  private bookingBeforeGap(earliest: number, cycles: number): number {
    return earliest + cycles > this.lastGapEnd ? this.count - 1 : this.search(earliest, cycles);
  }

  private search(earliest: number, cycles: number): number {
    const { starts, ends } = this;
    const last = this.count - 1;
    let index = last;
    while (index > 0 && ends[index] > earliest) index--;
    if (index < last && Math.max(earliest, ends[index]) + cycles <= starts[index + 1]) return index;
    for (index++; index < last; index++) if (ends[index] + cycles <= starts[index + 1]) return index;
    return last;
  }

  private insert(index: number, start: number, end: number): void {
    const { starts, ends } = this;
    for (let later = this.count++; later > index; later--) {
      starts[later] = starts[later - 1];
      ends[later] = ends[later - 1];
    }
    starts[index] = start;
    ends[index] = end;
  }

  private forgetOldest(): void {
    const forgotten = CAPACITY / 4;
    this.starts.copyWithin(0, forgotten);
    this.ends.copyWithin(0, forgotten);
    this.count -= forgotten;
  }
}
