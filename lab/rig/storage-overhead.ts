import { LINE_BYTES } from "../../hal/geometry.js";
import { layoutOf, levelsOf } from "../config/derive.js";
import type { Config } from "../config/schema.js";
import { stagesOf } from "../config/stages/entries.js";

/** Each as a share of the host's capacity. The buffer holds part of the peak, so `total` has only the larger of the two. */
export type StorageOverhead = Record<
  "checkCells" | "levelerPages" | "sparePages" | "reservePages" | "parityBuffer" | "parityPeak" | "total",
  number
>;

/** Where no life has been run to find the peak of parity, it is what the scheme is built to hold. */
export function storageOverhead(config: Config, peakParityPages = parityPagesOfAllGrouped(config)): StorageOverhead {
  const { hostPages, frames, sparePages, reservePages } = layoutOf(config);
  const inPcm = {
    checkCells: stagesOf(config).scheme.checkCells / (8 * LINE_BYTES),
    levelerPages: (frames - hostPages) / hostPages,
    sparePages: sparePages / hostPages,
    reservePages: reservePages / hostPages,
  };
  const parityBuffer = levelsOf(config)?.hasFirstLevel ? config.repram.parityBuffer / config.capacity : 0;
  const parityPeak = peakParityPages / hostPages;
  const total = Object.values(inPcm).reduce((sum, share) => sum + share) + Math.max(parityBuffer, parityPeak);
  return { ...inPcm, parityBuffer, parityPeak, total };
}

/** With every frame's page in a group of the smallest size that has parity, as far as there is room for that. */
function parityPagesOfAllGrouped(config: Config): number {
  const levels = levelsOf(config);
  if (!levels?.hasFirstLevel) return 0;
  const { whenParityFull, parityBuffer } = config.repram;
  const groups = Math.floor(layoutOf(config).frames / (levels.secondLevel === "parity" ? 2 : 3));
  return whenParityFull === "spill" ? groups : Math.min(groups, parityBuffer / config.pcm.pageSize);
}
