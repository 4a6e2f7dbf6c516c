import { streamWord } from "../../hal/bits.js";
import { Cause } from "../../hal/causes.js";
import type { Status } from "../../hal/status.js";
import type { Context } from "../runtime/context.js";
import { DramTable } from "../runtime/dram-table.js";
import type { Sparing } from "../sparing/sparing.js";
import type { Line } from "../stage.js";
import { BlockMap } from "./block-map.js";
import { FrameLines } from "./frame-lines.js";
import { type BurstingLeveler, linesFollowing } from "./leveler.js";

/** After every so many line writes, swaps the page that is being written with a random one. */
export class PageSwap implements BurstingLeveler {
  private readonly lines: FrameLines;
  private readonly map: BlockMap;
  /** Counts the partners drawn. It is in DRAM so that the same ones are not drawn again after each boot. */
  private readonly draws: DramTable;
  private readonly registers: { writes: number };

  constructor(
    private readonly context: Context,
    frames: Sparing,
  ) {
    this.lines = new FrameLines(context, frames);
    this.map = new BlockMap(context, this.lines, context.settings.layout.hostPages, context.geometry.linesPerPage);
    this.draws = new DramTable(context, "leveling.draws", 1, Cause.leveling);
    this.registers = context.sram.registers("leveling.pageSwap", { writes: 0 });
  }

  boot(): void {
    this.map.boot();
  }

  read(page: number, line: number, into: Line): Status {
    return this.lines.read(this.map.locate(this.lines.numberOf(page, line)), into);
  }

  write(page: number, line: number, from: Line): Status {
    if (this.registers.writes === this.context.settings.leveling.pageSwap.interval) {
      this.registers.writes = 0;
      this.map.swap(page, this.drawOtherThan(page));
    }
    this.registers.writes++;
    return this.lines.write(this.map.locate(this.lines.numberOf(page, line)), from);
  }

  burst(_page: number, line: number, count: number): number {
    const untilSwap = this.context.settings.leveling.pageSwap.interval - this.registers.writes;
    const lines = linesFollowing(line, Math.min(count, untilSwap), this.map.blockLines);
    this.registers.writes += lines;
    return lines;
  }

  private drawOtherThan(page: number): number {
    const draw = this.draws.get(0);
    this.draws.set(0, draw + 1);
    const other = (streamWord(this.context.settings.seed, draw) >>> 1) % (this.map.blocks - 1);
    return other < page ? other : other + 1;
  }
}
