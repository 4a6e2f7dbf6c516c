import { Cause } from "../../hal/causes.js";
import { DRAM_TRANSFER_WORDS } from "../../hal/dram.js";
import { NONE } from "../../hal/geometry.js";
import { bitsFor } from "../../hal/shape.js";
import type { Status } from "../../hal/status.js";
import type { Context } from "../runtime/context.js";
import { DramTable } from "../runtime/dram-table.js";
import { laneOf } from "../runtime/lanes.js";
import { Loop } from "../runtime/loop.js";
import type { LevelingSettings } from "../settings.js";
import type { Sparing } from "../sparing/sparing.js";
import type { Line } from "../stage.js";
import { BlockMap } from "./block-map.js";
import { FrameLines } from "./frame-lines.js";
import { type BurstingLeveler, linesFollowing } from "./leveler.js";
import { hostSegments, startsChunkWrite } from "./segments.js";

// Each place has two counts of chunk writes: all that it has taken, and those since its segment came.
const WEAR = 0;
const SINCE_SWAP = 1;
const COUNT_WORDS = 2;

const MAX_WEAR = 2 ** 31 - 1;

/** Swaps a segment that has taken a set number of chunk writes with the one in the least-worn place. */
export class SegmentSwap implements BurstingLeveler {
  private readonly settings: LevelingSettings;
  private readonly lines: FrameLines;
  private readonly map: BlockMap;
  private readonly counts: DramTable;
  private readonly transfer: Int32Array;
  private readonly search: Loop;

  constructor(
    private readonly context: Context,
    frames: Sparing,
  ) {
    this.settings = context.settings.leveling;
    this.lines = new FrameLines(context, frames);
    const segments = hostSegments(this.lines.numberOf(context.settings.layout.hostPages, 0), this.settings);
    this.map = new BlockMap(context, this.lines, segments, this.settings.segmentLines);
    this.counts = new DramTable(context, "leveling.counts", (segments + 1) * COUNT_WORDS, Cause.leveling, {
      entries: segments + 1,
      fields: { wear: bitsFor(MAX_WEAR + 1), sinceSwap: bitsFor(this.settings.segmentSwap.threshold + 1) },
    });
    this.search = new Loop(context, "leveling.leastWornSearch", segments + 1, Cause.leveling);
    this.transfer = context.sram.words("leveling.transfer", DRAM_TRANSFER_WORDS);
  }

  boot(): void {
    this.map.boot();
  }

  read(page: number, line: number, into: Line): Status {
    return this.lines.read(this.map.locate(this.lines.numberOf(page, line)), into);
  }

  write(page: number, line: number, from: Line, continues: boolean): Status {
    const hostLine = this.lines.numberOf(page, line);
    if (startsChunkWrite(hostLine, continues, this.settings)) this.count(Math.floor(hostLine / this.map.blockLines));
    return this.lines.write(this.map.locate(hostLine), from);
  }

  burst(page: number, line: number, count: number): number {
    return linesFollowing(this.lines.numberOf(page, line), count, this.settings.chunkLines);
  }

  private count(segment: number): void {
    let place = this.loadCountsOf(segment);
    if (this.transfer[SINCE_SWAP] >= this.settings.segmentSwap.threshold) {
      const outer = this.context.clock.beginChore(Cause.leveling);
      const cold = this.map.blockAt(this.leastWornPlace(place));
      this.context.clock.endChore(outer);
      this.map.swap(segment, cold);
      this.noteArrival(cold);
      this.noteArrival(segment);
      place = this.loadCountsOf(segment);
    }
    this.storeCounts(place, 1, this.transfer[SINCE_SWAP] + 1);
  }

  private noteArrival(segment: number): void {
    this.storeCounts(this.loadCountsOf(segment), this.settings.segmentLines / this.settings.chunkLines, 0);
  }

  /** Loads the counts of a segment's place into `transfer`, and returns the place. */
  private loadCountsOf(segment: number): number {
    const place = this.map.placeOf(segment);
    this.counts.load(place * COUNT_WORDS, this.transfer, COUNT_WORDS);
    return place;
  }

  private storeCounts(place: number, addedWear: number, sinceSwap: number): void {
    this.transfer[WEAR] = Math.min(this.transfer[WEAR] + addedWear, MAX_WEAR);
    this.transfer[SINCE_SWAP] = sinceSwap;
    // No recovery depends on the counts, so they need no order with other writes.
    this.counts.store(place * COUNT_WORDS, this.transfer, COUNT_WORDS, laneOf(this.counts.region, place));
  }

  /** Scans all places but the hot one and the gap. */
  private leastWornPlace(hotPlace: number): number {
    const { gap } = this.map;
    const words = (this.map.blocks + 1) * COUNT_WORDS;
    let best = NONE;
    let leastWear = MAX_WEAR;
    for (let offset = 0; offset < words; offset += COUNT_WORDS) {
      const inTransfer = offset % DRAM_TRANSFER_WORDS;
      if (inTransfer === 0) this.counts.load(offset, this.transfer, Math.min(DRAM_TRANSFER_WORDS, words - offset));
      this.search.turn();
      const place = offset / COUNT_WORDS;
      const wear = this.transfer[inTransfer + WEAR];
      if (place === hotPlace || place === gap || (best !== NONE && wear >= leastWear)) continue;
      best = place;
      leastWear = wear;
    }
    return best;
  }
}
