import { BlankCells } from "../../../emulator/cells/cell-store.js";
import type { OnProgress } from "../../base/work.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { type Baseline, baselineOf } from "../../engine/breakdown.js";
import { ReadChecker } from "../../engine/read-checker.js";
import { Rig } from "../../rig/rig.js";
import type { RequestStream } from "../../traces/source.js";
import { play } from "./play.js";

/** Plays streams on the bare device. It need not keep any data, unless a write that changes nothing ends early. */
export async function playBaseline(
  config: Config,
  streams: RequestStream[],
  onProgress: OnProgress,
): Promise<Baseline> {
  const bare: Config = { ...config, scheme: "none", leveler: "none", aged: "fresh" };
  const hasData = streams.some(({ hasData }) => hasData);
  const rig = new Rig(bare, hasData ? {} : { cells: new BlankCells() });
  const checker = hasData ? new ReadChecker(geometryOf(bare).linesPerPage, config.seed) : undefined;
  return baselineOf(await play(rig, streams, { checker, onProgress }));
}
