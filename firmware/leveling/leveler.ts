import type { Status } from "../../hal/status.js";
import type { Line, Stage } from "../stage.js";

/**
 * The top stage: it maps the host's pages onto frames, and moves data between frames to spread the wear. It makes
 * a move before the write that calls for it, as a chore. It answers `ok`, `readOnly` or `uncorrectable`.
 */
export interface Leveler extends Omit<Stage, "write"> {
  /** `continues` is true if the line follows the one written last, within one request of the host's. */
  write(page: number, line: number, from: Line, continues: boolean): Status;
}

/** A leveler that can take part of a request at once. Wear is counted many times faster that way. */
export interface BurstingLeveler extends Leveler {
  /**
   * The request goes on for `count` lines after the one just written, which is given. Returns how many of them
   * would follow it among the frames with no move in between, and takes those as written. The caller counts them.
   */
  burst(page: number, line: number, count: number): number;
}

/** How many of the `count` lines after a line are in its block. */
export function linesFollowing(line: number, count: number, blockLines: number): number {
  return Math.min(count, ~line & (blockLines - 1));
}
