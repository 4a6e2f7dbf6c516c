import { Cause } from "../../../hal/causes.js";
import { NONE } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import { AssociativeTable } from "../../runtime/associative-table.js";
import type { Context } from "../../runtime/context.js";
import { DramTable } from "../../runtime/dram-table.js";
import { Loop } from "../../runtime/loop.js";
import { MOST_COUNT } from "./recent-segments.js";

// The ring's words in DRAM. The places follow, each XORed with the one that it starts at.
const NEXT_SLOT = 0;
const USED_SLOTS = 1;
const PLACES = 2;

/**
 * The reserved segment pool and the hot-chunk table. The pool is a ring of segments whose chunks, its *slots*, are
 * handed out in turn. The table has an entry for each slot, so it is never full before the pool is used up.
 * Both are in SRAM, with a copy in DRAM for boot.
 */
export class ChunkPool {
  /** By slot, the writes that its chunk has taken there. */
  readonly writes: Uint16Array;
  /** By slot, 1 if its chunk has worn the home that it would go back to. After a power cut, all are taken to have. */
  readonly hasWornHome: Uint8Array;

  private readonly hotChunks: AssociativeTable;
  /** By position in the ring, the place of that segment among the frames. */
  private readonly places: Int32Array;
  private readonly registers: { nextSlot: number; usedSlots: number };
  /** By slot, one more than its live chunk; zero if it is fresh or has expired. */
  private readonly storedChunks: DramTable;
  private readonly storedRing: DramTable;
  private readonly bootScan: Loop;

  constructor(
    private readonly context: Context,
    private readonly firstPlace: number,
    private readonly chunksPerSegment: number,
  ) {
    const { sram } = context;
    const { poolSegments } = context.settings.leveling.dsa;
    const slots = poolSegments * chunksPerSegment;
    const hostChunks = firstPlace * chunksPerSegment;
    const writes = { entries: slots, fields: { writes: bitsFor(MOST_COUNT + 1) } };
    const places = { entries: poolSegments, fields: { place: bitsFor(firstPlace + poolSegments) } };
    const chunks = { entries: slots, fields: { chunk: bitsFor(hostChunks + 1) } };
    this.writes = sram.halfWords("leveling.hotChunks.writes", slots, writes);
    this.hasWornHome = sram
      .bytes("leveling.hotChunks.hasWornHome", slots, { entries: slots, fields: { hasWornHome: 1 } })
      .fill(1);
    this.hotChunks = new AssociativeTable(context, "leveling.hotChunks", slots, hostChunks);
    this.places = sram.words("leveling.pool.places", poolSegments, places);
    this.registers = sram.registers("leveling.pool", { nextSlot: 0, usedSlots: 0 });
    this.storedChunks = new DramTable(context, "leveling.storedHotChunks", slots, Cause.leveling, chunks);
    this.storedRing = new DramTable(context, "leveling.storedPool", PLACES + poolSegments, Cause.leveling);
    this.bootScan = new Loop(context, "leveling.bootSlots", slots, Cause.leveling);
  }

  /** The slot that is handed out next. When the pool is used up, it is the first of the oldest segment. */
  get nextSlot(): number {
    return this.registers.nextSlot;
  }

  get isUsedUp(): boolean {
    return this.registers.usedSlots === this.hotChunks.slots;
  }

  boot(): void {
    this.registers.nextSlot = this.storedRing.get(NEXT_SLOT);
    this.registers.usedSlots = this.storedRing.get(USED_SLOTS);
    for (let index = 0; index < this.places.length; index++) {
      this.places[index] = this.storedRing.get(PLACES + index) ^ (this.firstPlace + index);
    }
    for (let slot = 0; slot < this.hotChunks.slots; slot++) {
      this.bootScan.turn();
      const chunk = this.storedChunks.get(slot) - 1;
      if (chunk !== NONE) this.hotChunks.assign(slot, chunk);
    }
  }

  /** `NONE` for a chunk that is at home. */
  slotOf(chunk: number): number {
    return this.hotChunks.find(chunk);
  }

  /** `NONE` for a slot that is fresh or has expired. */
  chunkIn(slot: number): number {
    return this.hotChunks.keyAt(slot);
  }

  /** The slot's number among all the chunks of the frames. */
  frameChunkOf(slot: number): number {
    const { chunksPerSegment } = this;
    return this.places[Math.floor(slot / chunksPerSegment)] * chunksPerSegment + (slot & (chunksPerSegment - 1));
  }

  /** Gives the next slot to a chunk, in the open transaction. The slot that it had, if any, expires. */
  stageTake(chunk: number): void {
    const { registers } = this;
    const { transaction } = this.context;
    const slot = registers.nextSlot;
    if (this.slotOf(chunk) !== NONE) this.stageExpire(this.slotOf(chunk));
    this.hotChunks.assign(slot, chunk);
    this.writes[slot] = 0;
    registers.nextSlot = (slot + 1) % this.hotChunks.slots;
    transaction.stage(this.storedChunks, slot, chunk + 1);
    transaction.stage(this.storedRing, NEXT_SLOT, registers.nextSlot);
    transaction.stage(this.storedRing, USED_SLOTS, ++registers.usedSlots);
  }

  stageExpire(slot: number): void {
    this.hotChunks.free(slot);
    this.context.transaction.stage(this.storedChunks, slot, 0);
  }

  /** Gives the oldest segment, which must be empty, another place, in the open transaction. Returns the one given up. */
  stageTrade(place: number): number {
    const index = this.registers.nextSlot / this.chunksPerSegment;
    const givenUp = this.places[index];
    this.places[index] = place;
    this.context.transaction.stage(this.storedRing, PLACES + index, place ^ (this.firstPlace + index));
    return givenUp;
  }

  /** The oldest segment's slots, which must be empty, can be handed out again. */
  renewOldest(): void {
    this.registers.usedSlots -= this.chunksPerSegment;
    this.storedRing.set(USED_SLOTS, this.registers.usedSlots);
  }
}
