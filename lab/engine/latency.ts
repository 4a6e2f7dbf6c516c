import type { Access } from "../../emulator/timing/access.js";
import { type CauseName, MOST_CAUSES } from "../../hal/causes.js";
import { ratio } from "../base/units.js";

/** Latencies below 2^16 cycles have a bucket each. Each doubling above that has 2^10, so they are good to 0.1%. */
const EXACT_BITS = 16;
const FRACTION_BITS = 10;
const EXACT_BUCKETS = 2 ** EXACT_BITS;
const BUCKETS_PER_DOUBLING = 2 ** FRACTION_BITS;
const BINS_PER_DOUBLING = 4;
const RECENT_LATENCIES = 256;

/** A figure for each built-in cause, and then for each that a stage has named. */
export type ByCause = Record<CauseName | (string & {}), number>;

export type LatencyBin = Record<"fromCycles" | "belowCycles" | "count", number>;

export const STATISTICS = ["mean", "p50", "p90", "p99", "max"] as const;

export interface Latencies {
  readonly cycles: Record<(typeof STATISTICS)[number], number>;
  /** Indexed by `Cause`. */
  readonly meanCyclesByCause: Float64Array;
  readonly histogram: LatencyBin[];
}

/** The latencies of one kind of access, in memory that does not grow with their number. */
export class LatencyTally {
  private count = 0;
  private maxCycles = 0;
  private totalCycles = 0;
  private readonly cyclesByCause = new Float64Array(MOST_CAUSES);
  private readonly buckets = new Float64Array(EXACT_BUCKETS + (53 - EXACT_BITS) * BUCKETS_PER_DOUBLING);
  /** They are counted many at a time, so that the misses of their buckets in the host's cache overlap. */
  private readonly recent = new Float64Array(RECENT_LATENCIES);
  private recentCount = 0;

  /** Leaves the access without its cycles by cause. */
  add(access: Access): void {
    access.moveCyclesTo(this.cyclesByCause);
    this.recent[this.recentCount++] = access.latency;
    if (this.recentCount === RECENT_LATENCIES) this.countRecent();
  }

  summary(): Latencies {
    this.countRecent();
    const [p50, p90, p99] = [50, 90, 99].map((percent) => this.percentile(percent));
    return {
      cycles: { mean: ratio(this.totalCycles, this.count), p50, p90, p99, max: this.maxCycles },
      meanCyclesByCause: this.cyclesByCause.map((cycles) => ratio(cycles, this.count)),
      histogram: this.histogram(),
    };
  }

  private countRecent(): void {
    for (let index = 0; index < this.recentCount; index++) {
      const latency = this.recent[index];
      this.totalCycles += latency;
      if (latency > this.maxCycles) this.maxCycles = latency;
      this.buckets[latency < EXACT_BUCKETS ? latency : coarseBucketOf(latency)]++;
    }
    this.count += this.recentCount;
    this.recentCount = 0;
  }

  /** The least latency that this percentage of the accesses did not exceed. */
  private percentile(percent: number): number {
    const rank = Math.ceil((percent * this.count) / 100);
    let bucket = 0;
    for (let seen = this.buckets[0]; seen < rank; seen += this.buckets[bucket]) bucket++;
    return Math.min(bucket < EXACT_BUCKETS ? bucket : topOfCoarseBucket(bucket), this.maxCycles);
  }

  /** The accesses in bins that grow by a quarter of an octave, with the empty ones left out. */
  private histogram(): LatencyBin[] {
    const bins: LatencyBin[] = [];
    for (let bucket = 0, seen = 0; seen < this.count; seen += this.buckets[bucket++]) {
      if (this.buckets[bucket] === 0) continue;
      const cycles = bucket < EXACT_BUCKETS ? bucket : topOfCoarseBucket(bucket);
      if (cycles >= (bins.at(-1)?.belowCycles ?? 0)) bins.push(emptyBinOf(cycles));
      bins[bins.length - 1].count += this.buckets[bucket];
    }
    return bins;
  }
}

function emptyBinOf(cycles: number): LatencyBin {
  const bin = Math.floor(BINS_PER_DOUBLING * Math.log2(cycles));
  const edge = (number: number): number => Math.ceil(2 ** (number / BINS_PER_DOUBLING));
  return { fromCycles: edge(bin), belowCycles: edge(bin + 1) || 1, count: 0 };
}

function coarseBucketOf(latency: number): number {
  const doublings = Math.floor(Math.log2(latency)) - EXACT_BITS;
  const steps = Math.floor(latency / stepAfter(doublings));
  return EXACT_BUCKETS + (doublings - 1) * BUCKETS_PER_DOUBLING + steps;
}

function topOfCoarseBucket(bucket: number): number {
  const doublings = Math.floor((bucket - EXACT_BUCKETS) / BUCKETS_PER_DOUBLING);
  const steps = BUCKETS_PER_DOUBLING + ((bucket - EXACT_BUCKETS) % BUCKETS_PER_DOUBLING);
  return (steps + 1) * stepAfter(doublings) - 1;
}

function stepAfter(doublings: number): number {
  return 2 ** (EXACT_BITS + doublings - FRACTION_BITS);
}
