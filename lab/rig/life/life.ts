import type { PageCensus } from "../census.js";
import type { Counts } from "../counters.js";

export interface CurvePoint {
  /** The host's line writes so far. */
  writes: number;
  /** The pages that the host still has. */
  hostPages: number;
  pages: PageCensus;
}

/** A device's life, as any of the methods finds it. */
export interface Life {
  /** The host's line writes until the end, the first dead cell, and the first page that the host gives up. */
  writes: number;
  firstFaultWrites: number;
  firstLossWrites: number;
  curve: CurvePoint[];
  /** The most that were held at once, in the buffer and in the backing store together. */
  peakParityPages: number;
  /** Of the device or the sample that the firmware ran on, and never scaled. Absent from the model. */
  counters?: Counts;
  /** Absent from the model, which takes every matching to succeed at once. */
  matching?: { matchings: number; trials: number };
}

/** The curve gets a point when the capacity has fallen by this share, or the writes have grown by this much of those expected. */
const CAPACITY_STEP = 0.02;
const WRITES_STEP = 0.01;

/** It also gets one at the very write that takes the capacity down to each of these percentages. */
const MILESTONES = [90, 50] as const;

export function writesUntilCapacity({ curve, writes }: Life, percent: (typeof MILESTONES)[number]): number {
  return curve.find(({ hostPages }) => isDownTo(percent, hostPages, curve[0].hostPages))?.writes ?? writes;
}

function isDownTo(percent: number, hostPages: number, fullHostPages: number): boolean {
  return 100 * hostPages <= percent * fullHostPages;
}

/** Follows a life as it goes, and keeps its milestones and enough points to draw it. */
export class LifeRecorder {
  writes = 0;

  private hostPages: number;
  private peakParityPages = 0;
  private firstFaultWrites: number | undefined = undefined;
  private firstLossWrites: number | undefined = undefined;
  private readonly curve: CurvePoint[] = [];

  constructor(
    private readonly fullHostPages: number,
    /** About the most that the life may take. */
    private readonly expectedWrites: number,
    private readonly takeCensus: () => PageCensus,
  ) {
    this.hostPages = fullHostPages;
    this.addPoint();
  }

  addWrites(count: number): void {
    this.writes += count;
    if (this.writes - this.lastPoint.writes >= WRITES_STEP * this.expectedWrites) this.addPoint();
  }

  noteFault(writes = this.writes): void {
    this.firstFaultWrites ??= writes;
  }

  noteParity(pages: number): void {
    this.peakParityPages = Math.max(pages, this.peakParityPages);
  }

  /** The pages that can hold data. Those beyond the host's full capacity are excess. */
  setUsablePages(pages: number): void {
    const hostPages = Math.min(pages, this.fullHostPages);
    if (hostPages === this.hostPages) return;
    // The point before the fall keeps the curve flat up to it.
    if (this.firstLossWrites === undefined && this.writes > this.lastPoint.writes) this.addPoint();
    this.firstLossWrites ??= this.writes;
    const { hostPages: before, fullHostPages: full } = this;
    this.hostPages = hostPages;
    const isMilestone = MILESTONES.some(
      (percent) => isDownTo(percent, hostPages, full) && !isDownTo(percent, before, full),
    );
    if (hostPages === 0 || isMilestone || this.lastPoint.hostPages - hostPages >= CAPACITY_STEP * full) this.addPoint();
  }

  finish(): Life {
    const { writes, curve, peakParityPages } = this;
    return {
      writes,
      firstFaultWrites: this.firstFaultWrites ?? writes,
      firstLossWrites: this.firstLossWrites ?? writes,
      curve,
      peakParityPages,
    };
  }

  private get lastPoint(): CurvePoint {
    return this.curve[this.curve.length - 1];
  }

  private addPoint(): void {
    this.curve.push({ writes: this.writes, hostPages: this.hostPages, pages: this.takeCensus() });
  }
}
