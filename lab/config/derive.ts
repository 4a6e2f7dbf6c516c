import { Purpose, streamKey } from "../../emulator/random.js";
import type { CellSettings } from "../../emulator/settings.js";
import { CREDIT_PARTS } from "../../firmware/leveling/dsa/move-budget.js";
import type { Levels } from "../../firmware/protection/repram/levels.js";
import type { FirmwareSettings, Layout, LevelingSettings } from "../../firmware/settings.js";
import { type Geometry, LINE_BYTES } from "../../hal/geometry.js";
import { agedGroups } from "./aged-groups.js";
import { type Config, SAMPLED_RESERVE } from "./schema.js";
import { stagesOf } from "./stages/entries.js";

// What the emulator and the firmware need, in their own terms: pages and cycles, not bytes and nanoseconds.

/** Undefined for a scheme that does not recycle pages. */
export function levelsOf(config: Config): Levels | undefined {
  return stagesOf(config).scheme.levels;
}

/** Whether the scheme decides how many cells a write flips. */
export function choosesFlips(config: Config): boolean {
  return stagesOf(config).scheme.wear === "flips";
}

export function cellSettingsOf(config: Config): CellSettings {
  return { ...config.cells, dealtPages: config.capacity / config.pcm.pageSize + config.sparePages };
}

function levelingOf({ leveling }: Config): LevelingSettings {
  return {
    ...leveling,
    segmentLines: leveling.segmentSize / LINE_BYTES,
    chunkLines: leveling.chunkSize / LINE_BYTES,
    dsa: { ...leveling.dsa, creditPerWrite: Math.round(leveling.dsa.moveBudget * CREDIT_PARTS) },
  };
}

export function layoutOf(config: Config): Layout {
  const hostPages = config.capacity / config.pcm.pageSize;
  const linesPerPage = config.pcm.pageSize / LINE_BYTES;
  const { leveler, scheme } = stagesOf(config);
  const frames = Math.ceil(
    leveler.linesNeeded(hostPages * linesPerPage, linesPerPage, levelingOf(config)) / linesPerPage,
  );
  const { sparePages, repram } = config;
  const reservePages = scheme.levels
    ? repram.reservePages
    : (config[SAMPLED_RESERVE] ?? scheme.reservedPages?.(frames + sparePages) ?? 0);
  return { hostPages, frames, sparePages, reservePages };
}

/** An aged device has one more page for each mirrored pair, so that the host still sees the whole capacity. */
export function geometryOf(config: Config): Geometry {
  const { frames, sparePages, reservePages } = layoutOf(config);
  const { mirroredPairs } = agedGroups(config.aged, frames, levelsOf(config)?.secondLevel);
  return { pages: frames + sparePages + reservePages + mirroredPairs, linesPerPage: config.pcm.pageSize / LINE_BYTES };
}

export function firmwareSettingsOf(config: Config, hostYieldsFrames: boolean): FirmwareSettings {
  const { repram, logic, verify, coset, remapCache } = config;
  return {
    seed: streamKey(config.seed, Purpose.firmware),
    layout: layoutOf(config),
    hostYieldsFrames,
    rotationInterval: config.rotationInterval,
    logic,
    verify,
    coset,
    remapCache,
    leveling: levelingOf(config),
    repram: { ...repram, parityPages: repram.parityBuffer / config.pcm.pageSize },
  };
}
