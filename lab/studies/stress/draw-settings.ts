import type { Random } from "../../../emulator/random.js";
import { LEVELERS, SCHEMES } from "../../../firmware/catalog.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import { KiB } from "../../base/units.js";
import type { Config } from "../../config/schema.js";
import type { OwnStage } from "../../config/stages/own-stages.js";
import { MOST_BUSY_LINES } from "./draw-accesses.js";

/** The recycling schemes have the most that can go wrong, so they come up more often. */
const WEIGHTED_SCHEMES = [...Object.keys(SCHEMES), "drm", ...Array(3).fill(["repram-dim1", "repram-dim2"]).flat()];

export const SMALL_PAGE_SIZES = [64, 128, 256, 256, 512];

/** A move costs a page of writes, so small pages try the most for the time, and the largest come up seldom. */
export const PAGE_SIZES: readonly number[] = [
  ...Array(14).fill(SMALL_PAGE_SIZES).flat(),
  ...Array(3)
    .fill([KiB, 2 * KiB])
    .flat(),
  ...Array(18).fill(4 * KiB),
  ...[8, 8, 16, 16, 32, 64].map((size) => size * KiB),
];

/** What the user has fixed, and the draws must suit. */
export interface Fixed {
  readonly scheme: string | undefined;
  readonly pageSizes: readonly number[];
  readonly segmentSize: number | undefined;
  readonly chunkSize: number | undefined;
  /** The device must be larger than this address. */
  readonly highestAddress: number;
  /** Aging skips time, which asks more of a stage than `stress` may take for granted. */
  readonly hasOwnStages: boolean;
}

const DEFAULT_GEOMETRY = { pageSize: 4 * KiB, chunkSize: 4 * KiB, segmentSize: 128 * KiB };

/** Whether pages, chunks and segments have the sizes of a full device's. */
export function hasDefaultGeometry({ pcm, leveling }: Config): boolean {
  const { pageSize, chunkSize, segmentSize } = DEFAULT_GEOMETRY;
  return pcm.pageSize === pageSize && leveling.chunkSize === chunkSize && leveling.segmentSize === segmentSize;
}

/** Mostly a device whose tables are so small, and thresholds so low, that everything rare happens often. */
export function drawSettings(random: Random, accesses: number, fixed: Fixed): Record<string, unknown> {
  const pageSize = random.pick(fixed.pageSizes);
  const scheme = fixed.scheme ?? random.pick(WEIGHTED_SCHEMES);
  const mayBeDefault = pageSize === DEFAULT_GEOMETRY.pageSize && (fixed.segmentSize ?? fixed.chunkSize) === undefined;
  const isDefault = mayBeDefault && random.chance(1 / 3);
  const leastSegmentSize = isDefault ? DEFAULT_GEOMETRY.segmentSize : (fixed.segmentSize ?? fixed.chunkSize ?? 0);
  const pages = Math.max(
    6 + random.below(pageSize > 4 * KiB ? 4 : 19),
    Math.ceil(Math.max(4 * leastSegmentSize, fixed.highestAddress + 1) / pageSize),
  );
  const writesPerLine = accesses / 2 / Math.min((pages * pageSize) / LINE_BYTES, MOST_BUSY_LINES);
  const wearsOut = random.chance(scheme === "none" ? 0.1 : 0.6);
  return {
    scheme,
    leveler: random.pick(Object.keys(LEVELERS)),
    sparing: random.pick(["ps", "ps", "pcd"]),
    capacity: pages * pageSize,
    aged: drawAge(random, scheme, pages * pageSize <= MOST_AGED_CAPACITY && !fixed.hasOwnStages),
    "pcm.pageSize": pageSize,
    "cells.meanEndurance": wearsOut ? Math.round(20 + writesPerLine * (1 + 2 * random.fraction())) : 1e8,
    "cells.cov": random.pick([0.1, 0.2, 0.3]),
    ...(isDefault ? { "leveling.segmentSize": leastSegmentSize } : drawTuning(random, pageSize, leastSegmentSize)),
  };
}

/** The firmware takes a device to a share of its life cell by cell, which on a larger one costs more than the run. */
const MOST_AGED_CAPACITY = 4 * KiB;

function drawAge(random: Random, scheme: string, mayLive: boolean): string {
  // Each of coset's writes is a search, and a life of them takes as long as a hundred runs.
  if (mayLive && scheme !== "coset" && random.chance(0.1)) return random.pick(["50%", "90%"]);
  return scheme.startsWith("repram") ? random.pick(["fresh", "fresh", "average", "stress"]) : "fresh";
}

function drawTuning(random: Random, pageSize: number, leastSegmentSize: number): Record<string, unknown> {
  const switchFaults = 2 + random.below(Math.sqrt(Math.min(pageSize, random.pick([512, pageSize]))));
  // Large pages move as much less often as they take longer.
  const slowness = Math.max(pageSize / 512, 1);
  return {
    sparePages: random.pick([0, 2, 6, 12, 20]),
    rotationInterval: slowness * (20 + random.below(200)),
    "cells.checkCellsWear": random.chance(0.8),
    "cells.flipNWrite": random.chance(0.03),
    "verify.retries": random.pick([0, 1, 1, 1, 2]),
    "remapCache.entries": random.pick([1, 4, 32]),
    repram: {
      switchFaults,
      retireFaults: switchFaults + 2 + random.below(switchFaults),
      reservePages: random.pick([0, 1, 3, 8, 16]),
      groupReads: random.pick(["always", "always", "on-fault"]),
      parityBuffer: pageSize * random.pick([1, 2, 3, 5, 16]),
      whenParityFull: random.pick(["spill", "spill", "stop"]),
      agedParity: random.pick(["warm", "cold"]),
      // The last filter is saturated by its first few pages.
      filter: random.pick([{}, {}, { kind: "exact" }, { bitsPerPage: 1, hashes: 16 }]),
      "mappingCache.entries": random.pick([1, 4, 32]),
      matching: { policy: random.pick(["random", "first-fit"]), maxTrials: random.pick([3, 64, 64]) },
      "readBuffer.lines": random.pick([0, 0, 4, 32]),
    },
    leveling: {
      segmentSize: Math.max(random.pick([128, 256, 256, 512]), leastSegmentSize),
      chunkSize: random.pick([64, 128]),
      dsa: { threshold: 4 + random.below(30), recentSegments: 1 + random.below(16), poolSegments: 2 + random.below(2) },
      "segmentSwap.threshold": 10 + random.below(100),
      "startGap.interval": 3 + random.below(30),
      "pageSwap.interval": slowness * (20 + random.below(200)),
    },
  };
}

/** It takes a stream of its own, so that a seed's other draws do not depend on it. */
export function drawParityByLine(random: Random): Record<string, unknown> {
  return { "repram.parityByLine": { enabled: random.chance(1 / 3), ways: random.pick([1, 2, 4, 16]) } };
}

/** Fewer layouts leave the free word more bits. */
export function drawCoset(random: Random): Record<string, unknown> {
  return { "coset.layouts": random.pick([1, 2, 4, 8, 8, 8]) };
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
