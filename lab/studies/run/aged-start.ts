import { finishing, type OnProgress } from "../../base/work.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { type Footprint, FootprintCells } from "../../rig/aging/footprint.js";
import { startAtAge } from "../../rig/aging/start.js";
import { Rig, type RigOptions } from "../../rig/rig.js";
import type { RequestStream } from "../../traces/source.js";
import { play } from "./play.js";

/** Starts at a share of the device's life. Only the lines that the streams will use are aged. */
export async function startAged<Built extends { readonly rig: Rig }>(
  config: Config,
  streams: RequestStream[],
  build: (options: RigOptions) => Built,
  onProgress: OnProgress | undefined,
): Promise<Built> {
  const whileAging: OnProgress = () => onProgress?.(undefined, 0);
  const footprint = await playForFootprint(config, streams, whileAging);
  return finishing(startAtAge(config, build, footprint), whileAging);
}

/** Plays streams through the leveler alone, to see which lines of the frames they and its moves will use. */
async function playForFootprint(config: Config, streams: RequestStream[], onProgress: OnProgress): Promise<Footprint> {
  const cells = new FootprintCells(geometryOf(config).linesPerPage);
  const rig = new Rig({ ...config, scheme: "none", sparing: "ps", aged: "fresh" }, { cells });
  await play(rig, streams, { onProgress });
  return cells.footprint;
}
