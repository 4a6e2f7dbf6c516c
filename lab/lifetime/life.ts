import type { PageCensus } from "../census.js";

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
  /** Absent from the model, which takes every matching to succeed at once. */
  matching?: { matchings: number; trials: number };
}

/** The curve gets a point when the capacity has fallen by this share, or the writes have grown by this much of those expected. */
const CAPACITY_STEP = 0.02;
const WRITES_STEP = 0.01;

/** Follows a life as it goes, and keeps its milestones and enough points to draw it. */
export class LifeRecorder {
  writes = 0;

  private hostPages: number;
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

  /** The pages that can hold data. Those beyond the host's full capacity are excess. */
  setUsablePages(pages: number): void {
    const hostPages = Math.min(pages, this.fullHostPages);
    if (hostPages === this.hostPages) return;
    // The point before the fall keeps the curve flat up to it.
    if (this.firstLossWrites === undefined && this.writes > this.lastPoint.writes) this.addPoint();
    this.firstLossWrites ??= this.writes;
    this.hostPages = hostPages;
    if (hostPages === 0 || this.lastPoint.hostPages - hostPages >= CAPACITY_STEP * this.fullHostPages) this.addPoint();
  }

  finish(): Life {
    const { writes, curve } = this;
    return {
      writes,
      firstFaultWrites: this.firstFaultWrites ?? writes,
      firstLossWrites: this.firstLossWrites ?? writes,
      curve,
    };
  }

  private get lastPoint(): CurvePoint {
    return this.curve[this.curve.length - 1];
  }

  private addPoint(): void {
    this.curve.push({ writes: this.writes, hostPages: this.hostPages, pages: this.takeCensus() });
  }
}
