import { t } from "typescript-fsm";
import { Cause } from "../../../hal/causes.js";
import { NONE } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import type { Context } from "../../runtime/context.js";
import { Loop } from "../../runtime/loop.js";
import { defineEvents, Machine, rest } from "../../runtime/machine.js";
import { RemapTable } from "../../runtime/remap-table.js";
import type { FrameLines, MoveKind } from "../frame-lines.js";
import { hostSegments } from "../segments.js";
import { ChunkPool } from "./chunk-pool.js";
import { ColdCursor } from "./cold-cursor.js";
import { MoveBudget } from "./move-budget.js";
import { RecentSegments } from "./recent-segments.js";

const Event = defineEvents("chunkHot", "poolUsedUp", "emptied", "traded", "slotFresh", "refused", "moved");

/** Where DSA keeps each chunk, and the moves that change that. Each move is a copy and then one transaction. */
export class ChunkMap {
  readonly recent: RecentSegments;
  readonly pool: ChunkPool;
  readonly budget: MoveBudget;

  private readonly segments: number;
  private readonly chunksPerSegment: number;
  private readonly chunkLines: number;
  private readonly placeOfSegment: RemapTable;
  private readonly cursor: ColdCursor;
  /** During a refill, the segments whose chunks have come back to homes that they had worn. */
  private readonly wornSegments: Int32Array;
  private readonly registers: { chunk: number; hasWornHome: number; wornSegments: number };
  private readonly trades: Loop;
  private readonly chunks: Loop;
  private readonly machine: Machine;
  private readonly kinds: Readonly<Record<"hotChunk" | "expiry" | "returnHome" | "newHome" | "refill", MoveKind>>;

  constructor(
    private readonly context: Context,
    private readonly lines: FrameLines,
  ) {
    const { leveling, layout } = context.settings;
    this.segments = hostSegments(lines.numberOf(layout.hostPages, 0), leveling);
    this.chunkLines = leveling.chunkLines;
    this.chunksPerSegment = leveling.segmentLines / leveling.chunkLines;
    this.recent = new RecentSegments(context, this.segments, this.chunksPerSegment);
    this.pool = new ChunkPool(context, this.segments, this.chunksPerSegment);
    this.placeOfSegment = new RemapTable(
      context,
      "leveling.placeOfSegment",
      this.segments,
      this.segments + leveling.dsa.poolSegments,
      Cause.leveling,
    );
    this.budget = new MoveBudget(context);
    this.cursor = new ColdCursor(context, this.segments, this.recent);
    this.wornSegments = context.sram.words("leveling.wornSegments", this.chunksPerSegment, {
      entries: this.chunksPerSegment,
      fields: { segment: bitsFor(this.segments) },
    });
    this.registers = context.sram.registers("leveling.chunkMap", { chunk: NONE, hasWornHome: 0, wornSegments: 0 });
    this.trades = new Loop(context, "leveling.segmentsTraded", this.chunksPerSegment, Cause.leveling);
    this.chunks = new Loop(context, "leveling.chunksOfSegment", this.chunksPerSegment, Cause.leveling);
    context.monitor.declareLoop("leveling.linesCopied", leveling.segmentLines);
    this.kinds = {
      hotChunk: lines.moveKind("hotChunk"),
      expiry: lines.moveKind("expiry"),
      returnHome: lines.moveKind("returnHome"),
      newHome: lines.moveKind("newHome"),
      refill: lines.moveKind("refill"),
    };
    this.machine = new Machine(context, {
      name: "leveling.chunkMover",
      events: Event,
      maxSteps: 6,
      rows: [
        t("idle", Event.chunkHot, "allocating", () => (this.pool.isUsedUp ? Event.poolUsedUp : Event.slotFresh)),
        t("allocating", Event.slotFresh, "moving", () => this.moveToPool()),
        t("allocating", Event.poolUsedUp, "emptying", () => this.sendOldestHome()),
        t("emptying", Event.emptied, "trading", () => this.tradeWornHomes()),
        t("emptying", Event.refused, "idle", rest),
        t("trading", Event.traded, "refilling", () => this.refill()),
        t("trading", Event.refused, "idle", rest),
        t("refilling", Event.slotFresh, "moving", () => this.moveToPool()),
        t("refilling", Event.refused, "idle", rest),
        t("moving", Event.moved, "idle", rest),
        t("moving", Event.refused, "idle", rest),
      ],
    });
  }

  boot(): void {
    this.placeOfSegment.boot();
    this.pool.boot();
  }

