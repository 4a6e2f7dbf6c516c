import erfc from "@stdlib/math-base-special-erfc";
import type { LineCounts } from "../../../emulator/cells/counting-cells.js";
import { Distribution } from "./distribution.js";

/** How many pages took each amount of wear in one run. */
export type Frequencies = Map<number, number>;

export interface Moments {
  readonly mean: number;
  readonly deviation: number;
  /** About what the most worn page took. */
  readonly most: number;
}

/** One run's wear at each position in a page, line by line: of the lines, or of each of their cells. */
export interface Positions {
  readonly moments: readonly Moments[];
  frequenciesAt(position: number): Frequencies;
}

/** A position, and how many it stands for. */
type Sample = readonly (readonly [position: number, weight: number])[];

/** Beyond so many deviations, a Gaussian's tail does not count even on the largest device. */
const FAR = 10;
/** In a sample of cell positions, each stands for this share of all that rank above it. */
const SAMPLE_GROWTH = 0.5;

/**
 * Predicts the wear of many runs from that of one, if each run puts its pages on frames at random. A line's writes
 * are then a sum of independent draws from what the lines at its position in a page took in that one run. With data
 * the same holds for a cell's flips, but not for a line's busiest cell, which is another in each draw.
 */
export class Prediction {
  private readonly lines: Sums;
  private readonly worstOfPages: Sums;
  private readonly cells: Sums | undefined;
  private readonly moments: readonly Moments[];

  constructor(
    counts: LineCounts,
    private readonly pages: number,
    private readonly linesPerPage: number,
    cells?: Positions,
  ) {
    const frequencies: Frequencies[] = Array.from({ length: linesPerPage + 1 }, () => new Map());
    const count = (at: number, writes: number, pages = 1): unknown =>
      frequencies[at].set(writes, (frequencies[at].get(writes) ?? 0) + pages);
    let unwritten = pages;
    counts.forEachWrittenPage((ofPage) => {
      for (let line = 0; line < linesPerPage; line++) count(line, ofPage[line]);
      count(linesPerPage, Math.max(...ofPage));
      unwritten--;
    });
    if (unwritten > 0) for (const at of frequencies.keys()) count(at, 0, unwritten);
    this.moments = cells?.moments ?? frequencies.slice(0, -1).map((each) => momentsOf(each, pages));
    this.lines = new Sums((line) => frequencies[line]);
    this.worstOfPages = new Sums(() => frequencies[linesPerPage]);
    this.cells = cells && new Sums(cells.frequenciesAt);
  }

  /** The paper's heuristic: the wear that one line is expected to reach after `runs`, if each sum is Gaussian. */
  gaussianWorst(runs: number): number {
    const most = this.moments.reduce(
      (most, { mean, deviation }) => Math.max(most, runs * mean + FAR * deviation * Math.sqrt(runs)),
      0,
    );
    return lastWhere(most, (wear) => this.gaussianLinesReaching(wear, runs) >= 1);
  }

  /** The same heuristic: the runs until this many lines are expected to have taken `wear`. */
  gaussianRunsUntil(wear: number, lines: number): number {
    const slowest = this.moments.reduce((least, { mean }) => Math.min(least, mean || least), Number.POSITIVE_INFINITY);
    return lastWhere((4 * wear) / slowest, (runs) => this.gaussianLinesReaching(wear, runs) < lines);
  }

  /**
   * The median of the worst line's wear, from the sums' own distributions, which keeps the weight of a few hot pages.
   * Taking positions as independent overstates it, and so does adding up the worst of each line or page; the lowest wins.
   */
  convolvedWorst(runs: number): number {
    const everyLine = Array.from({ length: this.linesPerPage }, (_, line) => [line, 1] as const);
    return Math.min(
      this.worstOfPages.medianWorst([[0, 1]], runs, this.pages),
      this.lines.medianWorst(everyLine, runs, this.pages),
      this.cells?.medianWorst(this.sampleOfCells(runs), runs, this.pages) ?? Number.POSITIVE_INFINITY,
    );
  }

