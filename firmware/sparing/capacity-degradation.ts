import { mix } from "../../hal/bits.js";
import { Cause } from "../../hal/causes.js";
import type { Status } from "../../hal/status.js";
import type { Protection } from "../protection/protection.js";
import type { Context } from "../runtime/context.js";
import { DramTable } from "../runtime/dram-table.js";
import type { Line } from "../stage.js";
import { PhysicalSparing } from "./physical-sparing.js";

/**
 * Physical capacity degradation: wear is spread over all live pages, and their number shrinks as they fail. The
 * excess pages take turns with the others. Every so many writes, the next frame of a round moves to the page that has
 * been idle longest, and its old page idles.
 */
export class CapacityDegradation extends PhysicalSparing {
  /** Counts the turns taken. */
  private readonly turns: DramTable;
  private readonly turn: { writes: number };

  constructor(context: Context, protection: Protection) {
    super(context, protection);
    this.turns = new DramTable(context, "sparing.nextFrame", 1, Cause.sparing);
    this.turn = context.sram.registers("sparing.turn", { writes: 0 });
  }

  override write(frame: number, line: number, from: Line): Status {
    if (this.turn.writes === this.context.settings.rotationInterval) {
      this.turn.writes = 0;
      const turns = this.turns.get(0) >>> 0;
      this.turns.set(0, turns + 1);
      if (!this.isReadOnly) this.rotate(this.frameOfTurn(turns));
    }
    this.turn.writes++;
    return super.write(frame, line, from);
  }

  /**
   * Each round starts a few frames in. Otherwise a frame would only ever come to every n-th page, where n divides the
   * numbers of both frames and excess pages.
   */
  private frameOfTurn(turn: number): number {
    const { frames, sparePages } = this.context.settings.layout;
    return (turn + ((mix(Math.floor(turn / frames)) >>> 0) % Math.max(sparePages, 1))) % frames;
  }
}
