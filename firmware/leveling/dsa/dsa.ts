import { Cause } from "../../../hal/causes.js";
import { NONE } from "../../../hal/geometry.js";
import type { Status } from "../../../hal/status.js";
import type { Context } from "../../runtime/context.js";
import type { LevelingSettings } from "../../settings.js";
import type { Sparing } from "../../sparing/sparing.js";
import type { Line } from "../../stage.js";
import { FrameLines } from "../frame-lines.js";
import { type BurstingLeveler, linesFollowing } from "../leveler.js";
import { startsChunkWrite } from "../segments.js";
import { ChunkMap } from "./chunk-map.js";
import { MOST_COUNT } from "./recent-segments.js";

/** Differentiated space allocation: a chunk that has taken θ writes where it is gets a fresh chunk of a pool. */
export class Dsa implements BurstingLeveler {
  private readonly settings: LevelingSettings;
  private readonly lines: FrameLines;
  private readonly map: ChunkMap;

  constructor(
    private readonly context: Context,
    frames: Sparing,
  ) {
    this.settings = context.settings.leveling;
    this.lines = new FrameLines(context, frames);
    this.map = new ChunkMap(context, this.lines);
  }

  boot(): void {
    this.map.boot();
  }

  read(page: number, line: number, into: Line): Status {
    const { chunkLines } = this.settings;
    const hostLine = this.lines.numberOf(page, line);
    this.context.clock.spend(Cause.leveling, this.settings.cycles);
    return this.lines.read(this.map.locate(Math.floor(hostLine / chunkLines)) + (hostLine & (chunkLines - 1)), into);
  }

  write(page: number, line: number, from: Line, continues: boolean): Status {
    const { chunkLines } = this.settings;
    const hostLine = this.lines.numberOf(page, line);
    const chunk = Math.floor(hostLine / chunkLines);
    this.context.clock.spend(Cause.leveling, this.settings.cycles);
    if (startsChunkWrite(hostLine, continues, this.settings)) this.count(chunk);
    this.map.budget.earn(1);
    return this.lines.write(this.map.locate(chunk) + (hostLine & (chunkLines - 1)), from);
  }

  burst(page: number, line: number, count: number): number {
    const lines = linesFollowing(this.lines.numberOf(page, line), count, this.settings.chunkLines);
    this.map.budget.earn(lines);
    return lines;
  }

  /** A chunk in the pool is counted in the hot-chunk table, which never forgets it. */
  private count(chunk: number): void {
    const { recent, pool, budget } = this.map;
    const counter = recent.visit(chunk);
    let slot = pool.slotOf(chunk);
    const isHot = (slot === NONE ? recent.count(counter) : pool.writes[slot]) >= budget.threshold;
    if (isHot || budget.isMoveOverdue) {
      this.map.relocate(chunk, isHot);
      slot = pool.slotOf(chunk);
    }
    if (slot === NONE) recent.setCount(counter, Math.min(recent.count(counter) + 1, MOST_COUNT));
    else pool.writes[slot] = Math.min(pool.writes[slot] + 1, MOST_COUNT);
  }
}
