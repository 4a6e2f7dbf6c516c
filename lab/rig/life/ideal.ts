import { enduranceOf } from "../../../emulator/cells/endurance.js";
import { FLIP_N_WRITE_SHARE } from "../../../emulator/cells/flip-n-write.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";

/** The writes that a line would take if its cells all had the mean endurance. */
export function enduranceWrites({ cells }: Config): number {
  return enduranceOf(cells).mean / cells.flipProbability;
}

/** What lifetimes are measured against: that, for every physical line. */
export function idealWrites(config: Config): number {
  const { pages, linesPerPage } = geometryOf(config);
  return pages * linesPerPage * enduranceWrites(config);
}

/** The wear of one write of random data that programs both parts of a line. */
export function flipsPerWrite({ cells }: Config): { data: number; check: number } {
  if (cells.wear === "probability") return { data: cells.flipProbability, check: cells.flipProbability };
  return { data: cells.flipNWrite ? FLIP_N_WRITE_SHARE : 0.5, check: 0.5 };
}

/** About the writes that a page's busiest line takes before the page is given up. It is for planning, and no result. */
export function roughPageLife(config: Config): number {
  const { quantile } = enduranceOf(config.cells);
  return quantile(config.cells.per === "page" ? 0.5 : 0.003) / flipsPerWrite(config).data;
}
