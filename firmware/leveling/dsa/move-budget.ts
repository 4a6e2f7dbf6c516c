import type { Context } from "../../runtime/context.js";
import type { LevelingSettings } from "../../settings.js";

/** `dsa.creditPerWrite` counts in these parts of a line. */
export const CREDIT_PARTS = 2 ** 16;

const MOST_CREDIT = 2 ** 30;

/** A debt of this many chunks doubles the threshold. */
const CHUNKS_TO_DOUBLE = 6;

/** In thresholds of whole-chunk writes. A move that comes this seldom adds 0.2% at the default threshold. */
const PATIENCE = 16;

/**
 * Paces DSA's moves by the lines that the host writes. A cache's write-back counts as a write of its chunk, and would
 * otherwise move 64 lines for every θ. Each write earns credit, each move spends it, and a debt raises the threshold,
 * so that the hottest chunks still go first.
 */
export class MoveBudget {
  private readonly settings: LevelingSettings;
  private readonly registers: { credit: number; creditParts: number; linesUntilOverdue: number };

  constructor(context: Context) {
    this.settings = context.settings.leveling;
    this.registers = context.sram.registers("leveling.budget", {
      credit: 0,
      creditParts: 0,
      linesUntilOverdue: this.patience,
    });
  }

  get isInDebt(): boolean {
    return this.registers.credit < 0;
  }

  /** Nothing has moved for long. The recent list may be forgetting every count before it reaches θ. */
  get isMoveOverdue(): boolean {
    return this.registers.linesUntilOverdue === 0 && !this.isInDebt;
  }

  /** The count at which a chunk moves now. */
  get threshold(): number {
    const { dsa, chunkLines } = this.settings;
    if (!this.isInDebt) return dsa.threshold;
    return dsa.threshold + Math.floor((dsa.threshold * -this.registers.credit) / (CHUNKS_TO_DOUBLE * chunkLines));
  }

  earn(hostLines: number): void {
    const { registers } = this;
    const parts = registers.creditParts + hostLines * this.settings.dsa.creditPerWrite;
    registers.credit = Math.min(registers.credit + Math.floor(parts / CREDIT_PARTS), MOST_CREDIT);
    registers.creditParts = parts & (CREDIT_PARTS - 1);
    registers.linesUntilOverdue = Math.max(registers.linesUntilOverdue - hostLines, 0);
  }

  spend(movedLines: number): void {
    this.registers.credit = Math.max(this.registers.credit - movedLines, -MOST_CREDIT);
    this.registers.linesUntilOverdue = this.patience;
  }

  private get patience(): number {
    return Math.min(PATIENCE * this.settings.dsa.threshold * this.settings.chunkLines, MOST_CREDIT);
  }
}
