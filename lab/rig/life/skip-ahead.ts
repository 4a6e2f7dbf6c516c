import type { Work } from "../../base/work.js";
import { choosesFlips } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { chosenOwnStage } from "../../config/stages/own-stages.js";
import type { Rig } from "../rig.js";
import { DyingDevice } from "./dying-device.js";
import type { Life } from "./life.js";
import { LineSkipper } from "./skipping/line-skipper.js";
import { PageSkipper } from "./skipping/page-skipper.js";
import type { Listener, Loads, Skipper } from "./skipping/skipper.js";

export const STEPS_BETWEEN_REPORTS = 5000;

/** A device with no leveler, and the writes that its frames are to take. */
export interface LoadedDevice {
  readonly config: Config;
  readonly loads: Loads;
  /**
   * If present, the host gives up a frame that has no page left, and the life ends with `leastFrames` left. It needs
   * `hostPages` of them for its full capacity. Otherwise the life ends when the device turns read-only.
   */
  readonly yielding?: { readonly hostPages: number; readonly leastFrames: number };
  /** The host's line writes in a unit of the loads' time. */
  readonly writesPerTime: number;
  /** The share of those that each failure takes away, where the pages that are left take the failed one's writes. */
  readonly sharePerFailure: number;
  /** About how many writes the life will take, which spaces the points of its curve. */
  readonly expectedWrites: number;
  /** Fixes the writes that look for data which fails, under a measured scheme. */
  readonly tries?: number;
}

export interface SkippedLife {
  /** Undefined if no more cells die, and the life has no end. */
  readonly life: Life | undefined;
  readonly work: number;
  /** Whether each line's life was seen to be its own, apart from sparing. */
  readonly keepsLinesApart: boolean;
}

/** Whether what the scheme's writes do has to be measured. The others store data as it is, in one program. */
export function isMeasured(config: Config): boolean {
  return chosenOwnStage(config, "scheme") !== undefined || choosesFlips(config);
}

export function createSkipper(rig: Rig, loads: Loads, listener: Listener, tries?: number): Skipper {
  return isMeasured(rig.config) ? new LineSkipper(rig, loads, listener, tries) : new PageSkipper(rig, loads, listener);
}

/** The writes between two deaths change nothing but wear, so they are skipped. */
export function* skipAhead(loaded: LoadedDevice): Work<SkippedLife> {
  const { config, loads, yielding, expectedWrites, writesPerTime, sharePerFailure } = loaded;
  const recording = { hostPages: yielding?.hostPages, expectedWrites };
  const device = new DyingDevice(config, { hostYieldsFrames: yielding !== undefined }, recording);
  const { recorder, rig } = device;
  let framesLeft = loads.length;
  const listener: Listener = {
    timePassed(time) {
      const failures = yielding ? loads.length - framesLeft : rig.emulator.monitor.count("sparing.replacements");
      recorder.addWrites(time * (writesPerTime * Math.max(1 - failures * sharePerFailure, 0)));
    },
    cellDied: () => recorder.noteFault(),
    frameLost() {
      if (--framesLeft === yielding?.leastFrames) return false;
      recorder.setUsablePages(framesLeft);
      return true;
    },
  };
  const skipper = createSkipper(rig, loads, listener, loaded.tries);
  for (let steps = 1; !skipper.isOver && Number.isFinite(skipper.nextTime); steps++) {
    skipper.step();
    if (steps % STEPS_BETWEEN_REPORTS === 0) yield recorder.writes;
  }
  if (skipper.isOver) recorder.setUsablePages(0);
  const { work, keepsLinesApart } = skipper;
  return { life: skipper.isOver ? device.finish() : undefined, work, keepsLinesApart };
}
