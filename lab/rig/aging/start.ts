import { LINE_WORDS } from "../../../firmware/stage.js";
import { InputError } from "../../base/input-error.js";
import type { Work } from "../../base/work.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { stagesOf } from "../../config/stages/entries.js";
import { shareOfAge } from "../../config/values.js";
import { lifeToFirstLoss } from "../life/even-life.js";
import { evenForecast } from "../life/forecast.js";
import { randomFlips } from "../life/frame-flips.js";
import { createSkipper, STEPS_BETWEEN_REPORTS } from "../life/skip-ahead.js";
import type { FrameLoad, Loads } from "../life/skipping/skipper.js";
import type { Rig, RigOptions } from "../rig.js";
import { agedPartOf } from "./aged-part.js";
import type { Footprint } from "./footprint.js";

/** Near the end of its life a device may turn read-only a little early. It is then aged again, for this much of that time. */
const SHARE_BEFORE_END = 0.99;
const MOST_ATTEMPTS = 8;

/**
 * Builds a rig, or what holds one, and brings it to the configuration's age. A share of the life is reached by the rig's
 * own firmware, under even writes of random data. Every line then reads as zeros.
 */
export function* startAtAge<Built extends { readonly rig: Rig }>(
  config: Config,
  build: (options: RigOptions) => Built,
  footprint?: Footprint,
): Work<Built> {
  const share = shareOfAge(config.aged);
  if (!share) return build({});
  // A scheme that never notices a fault has no end of its own, so its life is taken to end at the first.
  const living = stagesOf(config).scheme.verifies ? config : { ...config, scheme: "fail-stop", sparePages: 0 };
  const { writesPerLine, keepsLinesApart } = yield* lifeToFirstLoss({ ...living, aged: "fresh" });
  const { lines, adjust } = agedPartOf(config, footprint, keepsLinesApart);
  const loads = loadsOn(config, lines);
  let writes = share * writesPerLine;
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const built = build({ adjust, startsLater: true });
    const { rig } = built;
    const reached = yield* wear(rig, loads, writes);
    yield* writeZeros(rig, lines);
    if (!rig.controller.sparing.isReadOnly) {
      rig.start({ writesPerLine: Math.round(writes), pages: lines.size });
      return built;
    }
    writes = Math.min(SHARE_BEFORE_END ** (2 ** attempt) * reached, reached - 2 ** attempt);
    if (writes <= 0) break;
  }
  throw new InputError(`the device turned read-only before it reached an age of ${config.aged}; choose a lower one`);
}

/** Time is counted in writes to each line. */
function loadsOn(config: Config, lines: Footprint): Loads {
  const flips = randomFlips(config)(0);
  const loads = new Array<FrameLoad | undefined>(geometryOf(config).pages).fill(undefined);
  const loadOfRates = new Map<Uint8Array, FrameLoad>();
  for (const [frame, rates] of lines) {
    loads[frame] = loadOfRates.get(rates) ?? { wear: evenForecast(1, rates).wearOf(0, 0, 0), flips };
    loadOfRates.set(rates, loads[frame]);
  }
  return loads;
}

/** Returns the writes that each line has taken, which are fewer if the device turned read-only. */
function* wear(rig: Rig, loads: Loads, writes: number): Work<number> {
  const skipper = createSkipper(rig, loads, { timePassed() {}, cellDied() {}, frameLost: () => false });
  for (let steps = 1; !skipper.isOver && skipper.nextTime < writes; steps++) {
    skipper.step();
    if (steps % STEPS_BETWEEN_REPORTS === 0) yield steps;
  }
  if (!skipper.isOver) skipper.stopAt(writes);
  return skipper.time;
}

function* writeZeros(rig: Rig, lines: Footprint): Work<void> {
  const zeros = new Int32Array(LINE_WORDS);
  let pages = 0;
  for (const [frame, used] of lines) {
    for (let line = 0; line < used.length; line++) if (used[line]) rig.controller.sparing.write(frame, line, zeros);
    if (++pages % 256 === 0) yield pages;
  }
}
