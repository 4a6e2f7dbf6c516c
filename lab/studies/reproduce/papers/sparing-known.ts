import type { CellArray } from "../../../../emulator/cells/cell-array.js";
import type { CellStore } from "../../../../emulator/cells/cell-store.js";
import { LINE_BYTES } from "../../../../hal/geometry.js";
import { Status } from "../../../../hal/status.js";
import { DyingDevice } from "../../../rig/life/dying-device.js";
import type { Context } from "../context.js";
import type { Sizes } from "./sparing.js";

/** Few enough to make every write. A spare's first goes on the copy, so PS falls a little short of the equations. */
export const WEAK_PAGE_WRITES = 20;

/** PS's life over PCD's on the real firmware, if the maker has numbered the weak pages last, where the spares are. */
export async function knownWeakRatio(context: Context, [pages, spares, weakPages]: Sizes): Promise<number> {
  const endurance = { lowEndurance: WEAK_PAGE_WRITES, highEndurance: 100 * WEAK_PAGE_WRITES, flipProbability: 1 };
  const cells = { distribution: "bimodal", per: "page", weakShare: weakPages / pages, ...endurance };
  const life = async (sparePages: number, mayLose: number): Promise<number> => {
    const frames = pages - sparePages;
    const size = { capacity: frames * LINE_BYTES, "pcm.pageSize": LINE_BYTES, sparePages };
    const config = context.config({ preset: "repram", scheme: "fail-stop", cells, ...size });
    const observe = (chips: CellStore, array: CellStore): CellStore => weakestLast(chips, array as CellArray, pages);
    const device = new DyingDevice(config, { observe, hostYieldsFrames: true });
    const live = new Set(Array(frames).keys());
    for (;;) {
      for (const frame of live) {
        if (device.writeRandom(frame, 0) !== Status.ok) live.delete(frame);
        if (live.size < frames - mayLose) return device.recorder.writes;
      }
      await context.onProgress();
    }
  };
  return (await life(spares, 0)) / (await life(0, spares));
}

function weakestLast(chips: CellStore, { mortality }: CellArray, pages: number): CellStore {
  const endurances = Array.from({ length: pages }, (_, page) => mortality.leastEndurance(page));
  const order = [...endurances.keys()].sort((one, other) => endurances[other] - endurances[one]);
  return {
    read: (page, line, into) => chips.read(order[page], line, into),
    program: (page, line, from, part) => chips.program(order[page], line, from, part),
  };
}