  /** The number among the frames of the chunk's first line. */
  locate(chunk: number): number {
    const slot = this.pool.slotOf(chunk);
    return slot === NONE ? this.homeOf(chunk) : this.firstLineOf(slot);
  }

  /** Moves a chunk to a fresh slot of the pool. `hasWornHome` is true if it is leaving home after θ writes or more. */
  relocate(chunk: number, hasWornHome: boolean): void {
    this.registers.chunk = chunk;
    this.registers.hasWornHome = hasWornHome ? 1 : 0;
    this.lines.runChore(this.machine, Event.chunkHot);
  }

  private homeOf(chunk: number): number {
    const place = this.placeOfSegment.get(Math.floor(chunk / this.chunksPerSegment));
    return (place * this.chunksPerSegment + (chunk & (this.chunksPerSegment - 1))) * this.chunkLines;
  }

  private firstLineOf(slot: number): number {
    return this.pool.frameChunkOf(slot) * this.chunkLines;
  }

  private moveToPool(): number {
    const { pool } = this;
    const { chunk, hasWornHome } = this.registers;
    const from = pool.slotOf(chunk);
    const to = pool.nextSlot;
    const kind = from === NONE ? this.kinds.hotChunk : this.kinds.expiry;
    if (!this.copy(this.locate(chunk), this.firstLineOf(to), this.chunkLines, kind)) return Event.refused;
    pool.hasWornHome[to] = from === NONE ? hasWornHome : pool.hasWornHome[from];
    pool.stageTake(chunk);
    this.commit(kind);
    return Event.moved;
  }

  private sendOldestHome(): number {
    const { pool, registers } = this;
    const kind = this.kinds.returnHome;
    registers.wornSegments = 0;
    for (let slot = pool.nextSlot; slot < pool.nextSlot + this.chunksPerSegment; slot++) {
      this.chunks.turn();
      const chunk = pool.chunkIn(slot);
      if (chunk === NONE) continue;
      if (!this.copy(this.firstLineOf(slot), this.homeOf(chunk), this.chunkLines, kind)) return Event.refused;
      pool.stageExpire(slot);
      this.commit(kind);
      // A chunk that left early counts on from where it was.
      if (!pool.hasWornHome[slot]) continue;
      this.noteWorn(Math.floor(chunk / this.chunksPerSegment));
      this.recent.setCountIfListed(chunk, this.context.settings.leveling.dsa.countOnReturn);
    }
    return Event.emptied;
  }

  private noteWorn(segment: number): void {
    const { wornSegments, registers } = this;
    this.trades.turn(registers.wornSegments);
    for (let index = 0; index < registers.wornSegments; index++) if (wornSegments[index] === segment) return;
    wornSegments[registers.wornSegments++] = segment;
  }

  /** Each worn segment gets a cold one's place. In debt only one does, and the rest wait for a later return. */
  private tradeWornHomes(): number {
    for (let index = 0; index < this.registers.wornSegments; index++) {
      if (index > 0 && this.budget.isInDebt) break;
      this.trades.turn();
      if (!this.moveToOldest(this.cursor.next(), this.kinds.newHome)) return Event.refused;
      if (!this.moveToOldest(this.wornSegments[index], this.kinds.newHome)) return Event.refused;
    }
    return Event.traded;
  }

  private refill(): number {
    if (!this.moveToOldest(this.cursor.next(), this.kinds.refill)) return Event.refused;
    this.pool.renewOldest();
    return Event.slotFresh;
  }

  /** The pool's oldest segment, which is empty, takes over a segment's data and gets its place in return. */
  private moveToOldest(segment: number, kind: MoveKind): boolean {
    const { pool, chunksPerSegment } = this;
    const firstChunk = segment * chunksPerSegment;
    const to = this.firstLineOf(pool.nextSlot);
    if (!this.copy(this.homeOf(firstChunk), to, chunksPerSegment * this.chunkLines, kind)) return false;
    this.placeOfSegment.stage(segment, pool.stageTrade(this.placeOfSegment.get(segment)));
    this.commit(kind);
    this.chunks.turn(chunksPerSegment);
    for (let chunk = firstChunk; chunk < firstChunk + chunksPerSegment; chunk++) {
      this.recent.setCountIfListed(chunk, 0);
      const slot = pool.slotOf(chunk);
      if (slot !== NONE) pool.hasWornHome[slot] = 0;
    }
    return true;
  }

  private copy(from: number, to: number, count: number, kind: MoveKind): boolean {
    this.budget.spend(count);
    return this.lines.copy(from, to, count, kind);
  }

  private commit(kind: MoveKind): void {
    this.context.transaction.commit();
    kind.moves.add(1);
  }
}
