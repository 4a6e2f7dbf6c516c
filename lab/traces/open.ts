import { InputError } from "../base/input-error.js";
import { Input } from "../base/io/input.js";
import { formatCount } from "../base/units.js";
import type { Config } from "../config/schema.js";
import { addressingOf } from "./address-map.js";
import { throughCaches, throughLastLevel } from "./cache-filter.js";
import { remembering } from "./remembered.js";
import type { Addressing, Pacing, RequestStream } from "./source.js";
import { openSpool, type Spool } from "./spool.js";
import type { TimeUnit } from "./time-units.js";
import { openTrace } from "./trace-reader.js";
import { openWorkload } from "./workloads.js";

/** Starts a reading of each of a command's traces, from the beginning. */
export type OpenStreams = () => Promise<RequestStream[]>;

/** For this many readings, parsing again costs less than it is worth to keep the requests in memory. */
const MOST_PLAIN_READINGS = 2;

/** The path of a file, or a program's own requests. */
export type Trace = string | Spool;

/** With no traces, the configuration's workload stands in for them. */
export async function prepareStreams(config: Config, traces: readonly Trace[], readings: number): Promise<OpenStreams> {
  if (traces.length === 0 && config.trace.device !== "all")
    throw new InputError("a built-in workload has no devices to pick from");
  const sources = traces.map((trace) => {
    if (typeof trace !== "string") return async () => openSpool(trace, config.trace);
    const input = new Input(trace);
    if (readings > 1) input.makeRepeatable();
    return () => openTrace(input, config.trace);
  });
  if (traces.length === 0) sources.push(async () => openWorkload(config.workload, config.pcm.pageSize, config.seed));
  const filtered = sources.map((open) => async () => withCachesIfDue(await open(), config.caches));
  const openers = readings > MOST_PLAIN_READINGS ? filtered.map(remembering) : filtered;
  return async () => {
    // One after another, so that of several bad traces it is always the first that is reported.
    const streams: RequestStream[] = [];
    for (const open of openers) streams.push(await open());
    return streams;
  };
}

function withCachesIfDue(stream: RequestStream, caches: Config["caches"]): RequestStream {
  const hasCoreCaches = caches.use === "always" || (caches.use === "auto" && stream.isUnfiltered);
  if (stream.addressing === "block" && (hasCoreCaches || caches.llc.enabled))
    throw new InputError(`${stream.name} is a block trace, which no core's caches see`);
  const filtered = hasCoreCaches ? throughCaches(stream, caches) : stream;
  return caches.llc.enabled ? throughLastLevel(filtered, caches) : filtered;
}

/** For a reading of a trace's own requests. */
export function withoutCaches(config: Config): Config {
  const { caches } = config;
  return { ...config, caches: { ...caches, use: "never", llc: { ...caches.llc, enabled: false } } };
}

/** How a trace was understood. */
export interface TraceDescription {
  name: string;
  format: string;
  addresses: Addressing;
  pacing: Pacing;
  /** Whether the emulator's caches filtered it. */
  cached: boolean;
  /** For a trace with timestamps. */
  timeUnit?: TimeUnit;
  timeUnitAssumed?: boolean;
  /** Present if its times count from the record before. */
  timeKind?: "relative" | "delays";
  /** Present if the user stated it, and an address was read by it. */
  addressBase?: number;
  /** For a block trace: those whose requests were used. */
  devices?: string[];
  /** Present if its writes brought their own data. */
  hasData?: true;
  /** For a table with no size or no time, its columns of unknown meaning. */
  ignoredColumns?: string[];
  /** Present if bad lines were to be skipped. */
  skippedLines?: number;
  /** The first one's number, and what is wrong with it. */
  firstSkipped?: string;
  /** Present if there are doubts about how it was read. */
  warnings?: string[];
}

/** For streams that have been read to their end. */
export function describeStreams(streams: readonly RequestStream[], config: Config): TraceDescription[] {
  const addresses = addressingOf(streams, config);
  return streams.map((stream) => {
    const { name, format, pacing, time, devices, isCacheFiltered, hasData, ignoredColumns, leftOut } = stream;
    const warnings = stream.warnings?.() ?? [];
    const addressBase = stream.addressBase?.();
    return {
      name,
      format,
      addresses,
      pacing,
      cached: isCacheFiltered ?? false,
      ...(time && { timeUnit: time.unit, timeUnitAssumed: time.isAssumed }),
      ...(time?.timeKind && { timeKind: time.timeKind }),
      ...(addressBase && { addressBase }),
      ...(devices && { devices: devices() }),
      ...(hasData && { hasData }),
      ...(ignoredColumns && { ignoredColumns: [...ignoredColumns] }),
      ...(leftOut && config.trace.skipBadLines && { skippedLines: leftOut.badLines }),
      ...(leftOut?.firstBadLine && { firstSkipped: leftOut.firstBadLine }),
      ...(warnings.length > 0 && { warnings }),
    };
  });
}

/** What every command that reads traces warns of. */
export function traceWarnings(traces: readonly TraceDescription[]): string[] {
  return traces.flatMap(({ name, skippedLines, firstSkipped, warnings = [] }) =>
    [...(skippedLines ? [`skipped ${badLines(skippedLines)}, first ${firstSkipped}`] : []), ...warnings].map(
      (warning) => `${name}: ${warning}`,
    ),
  );
}

export function badLines(count: number): string {
  return formatCount(count, "bad line");
}

export function meanProgress(streams: readonly RequestStream[]): number | undefined {
  const total = streams.reduce((sum, stream) => sum + (stream.progress() ?? Number.NaN), 0);
  return Number.isNaN(total) ? undefined : total / streams.length;
}
