import { ratio } from "../../base/units.js";
import { geometryOf, layoutOf, levelsOf } from "../../config/derive.js";
import type { ResultHeader } from "../../config/result-header.js";
import type { Config } from "../../config/schema.js";
import type { PageCensus } from "../../rig/census.js";
import type { Counts } from "../../rig/counters.js";
import type { Estimate, Extrapolation, Limits, ReplayCheck, Sampling } from "../../rig/life/estimate.js";
import { idealWrites } from "../../rig/life/ideal.js";
import { type Life, writesUntilCapacity } from "../../rig/life/life.js";
import { type StorageOverhead, storageOverhead } from "../../rig/storage-overhead.js";
import type { TraceDescription } from "../../traces/open.js";
import type { WriteRate } from "../../traces/writes/write-rate.js";

interface Moment {
  writes: number;
  years: number;
  normalizedWrites: number;
}

/** The fields are described in docs/lifetime.md. */
export interface SchemeLifetime {
  scheme: Config["scheme"];
  normalizedLifetime: number;
  gainOverFailStop: number;
  firstFault: Moment;
  firstCapacityLoss: Moment;
  lifeTo90Percent: Moment;
  lifeTo50Percent: Moment;
  end: Moment;
  range: { lowYears: number; highYears: number; whyOnlyBounds?: string };
  limits?: Limits;
  extrapolation?: Extrapolation;
  sample?: Sampling;
  replayCheck?: ReplayCheck;
  /** Always 1. */
  enduranceScale: number;
  storageOverhead: StorageOverhead;
  matching?: { matchingsPerPage: number; trialsPerMatching: number };
  counters?: Counts;
  curve: (Moment & { capacityBytes: number; capacityShare: number; pages: PageCensus })[];
}

/** The first scheme's fields are also at the top. */
export interface LevelerLifetime extends SchemeLifetime {
  leveler: Config["leveler"];
  schemes: SchemeLifetime[];
}

/** The first leveler's fields are also at the top. */
export interface LifetimeResult extends ResultHeader<"lifetime">, LevelerLifetime {
  method: Config["lifetime"]["method"];
  traces: TraceDescription[];
  assumptions: { writeRate: WriteRate; enduranceWrites: number; isCapacityGiven: boolean };
  levelers: LevelerLifetime[];
  warnings: string[];
}

export function normalized(config: Config, life: Life): number {
  return life.writes / idealWrites(config);
}

export function describeLife(config: Config, found: Estimate, failStop: number, yearsPerWrite: number): SchemeLifetime {
  const { life, lowWrites, highWrites, doubt, limits, extrapolation, sample, replayCheck } = found;
  const moment = (writes: number): Moment => ({
    writes: Math.round(writes),
    years: writes * yearsPerWrite,
    normalizedWrites: writes / idealWrites(config),
  });
  const matching = levelsOf(config) && life.matching;
  return {
    scheme: config.scheme,
    normalizedLifetime: normalized(config, life),
    gainOverFailStop: normalized(config, life) / failStop,
    firstFault: moment(life.firstFaultWrites),
    firstCapacityLoss: moment(life.firstLossWrites),
    lifeTo90Percent: moment(writesUntilCapacity(life, 90)),
    lifeTo50Percent: moment(writesUntilCapacity(life, 50)),
    end: moment(life.writes),
    range: {
      lowYears: lowWrites * yearsPerWrite,
      highYears: highWrites * yearsPerWrite,
      ...(doubt && { whyOnlyBounds: doubt }),
    },
    ...(limits && { limits }),
    ...(extrapolation && { extrapolation }),
    ...(sample && { sample }),
    ...(replayCheck && { replayCheck }),
    enduranceScale: 1,
    storageOverhead: storageOverhead(config, life.peakParityPages),
    ...(matching && {
      matching: {
        matchingsPerPage: matching.matchings / (geometryOf(config).pages - layoutOf(config).reservePages),
        trialsPerMatching: ratio(matching.trials, matching.matchings),
      },
    }),
    ...(life.counters && { counters: life.counters }),
    curve: life.curve.map(({ writes, hostPages, pages }) => ({
      ...moment(writes),
      capacityBytes: hostPages * config.pcm.pageSize,
      capacityShare: (hostPages * config.pcm.pageSize) / config.capacity,
      pages,
    })),
  };
}
