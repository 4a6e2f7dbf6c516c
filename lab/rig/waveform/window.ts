import { need } from "../../base/input-error.js";
import { whole } from "../../config/values.js";
import type { CycleWindow } from "./timeline.js";

const LAST_CYCLE = Number.MAX_SAFE_INTEGER;

/** Reads `FIRST:LAST`, either of which may be left out. */
export function readWindow(text = ":"): CycleWindow {
  const ends = text.split(/:|\.\.|(?<![eE])-/).map((end) => end.trim());
  const [first, last] = [ends[0] || 0, ends[1] || LAST_CYCLE].map((end) => whole(0, LAST_CYCLE).safeParse(end).data);
  need(
    ends.length === 2 && first !== undefined && last !== undefined && first <= last,
    `--vcd-window takes the first and the last cycle, such as 50000:80000, 1e6: or :3000, not "${text}"`,
  );
  return { first, last };
}