  /** There are too many cell positions to convolve. Those likeliest to be the worst are taken, and ever fewer of the rest. */
  private sampleOfCells(runs: number): Sample {
    // Bernstein's bound on the sum, at a chance of one in the number of pages.
    const rarity = Math.log(this.pages + 1);
    const reach = this.moments.map(
      ({ mean, deviation, most }) => runs * mean + deviation * Math.sqrt(2 * rarity * runs) + (rarity * most) / 3,
    );
    const ranked = [...reach.keys()].sort((one, other) => reach[other] - reach[one]);
    const sample: [number, number][] = [];
    for (let rank = 0; rank < ranked.length; ) {
      const weight = Math.min(Math.ceil(rank * SAMPLE_GROWTH) || 1, ranked.length - rank);
      sample.push([ranked[rank + (weight >> 1)], weight]);
      rank += weight;
    }
    return sample;
  }

  /** The paper's equation 3, with the division by σ√k that it leaves out. A line has got there once any cell has. */
  private gaussianLinesReaching(wear: number, runs: number): number {
    const { moments, linesPerPage } = this;
    const perLine = moments.length / linesPerPage;
    let lines = 0;
    for (let line = 0; line < linesPerPage; line++) {
      let chance = 0;
      for (let at = line * perLine; at < (line + 1) * perLine; at++)
        chance += (1 - chance) * chanceOfReaching(wear, runs, moments[at]);
      lines += chance;
    }
    return this.pages * lines;
  }
}

/** The distributions of sums of many runs' wear, by position. */
class Sums {
  /** Of 1, 2, 4, … runs. */
  private readonly doublings = new Map<number, Distribution[]>();

  constructor(private readonly frequenciesAt: (position: number) => Frequencies) {}

  /** Over all pages, if the positions are independent. */
  medianWorst(sample: Sample, runs: number, pages: number): number {
    const sums = sample.map(([position]) => this.sumAt(position, runs));
    return lastWhere(
      Math.max(...sums.map(({ most }) => most)),
      (wear) => pages * sums.reduce((total, sum, at) => total + sample[at][1] * sum.tail(wear), 0) >= Math.LN2,
    );
  }

  private sumAt(position: number, runs: number): Distribution {
    const doublings = this.doublings.get(position) ?? [Distribution.of(this.frequenciesAt(position))];
    this.doublings.set(position, doublings);
    let sum: Distribution | undefined;
    for (let bit = 0; 2 ** bit <= runs; bit++) {
      doublings[bit] ??= doublings[bit - 1].plus(doublings[bit - 1]);
      if (Math.floor(runs / 2 ** bit) % 2 === 1) sum = sum?.plus(doublings[bit]) ?? doublings[bit];
    }
    return sum as Distribution;
  }
}

function chanceOfReaching(wear: number, runs: number, { mean, deviation }: Moments): number {
  const distance = wear - runs * mean;
  if (deviation === 0) return Number(distance <= 0);
  return distance > FAR * deviation * Math.sqrt(runs) ? 0 : erfc(distance / (deviation * Math.sqrt(2 * runs))) / 2;
}

function momentsOf(frequencies: Frequencies, pages: number): Moments {
  const average = (value: (writes: number) => number): number =>
    [...frequencies].reduce((sum, [writes, frequency]) => sum + value(writes) * frequency, 0) / pages;
  const mean = average((writes) => writes);
  const most = [...frequencies.keys()].reduce((one, other) => Math.max(one, other));
  return { mean, deviation: Math.sqrt(average((writes) => (writes - mean) ** 2)), most };
}

/** The largest number up to `most` for which something still holds, by halving. */
function lastWhere(most: number, holds: (value: number) => boolean): number {
  let [low, high] = [0, most];
  if (holds(high)) return high;
  while (high - low > 1e-9 * high && high > 1e-9) {
    const middle = (low + high) / 2;
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return high;
}
