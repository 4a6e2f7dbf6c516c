import { type EmulatedMonitor, Operation, type OperationName } from "../../emulator/monitor.js";
import type { Cause } from "../../hal/causes.js";
import { ratio } from "../base/units.js";
import { geometryOf, layoutOf } from "../config/derive.js";
import { type ResultHeader, resultHeader } from "../config/result-header.js";
import type { Config } from "../config/schema.js";
import { assumesWarmParity } from "../rig/aging/aged-device.js";
import { type PageCensus, takeCensus } from "../rig/census.js";
import type { Counts } from "../rig/counters.js";
import { type LevelingReport, reportLeveling } from "../rig/leveling-report.js";
import type { Aging } from "../rig/rig.js";
import type { RtlReport } from "../rig/rtl/tally.js";
import { type TraceDescription, traceWarnings } from "../traces/open.js";
import type { PagingReport } from "../traces/operating-system.js";
import { type Baseline, type Breakdown, breakdownOf } from "./breakdown.js";
import { type Energy, energyOf, type OperationCounts } from "./energy.js";
import { type Exposure, exposureOf } from "./exposure.js";
import { type ByCause, type Latencies, type LatencyBin, STATISTICS } from "./latency.js";
import type { Served } from "./served.js";
import type { RunTimes } from "./times.js";

export type Latency = Record<`${(typeof STATISTICS)[number]}${"Cycles" | "Ns"}`, number>;

export interface Overhead {
  readCycles: number;
  writeCycles: number;
  slowdownPercent: number;
  /** They sum to `readCycles` and `writeCycles`. */
  byCause: Breakdown;
  baseline: { readCycles: number; writeCycles: number; elapsedNs: number };
}

/** The fields are described in docs/run.md. */
export interface RunResult extends ResultHeader<"run"> {
  traces: TraceDescription[];
  warnings: string[];
  device: { pages: number; hostPages: number; sparePages: number; reservePages: number; readOnly: boolean };
  aging?: Aging;
  requests: Record<"reads" | "writes" | "completed" | "refusedWrites" | "uncorrectableReads", number>;
  lines: { reads: number; writes: number };
  integrity: { checkedReads: number; wrongReads: number };
  elapsedCycles: number;
  elapsedNs: number;
  latency: Record<"read" | "write", Latency>;
  breakdown: Breakdown;
  histogram: Record<"read" | "write", LatencyBin[]>;
  overhead?: Overhead;
  bloom: { queries: number; falsePositives: number; falsePositiveRate: number };
  mappingCache: { lookups: number; misses: number; missRate: number };
  parity: { spills: number; fetches: number; assumedWarm: boolean };
  readBuffer: { hits: number };
  exposure: Exposure;
  recycling: { parkings: number; matchings: number; trials: number; groupsFormed: number; disbandings: number };
  sparing: { replacements: number };
  leveling: LevelingReport;
  paging?: PagingReport;
  faults?: { injected: number; notReached: number; powerCuts: number };
  pages: PageCensus;
  counters: Counts;
  operations: OperationCounts;
  energy: Energy;
  rtl?: RtlReport;
  rowBuffer?: { hits: number; misses: number; hitRate: number };
}

export function buildResult(run: Served, traces: TraceDescription[], baseline: Baseline | undefined): RunResult {
  const { rig, times, paging, faults } = run;
  const { reads, writes, refusedWrites, uncorrectableReads, lineReads, lineWrites, checkedReads, wrongReads } =
    run.requests;
  const { config, emulator, controller } = rig;
  const { hostPages, sparePages, reservePages } = layoutOf(config);
  const readOnly = controller.sparing.isReadOnly;
  const { causeNames } = emulator.monitor;
  const counters = emulator.monitor.counts();
  const operations = operationsByCause(emulator.monitor);
  const flips = emulator.pcm.flips && causeNames.map((_, cause) => emulator.monitor.flipCount(cause as Cause));
  return {
    ...resultHeader("run", config),
    traces,
    warnings: traceWarnings(traces),
    device: { pages: geometryOf(config).pages, hostPages, sparePages, reservePages, readOnly },
    ...(rig.aging && { aging: rig.aging }),
    requests: { reads, writes, completed: times.completedRequests, refusedWrites, uncorrectableReads },
    lines: { reads: lineReads, writes: lineWrites },
    integrity: { checkedReads, wrongReads },
    elapsedCycles: times.elapsedCycles,
    elapsedNs: times.elapsedCycles / config.clockGHz,
    latency: { read: latencyOf(times.read, config), write: latencyOf(times.write, config) },
    breakdown: breakdownOf(run),
    histogram: { read: times.read.histogram, write: times.write.histogram },
    ...(baseline && { overhead: overheadOf(run, baseline) }),
    ...controllerEvents(emulator.monitor, config),
    exposure: exposureOf(config, counters, lineReads),
    leveling: reportLeveling(rig),
    ...(faults && {
      faults: { injected: faults.injected, notReached: faults.left, powerCuts: faults.injector.powerCuts },
    }),
    ...(paging && { paging }),
    pages: takeCensus(rig),
    counters,
    operations,
    energy: energyOf(operations, flips, reads + writes, config),
    ...(rig.rtlReport && { rtl: rig.rtlReport }),
    ...(config.pcm.rowBuffer.enabled && { rowBuffer: rowBufferOf(times) }),
  };
}

