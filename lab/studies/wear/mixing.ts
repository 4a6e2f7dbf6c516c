import { LINE_BYTES } from "../../../hal/geometry.js";
import type { Config } from "../../config/schema.js";
import { chosenOwnStage } from "../../config/stages/own-stages.js";
import { longRunOf, NEVER_MOVES } from "../../rig/wear/long-run.js";
import type { PagingReport } from "../../traces/operating-system.js";

/** How far the leveler, the sparing and the OS together can spread a line's wear, given any number of passes. */
export interface Mixing {
  /** A line keeps its position in aligned blocks of so many lines. `NEVER_MOVES` if it keeps its place too. */
  readonly blockLines: number;
  /** False if a user's stage may do anything, to lines and to the cells in them. `blockLines` is then 1. */
  readonly isKnown: boolean;
  readonly levelerMoves: boolean;
  /** Whether the firmware adds writes of its own. */
  readonly firmwareMoves: boolean;
}

export function mixingOf(config: Config, processes: number, paging: PagingReport | undefined): Mixing {
  const longRun = longRunOf(config);
  const levelerMoves = longRun?.blockLines !== NEVER_MOVES;
  if (!longRun || chosenOwnStage(config, "sparing") || chosenOwnStage(config, "scheme"))
    return { blockLines: 1, isKnown: false, levelerMoves, firmwareMoves: true };
  const rotates = config.sparing === "pcd";
  const getsSameFrames = config.os.freeOrder === "last-freed" && processes === 1 && paging?.evictions === 0;
  const pagesMove = rotates || (paging !== undefined && !getsSameFrames);
  return {
    blockLines: Math.min(longRun.blockLines, pagesMove ? config.pcm.pageSize / LINE_BYTES : NEVER_MOVES),
    isKnown: true,
    levelerMoves,
    firmwareMoves: levelerMoves || rotates,
  };
}

/** What the paging predictions assume: each pass's pages land on frames at random, and stay there. */
export function predictionsApply({ os, leveler }: Config): boolean {
  return os.model !== "none" && os.freeOrder === "random" && os.pin.length === 0 && leveler === "none";
}
