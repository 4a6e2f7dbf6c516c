import { formatAddress, ratio } from "../../base/units.js";
import type { OnProgress } from "../../base/work.js";
import { type ResultHeader, resultHeader } from "../../config/result-header.js";
import type { Config } from "../../config/schema.js";
import { addressingOf } from "../../traces/address-map.js";
import {
  describeStreams,
  prepareStreams,
  type TraceDescription,
  traceWarnings,
  withoutCaches,
} from "../../traces/open.js";
import type { Addressing, StreamTime } from "../../traces/source.js";
import { cyclesPerTick, type TimeUnit } from "../../traces/time-units.js";
import type { PageTally } from "./page-tally.js";
import { RequestTally } from "./request-tally.js";

interface HotPage {
  device?: string;
  address: string;
  lineWrites: number;
  lineReads: number;
}

/** The fields are described in docs/inspect.md. */
export interface InspectResult extends ResultHeader<"inspect"> {
  traces: TraceDescription[];
  format: string;
  reads: number;
  writes: number;
  writesWithData: number;
  otherRecords: number;
  bytes: { read: number; written: number; largestRequest: number };
  time?: { span: number; unit: TimeUnit; unitAssumed: boolean; spanSeconds: number; stepsBack: number };
  instructions?: number;
  devices: { name: string; reads: number; writes: number }[];
  footprint: { pages: number; bytes: number; writtenPages: number; writtenBytes: number; neededCapacity: number };
  skew: { hottestOnePercent: number; hottestTenPercent: number; hottestOverMean: number };
  hottestPages: HotPage[];
  warnings: string[];
}

const HOTTEST_PAGES = 10;

/** Tells what a trace holds, in its own operations and addresses: no cache filters it, and no device limits it. */
export async function inspectStudy(config: Config, path: string, onProgress?: OnProgress): Promise<InspectResult> {
  const open = await prepareStreams(withoutCaches(config), [path], 1);
  const streams = await open();
  const [stream] = streams;
  const tally = new RequestTally(stream.name, config.pcm.pageSize);
  for (let next = await stream.batches.next(); !next.done; next = await stream.batches.next()) {
    tally.add(next.value);
    await onProgress?.(stream.progress(), tally.requests[0] + tally.requests[1]);
  }

  const { requests, bytes, pages, deviceNames } = tally;
  const traces = describeStreams(streams, config);
  const writesByHeat = Float64Array.from(pages.lineWrites.filter((writes) => writes > 0))
    .sort()
    .reverse();
  return {
    ...resultHeader("inspect", config),
    traces,
    format: stream.format,
    reads: requests[0],
    writes: requests[1],
    writesWithData: tally.writesWithData,
    otherRecords: stream.leftOut?.otherRecords ?? 0,
    bytes: { read: bytes[0], written: bytes[1], largestRequest: tally.largestRequest },
    ...(stream.time && { time: timeOf(tally, stream.time, config) }),
    // In a filtered trace, each read is an instruction besides those that are counted before it.
    ...(stream.pacing === "instructions" && {
      instructions: tally.timeSum + (stream.isUnfiltered ? (stream.trailingInstructions?.() ?? 0) : requests[0]),
    }),
    devices: deviceNames.flatMap((name, index) => {
      const [reads, writes] = tally.requestsOfDevice[index] ?? [0, 0];
      return reads + writes > 0 ? [{ name, reads, writes }] : [];
    }),
    footprint: {
      pages: pages.address.length,
      bytes: pages.address.length * config.pcm.pageSize,
      writtenPages: writesByHeat.length,
      writtenBytes: writesByHeat.length * config.pcm.pageSize,
      neededCapacity: neededCapacity(pages, addressingOf(streams, config), config),
    },
    skew: skewOf(writesByHeat),
    hottestPages: hottestPages(pages, writesByHeat, deviceNames),
    warnings: traceWarnings(traces),
  };
}

function timeOf(tally: RequestTally, { unit, isAssumed }: StreamTime, { clockGHz }: Config): InspectResult["time"] {
  const span = tally.latest - tally.earliest;
  const spanSeconds = (span * cyclesPerTick(unit, clockGHz)) / (clockGHz * 1e9);
  return { span, unit, unitAssumed: isAssumed, spanSeconds, stepsBack: tally.stepsBack };
}

function neededCapacity(pages: PageTally, addressing: Addressing, { pcm, leveling }: Config): number {
  if (addressing === "virtual") return pages.address.length * pcm.pageSize;
  if (addressing === "physical")
    return pages.address.reduce((end, address) => Math.max(end, address + pcm.pageSize), 0);
  const unitSize = Math.max(leveling.segmentSize, pcm.pageSize);
  return pages.unitsOf(unitSize) * unitSize;
}

function skewOf(writesByHeat: Float64Array): InspectResult["skew"] {
  const writesOfFirst = (count: number): number => writesByHeat.subarray(0, count).reduce((sum, each) => sum + each, 0);
  const total = writesOfFirst(writesByHeat.length);
  const shareOf = (percent: number): number =>
    ratio(writesOfFirst(Math.ceil((writesByHeat.length * percent) / 100)), total);
  return {
    hottestOnePercent: shareOf(1),
    hottestTenPercent: shareOf(10),
    hottestOverMean: ratio(writesOfFirst(1) * writesByHeat.length, total),
  };
}

/** By writes, and among equals by first touch. */
function hottestPages(pages: PageTally, writesByHeat: Float64Array, deviceNames: readonly string[]): HotPage[] {
  const indexes: number[] = [];
  for (const writes of writesByHeat.subarray(0, HOTTEST_PAGES)) {
    const last = indexes.at(-1);
    indexes.push(
      pages.lineWrites.indexOf(writes, last !== undefined && pages.lineWrites[last] === writes ? last + 1 : 0),
    );
  }
  return indexes.map((index) => ({
    ...(deviceNames.length > 0 && { device: deviceNames[pages.device[index]] }),
    address: formatAddress(pages.address[index]),
    lineWrites: pages.lineWrites[index],
    lineReads: pages.lineReads[index],
  }));
}
