import type { Line } from "../../firmware/stage.js";

/** Where the host's line writes go. */
export interface WriteSink {
  /**
   * The request goes on for `following` more lines in this page, whose data does not matter. Returns how many of
   * those were taken along with this one.
   */
  write(page: number, line: number, data: Line, continues: boolean, following: number): number;
}
