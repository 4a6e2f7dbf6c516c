import { finishAtOnce } from "../../lab/base/work.js";
import { startAtAge } from "../../lab/rig/aging/start.js";
import { Rig } from "../../lab/rig/rig.js";

export function agedRig(config, footprint) {
  return finishAtOnce(startAtAge(config, (options) => ({ rig: new Rig(config, options) }), footprint)).rig;
}