function rowBufferOf({ rowCounts: { hits, misses } }: RunTimes): RunResult["rowBuffer"] {
  return { hits, misses, hitRate: ratio(hits, hits + misses) };
}

function latencyOf({ cycles }: Latencies, { clockGHz }: Config): Latency {
  return Object.fromEntries([
    ...STATISTICS.map((name) => [`${name}Cycles`, cycles[name]]),
    ...STATISTICS.map((name) => [`${name}Ns`, cycles[name] / clockGHz]),
  ]);
}

function overheadOf(run: Served, { readCycles, writeCycles, elapsedCycles, breakdown: bare }: Baseline): Overhead {
  const own = breakdownOf(run);
  const added = (kind: keyof Breakdown): ByCause =>
    Object.fromEntries(
      Object.entries(own[kind]).map(([cause, cycles]) => [cause, cycles - (bare[kind][cause] ?? 0)]),
    ) as ByCause;
  return {
    readCycles: run.times.read.cycles.mean - readCycles,
    writeCycles: run.times.write.cycles.mean - writeCycles,
    slowdownPercent: 100 * ratio(run.times.elapsedCycles - elapsedCycles, elapsedCycles),
    byCause: { read: added("read"), write: added("write") },
    baseline: { readCycles, writeCycles, elapsedNs: elapsedCycles / run.rig.config.clockGHz },
  };
}

type ControllerEvents = Pick<RunResult, "bloom" | "mappingCache" | "parity" | "readBuffer" | "recycling" | "sparing">;

function controllerEvents(monitor: EmulatedMonitor, config: Config): ControllerEvents {
  const count = (name: string): number => monitor.count(name);
  const [queries, falsePositives] = [count("filter.queries"), count("filter.falsePositives")];
  const [lookups, misses] = [count("mappingCache.lookups"), count("mappingCache.misses")];
  const queriesOfHealthyPages = queries - lookups + falsePositives;
  return {
    bloom: { queries, falsePositives, falsePositiveRate: ratio(falsePositives, queriesOfHealthyPages) },
    mappingCache: { lookups, misses, missRate: ratio(misses, lookups) },
    parity: {
      spills: count("parity.spills"),
      fetches: count("parity.fetches"),
      assumedWarm: assumesWarmParity(config),
    },
    readBuffer: { hits: count("readBuffer.hits") },
    recycling: {
      parkings: count("recycling.parkings"),
      matchings: count("recycling.matchings"),
      trials: count("recycling.trials"),
      groupsFormed:
        count("recycling.groupsOfThree") + count("recycling.groupsOfTwo") + count("recycling.mirroredPairs"),
      disbandings: count("recycling.disbandings"),
    },
    sparing: { replacements: count("sparing.replacements") },
  };
}

function operationsByCause(monitor: EmulatedMonitor): OperationCounts {
  const byCause = (operation: OperationName): Record<string, number> =>
    Object.fromEntries(
      monitor.causeNames.map((name, cause) => [name, monitor.operationCount(operation, cause as Cause)]),
    );
  const operations = Object.keys(Operation) as OperationName[];
  return Object.fromEntries(operations.map((name) => [name, byCause(name)])) as OperationCounts;
}
