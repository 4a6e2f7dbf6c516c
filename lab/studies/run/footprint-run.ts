import type { OnProgress } from "../../base/work.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { type Footprint, FootprintCells } from "../../rig/aging/footprint.js";
import { Rig } from "../../rig/rig.js";
import type { RequestStream } from "../../traces/source.js";
import { play } from "./play.js";

/** Plays streams through the leveler alone, to see which lines of the frames they and its moves will use. */
export async function playForFootprint(
  config: Config,
  streams: RequestStream[],
  onProgress: OnProgress,
): Promise<Footprint> {
  const cells = new FootprintCells(geometryOf(config).linesPerPage);
  const rig = new Rig({ ...config, scheme: "none", sparing: "ps", aged: "fresh" }, { cells });
  await play(rig, streams, { onProgress });
  return cells.footprint;
}
