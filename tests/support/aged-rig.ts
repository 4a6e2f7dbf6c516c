import { startAtAge } from "../../lab/aging/start.js";
import { Rig } from "../../lab/rig.js";
import { finishAtOnce } from "../../lab/study.js";

export function agedRig(config, footprint) {
  return finishAtOnce(startAtAge(config, (options) => ({ rig: new Rig(config, options) }), footprint)).rig;
}
