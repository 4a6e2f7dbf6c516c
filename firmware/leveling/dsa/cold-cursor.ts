import { mostPermuteTurns, permute, streamWord } from "../../../hal/bits.js";
import { Cause } from "../../../hal/causes.js";
import type { Context } from "../../runtime/context.js";
import { DramTable } from "../../runtime/dram-table.js";
import { Loop } from "../../runtime/loop.js";
import type { RecentSegments } from "./recent-segments.js";

const MOST_PASSED_OVER = 3;

/**
 * Picks the segments that give their places up. It goes through all of them in each round, in a new order each time:
 * hot segments often lie side by side, and with a fixed order the same recent ones could be passed over for ever.
 */
export class ColdCursor {
  /** Counts the segments drawn. It is in DRAM so that the same ones are not drawn again after each boot. */
  private readonly draws: DramTable;
  private readonly search: Loop;

  constructor(
    private readonly context: Context,
    private readonly segments: number,
    private readonly recent: RecentSegments,
  ) {
    this.draws = new DramTable(context, "leveling.coldCursor", 1, Cause.leveling);
    this.search = new Loop(context, "leveling.coldSearch", MOST_PASSED_OVER + 1, Cause.leveling);
    context.monitor.declareLoop("leveling.permutation", mostPermuteTurns(segments));
  }

  /** A segment that is not recent, if one of the next few is. */
  next(): number {
    let draw = this.draws.get(0) >>> 0;
    for (let passed = 0; passed < MOST_PASSED_OVER && this.recent.includes(this.segmentOf(draw)); passed++) draw++;
    this.draws.set(0, draw + 1);
    return this.segmentOf(draw);
  }

  private segmentOf(draw: number): number {
    this.search.turn();
    const round = Math.floor(draw / this.segments);
    return permute(draw % this.segments, this.segments, streamWord(this.context.settings.seed, round));
  }
}
