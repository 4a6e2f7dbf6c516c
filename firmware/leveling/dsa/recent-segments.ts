import { NONE } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import { AssociativeTable } from "../../runtime/associative-table.js";
import type { Context } from "../../runtime/context.js";

/** A count passes θ while moves are in debt, and stops here. */
export const MOST_COUNT = 0xffff;

/**
 * Write counts for the chunks of the segments written last. When the list is full, the segment written longest ago
 * leaves it and its counts are forgotten. A power cut forgets them all.
 */
export class RecentSegments {
  private readonly segments: AssociativeTable;
  private readonly counts: Uint16Array;

  constructor(
    context: Context,
    hostSegments: number,
    private readonly chunksPerSegment: number,
  ) {
    const { recentSegments } = context.settings.leveling.dsa;
    const entries = recentSegments * chunksPerSegment;
    this.segments = new AssociativeTable(context, "leveling.recent", recentSegments, hostSegments);
    this.counts = context.sram.halfWords("leveling.recent.counts", entries, {
      entries,
      fields: { writes: bitsFor(MOST_COUNT + 1) },
    });
  }

  includes(segment: number): boolean {
    return this.segments.find(segment) !== NONE;
  }

  /** Makes the chunk's segment the most recent, and returns the chunk's counter. */
  visit(chunk: number): number {
    const { segments, chunksPerSegment } = this;
    const segment = Math.floor(chunk / chunksPerSegment);
    let slot = segments.find(segment);
    if (slot === NONE) {
      slot = segments.oldest;
      segments.assign(slot, segment);
      this.counts.fill(0, slot * chunksPerSegment, (slot + 1) * chunksPerSegment);
    } else {
      segments.touch(slot);
    }
    return this.counterOf(slot, chunk);
  }

  count(counter: number): number {
    return this.counts[counter];
  }

  setCount(counter: number, count: number): void {
    this.counts[counter] = count;
  }

  /** Leaves the list's order alone. */
  setCountIfListed(chunk: number, count: number): void {
    const slot = this.segments.find(Math.floor(chunk / this.chunksPerSegment));
    if (slot !== NONE) this.setCount(this.counterOf(slot, chunk), count);
  }

  private counterOf(slot: number, chunk: number): number {
    return slot * this.chunksPerSegment + (chunk & (this.chunksPerSegment - 1));
  }
}
