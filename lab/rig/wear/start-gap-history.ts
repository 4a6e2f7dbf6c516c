import type { HostLoad, LineHistory } from "../../../firmware/definition.js";
import { permute } from "../../../hal/bits.js";

/**
 * Start-Gap's wear in closed form. The gap passes each place once in every `hostLines + 1` moves, and the place then
 * takes over the line from the one below it. So its writes are a sum over a run of neighbouring starting places.
 */
export function startGapHistory(load: HostLoad, hostLines: number, interval: number): LineHistory {
  const starts = new StartingPlaces(load, hostLines);
  return (place, hostWrites) => {
    const moves = hostWrites / interval;
    const untilVacated = hostLines - place;
    const ofFirstLine = untilVacated > 0 ? starts.shareAt(place) * Math.min(moves, untilVacated) : 0;
    const sinceRefilled = moves - untilVacated - 1;
    if (sinceRefilled < 0) return interval * ofFirstLine;
    const passed = Math.floor(sinceRefilled / (hostLines + 1));
    const ofPassed = (starts.shareBelow(place) - starts.shareBelow(place - passed)) * hostLines;
    const ofPresent = starts.shareAt(place - passed - 1) * Math.min(sinceRefilled % (hostLines + 1), hostLines);
    return interval * (ofFirstLine + ofPassed + ofPresent) + passed + 1;
  };
}

const BUCKET_BITS = 6;

/** The host's shares by the place at which each line starts. The places repeat, as on a ring. */
class StartingPlaces {
  private readonly places: Int32Array;
  /** By index into `places`, the sum of the shares before it. */
  private readonly sums: Float64Array;
  /** By run of places, the first index into `places` that is in it or after it. */
  private readonly firstOfBucket: Int32Array;

  constructor(
    { lines, shares, seed }: HostLoad,
    private readonly count: number,
  ) {
    const scattered = Int32Array.from(lines, (line) => permute(line, count, seed));
    this.places = scattered.toSorted();
    this.firstOfBucket = new Int32Array((count >> BUCKET_BITS) + 2);
    for (const place of scattered) this.firstOfBucket[(place >> BUCKET_BITS) + 1]++;
    for (let at = 1; at < this.firstOfBucket.length; at++) this.firstOfBucket[at] += this.firstOfBucket[at - 1];
    this.sums = new Float64Array(lines.length + 1);
    for (let at = 0; at < lines.length; at++) this.sums[this.indexFrom(scattered[at]) + 1] = shares[at];
    for (let at = 1; at < this.sums.length; at++) this.sums[at] += this.sums[at - 1];
  }

  shareAt(place: number): number {
    const inRing = place - Math.floor(place / this.count) * this.count;
    const index = this.indexFrom(inRing);
    return index < this.places.length && this.places[index] === inRing ? this.sums[index + 1] - this.sums[index] : 0;
  }

  /** Counted from place 0, and negative below it. */
  shareBelow(place: number): number {
    const turns = Math.floor(place / this.count);
    return turns * this.sums[this.places.length] + this.sums[this.indexFrom(place - turns * this.count)];
  }

  private indexFrom(place: number): number {
    let low = this.firstOfBucket[place >> BUCKET_BITS];
    let high = this.firstOfBucket[(place >> BUCKET_BITS) + 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.places[middle] < place) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
