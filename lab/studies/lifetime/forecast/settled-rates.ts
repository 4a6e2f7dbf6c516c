import { NOWHERE, Sharing, type Spread } from "./spread.js";
import { countAt, type Snapshot, type WearLog } from "./wear-log.js";

/** Sums over all lines, of the products of two stretches' rates once those are shared out. */
interface Products {
  both: number;
  first: number;
  second: number;
}

/**
 * Each line's writes for each of the host's in the later half of a run, when the leveler's start is over. Rates are
 * by slot and line. They are split between data that stayed where it was all that while, and data on the move.
 */
export class SettledRates {
  /** The host's line writes that the rates come from. */
  readonly window: number;
  readonly staying: Float32Array;
  readonly moving: Float32Array;
  readonly writeAmplification: number;
  /** The frames that data on the move comes to. Undefined while the run was still coming to new ones. */
  readonly reachedFrames: readonly number[] | undefined;

  /** `moving`, in each of the window's two stretches. */
  private readonly stretches: [Float32Array, Float32Array];
  private readonly productsBySpread = new Map<string, Products>();

  /** `isPaged` is true if an OS draws new frames in each pass for all pages that are not pinned. */
  constructor(
    readonly log: WearLog,
    readonly frames: number,
    isPaged: boolean,
  ) {
    const end = log.latest;
    const start = startOfWindow(log);
    const between = log.snapshots.slice(log.snapshots.indexOf(start) + 1, -1);
    const middle = nearest(between, (start.hostWrites + end.hostWrites) / 2);
    const [first, second] = [ratesBetween(start, middle, end), ratesBetween(middle, end, end)];
    this.window = end.hostWrites - start.hostWrites;
    this.moving = ratesBetween(start, end, end);
    this.staying = new Float32Array(this.moving.length);
    this.stretches = [first, second];

    const { linesPerPage } = log;
    this.writeAmplification = ratesByLineOfPage(log).reduce((sum, rate) => sum + rate);

    for (let slot = 0; slot < log.pageOfSlot.length; slot++) {
      if (log.hasDataLeft(slot, start) || (isPaged && !log.pinnedSlots.has(slot))) continue;
      for (let at = slot * linesPerPage; at < (slot + 1) * linesPerPage; at++) {
        const rate = Math.min(first[at], second[at]);
        this.staying[at] = rate;
        this.moving[at] = Math.max(this.moving[at] - rate, 0);
        first[at] -= rate;
        second[at] -= rate;
      }
    }
    const isSpreading = end.counts.length > 1.01 * middle.counts.length;
    this.reachedFrames = isSpreading
      ? undefined
      : log.pageOfSlot.filter((_, slot) => this.isWritten(this.moving, slot));
  }

  isWritten(rates: Float32Array, slot: number): boolean {
    const { linesPerPage } = this.log;
    for (let at = slot * linesPerPage; at < (slot + 1) * linesPerPage; at++) if (rates[at] > 0) return true;
    return false;
  }

  /**
   * How alike the two stretches are in the differences between lines that `finer` keeps and `coarser` evens out: 1 if
   * those last, 0 if they are chance, and less if the leveler makes up for them. Undefined if there are none.
   */
  persistence(finer: Spread, coarser: Spread): number | undefined {
    const [fine, coarse] = [this.products(finer), this.products(coarser)];
    const scale = Math.sqrt((fine.first - coarse.first) * (fine.second - coarse.second));
    // Differences as small as this are rounding.
    return scale > 1e-9 * fine.both ? (fine.both - coarse.both) / scale : undefined;
  }

  /** The writes that a line takes from one visitor, on average over all writes. `stay` is that of the staying data. */
  writesPerVisit(spread: Spread, stay: number): number {
    const ofMoving = ((this.products(NOWHERE).second - this.products(spread).second) * this.window) / 2;
    const squares = this.staying.reduce((sum, rate) => sum + rate ** 2, 0);
    return (ofMoving + (squares && squares * stay)) / this.writeAmplification;
  }

  /** The spreads of such blocks over ever wider regions, each with the persistence of what it evens out beyond the last. */
  widening(blockLines: number): { spread: Spread; persistence: number | undefined }[] {
    let spread: Spread = { blockLines, regionLines: blockLines, among: this.reachedFrames };
    const steps = [{ spread, persistence: 0 as number | undefined }];
    while (spread.regionLines < this.frames * this.log.linesPerPage) {
      const wider = { ...spread, regionLines: 2 * spread.regionLines };
      steps.push({ spread: wider, persistence: this.persistence(spread, wider) });
      spread = wider;
    }
    return steps;
  }

  private products(spread: Spread): Products {
    const key = `${spread.blockLines} ${spread.regionLines} ${spread.among?.length}`;
    const known = this.productsBySpread.get(key);
    if (known) return known;
    const { linesPerPage } = this.log;
    const sharing = new Sharing(spread, this.frames, linesPerPage);
    const [first, second] = [new Float64Array(linesPerPage), new Float64Array(linesPerPage)];
    const products = { both: 0, first: 0, second: 0 };
    for (const [group, slots] of sharing.slotsByGroup(this.log, () => true)) {
      sharing.share(this.stretches[0], group, slots, first);
      sharing.share(this.stretches[1], group, slots, second);
      const frames = sharing.framesIn(group);
      for (let line = 0; line < linesPerPage; line++) {
        products.both += frames * first[line] * second[line];
        products.first += frames * first[line] ** 2;
        products.second += frames * second[line] ** 2;
      }
    }
    this.productsBySpread.set(key, products);
    return products;
  }
}

/** The rates of all frames together. */
export function ratesByLineOfPage(log: WearLog): Float64Array {
  const [start, end] = [startOfWindow(log), log.latest];
  const rates = new Float64Array(log.linesPerPage);
  for (let at = 0; at < end.counts.length; at++) rates[at % rates.length] += end.counts[at] - countAt(start, at);
  return rates.map((writes) => writes / (end.hostWrites - start.hostWrites));
}

function startOfWindow({ snapshots, latest }: WearLog): Snapshot {
  return nearest(snapshots.slice(0, -2), latest.hostWrites / 2);
}

function nearest(snapshots: readonly Snapshot[], hostWrites: number): Snapshot {
  const distance = (snapshot: Snapshot): number => Math.abs(snapshot.hostWrites - hostWrites);
  return snapshots.reduce((best, snapshot) => (distance(snapshot) < distance(best) ? snapshot : best));
}

function ratesBetween(from: Snapshot, to: Snapshot, latest: Snapshot): Float32Array {
  const rates = new Float32Array(latest.counts.length);
  const span = to.hostWrites - from.hostWrites;
  for (let at = 0; at < to.counts.length; at++) rates[at] = (to.counts[at] - countAt(from, at)) / span;
  return rates;
}
