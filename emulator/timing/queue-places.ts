/** The places of a bounded queue, each with the cycle from which it is free: a binary heap, earliest first. */
export class QueuePlaces {
  private readonly freeAt: Float64Array;
  private count: number;

  constructor(places: number) {
    this.freeAt = new Float64Array(places);
    this.count = places;
  }

  get earliest(): number {
    return this.freeAt[0];
  }

  /** Takes the place that is free first, and returns from when. */
  take(): number {
    const freeAt = this.freeAt;
    const earliest = freeAt[0];
    const last = freeAt[--this.count];
    let hole = 0;
    for (let child = 1; child < this.count; child = 2 * hole + 1) {
      // Arithmetic in place of a branch, which the host could not predict. Just past the end, `last` stops the loop.
      child += Number(freeAt[child + 1] < freeAt[child]);
      if (freeAt[child] >= last) break;
      freeAt[hole] = freeAt[child];
      hole = child;
    }
    freeAt[hole] = last;
    return earliest;
  }

  giveBack(cycle: number): void {
    const freeAt = this.freeAt;
    let hole = this.count++;
    for (; hole > 0 && freeAt[(hole - 1) >> 1] > cycle; hole = (hole - 1) >> 1) freeAt[hole] = freeAt[(hole - 1) >> 1];
    freeAt[hole] = cycle;
  }
}
