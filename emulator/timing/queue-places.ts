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

  /** Whether every place has been taken and not given back. */
  get areAllOut(): boolean {
    return this.count === 0;
  }

  /** Takes the place that is free first, and returns from when. */
  take(): number {
    const { earliest } = this;
    this.keepUntil(this.freeAt[--this.count]);
    return earliest;
  }

  /** Takes the place that is free first, and gives it back for a cycle. */
  keepUntil(cycle: number): void {
    const { freeAt, count } = this;
    let hole = 0;
    for (let child = 1; child < count; child = 2 * hole + 1) {
      // Arithmetic in place of a branch, which the host could not predict.
      if (child + 1 < count) child += Number(freeAt[child + 1] < freeAt[child]);
      if (freeAt[child] >= cycle) break;
      freeAt[hole] = freeAt[child];
      hole = child;
    }
    freeAt[hole] = cycle;
  }

  giveBack(cycle: number): void {
    const freeAt = this.freeAt;
    let hole = this.count++;
    for (; hole > 0 && freeAt[(hole - 1) >> 1] > cycle; hole = (hole - 1) >> 1) freeAt[hole] = freeAt[(hole - 1) >> 1];
    freeAt[hole] = cycle;
  }
}
