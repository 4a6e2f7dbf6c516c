import type { Random } from "../../emulator/random.js";
import { LEVELERS, SCHEMES } from "../../firmware/catalog.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import type { OwnStage } from "../stages/own-stages.js";

/** The recycling schemes have the most that can go wrong, so they come up more often. */
const WEIGHTED_SCHEMES = [...Object.keys(SCHEMES), "drm", ...Array(3).fill(["repram-dim1", "repram-dim2"]).flat()];

/** Sizes that the user has fixed, and that the drawn ones must suit. */
export interface FixedSizes {
  readonly pageSize: number | undefined;
  readonly segmentSize: number | undefined;
  readonly chunkSize: number | undefined;
  /** The device must be larger than this address. */
  readonly highestAddress: number;
}

/** A small device whose tables are so small, and thresholds so low, that everything rare happens often. */
export function drawSettings(random: Random, accesses: number, fixed: FixedSizes): Record<string, unknown> {
  const pageSize = fixed.pageSize ?? random.pick([64, 128, 256, 256, 512]);
  const leastSegmentSize = fixed.segmentSize ?? fixed.chunkSize ?? 0;
  const pages = Math.max(
    6 + random.below(19),
    Math.ceil(Math.max(4 * leastSegmentSize, fixed.highestAddress + 1) / pageSize),
  );
  const scheme = random.pick(WEIGHTED_SCHEMES);
  const switchFaults = 2 + random.below(Math.sqrt(pageSize));
  const writesPerLine = accesses / 2 / ((pages * pageSize) / LINE_BYTES);
  const wearsOut = random.chance(scheme === "none" ? 0.1 : 0.6);
  return {
    scheme,
    leveler: random.pick(Object.keys(LEVELERS)),
    sparing: random.pick(["ps", "ps", "pcd"]),
    capacity: pages * pageSize,
    sparePages: random.pick([0, 2, 6, 12, 20]),
    rotationInterval: 20 + random.below(200),
    aged: scheme.startsWith("repram") ? random.pick(["fresh", "fresh", "average", "stress"]) : "fresh",
    "pcm.pageSize": pageSize,
    "cells.meanEndurance": wearsOut ? Math.round(20 + writesPerLine * (1 + 2 * random.fraction())) : 1e8,
    "cells.cov": random.pick([0.1, 0.2, 0.3]),
    "cells.checkCellsWear": random.chance(0.8),
    "cells.flipNWrite": random.chance(0.03),
    "verify.retries": random.pick([0, 1, 1, 1, 2]),
    "remapCache.entries": random.pick([1, 4, 32]),
    repram: {
      switchFaults,
      retireFaults: switchFaults + 2 + random.below(switchFaults),
      reservePages: random.pick([0, 1, 3, 8, 16]),
      groupReads: random.pick(["always", "always", "on-fault"]),
      parityBuffer: pageSize * random.pick([1, 2, 4, 16]),
      whenParityFull: random.pick(["spill", "spill", "stop"]),
      agedParity: random.pick(["warm", "cold"]),
      // The last filter is saturated by its first few pages.
      filter: random.pick([{}, {}, { kind: "exact" }, { bitsPerPage: 1, hashes: 16 }]),
      "mappingCache.entries": random.pick([1, 4, 32]),
      matching: { policy: random.pick(["random", "first-fit"]), maxTrials: random.pick([3, 64, 64]) },
      "readBuffer.lines": random.pick([0, 0, 4, 32]),
    },
    leveling: {
      segmentSize: Math.max(random.pick([128, 256]), leastSegmentSize),
      chunkSize: random.pick([64, 128]),
      dsa: { threshold: 4 + random.below(30), recentSegments: 1 + random.below(16), poolSegments: 2 + random.below(2) },
      "segmentSwap.threshold": 10 + random.below(100),
      "startGap.interval": 3 + random.below(30),
      "pageSwap.interval": 20 + random.below(200),
    },
  };
}

/** It takes a stream of its own, so that a seed's other draws do not depend on it. */
export function drawParityByLine(random: Random): Record<string, unknown> {
  return { "repram.parityByLine": { enabled: random.chance(1 / 3), ways: random.pick([1, 2, 4, 16]) } };
}

/** The settings of users' stages that list values for `stress`. */
export function drawStageSettings(random: Random, stages: readonly OwnStage[]): Record<string, unknown> {
  const drawn = stages.flatMap(({ definition: { name, settings = {} } }) =>
    Object.entries(settings).map(([key, { stress }]) => [
      `stages.${name}.${key}`,
      stress && random.pick<unknown>(stress),
    ]),
  );
  return Object.fromEntries(drawn);
}
