import { InputError } from "../../base/input-error.js";
import type { OutputFile } from "../../base/io/output-file.js";
import { formatNumber } from "../../base/units.js";
import type { OnProgress } from "../../base/work.js";
import { type ResultHeader, resultHeader } from "../../config/result-header.js";
import type { Config } from "../../config/schema.js";
import { addressingOf } from "../../traces/address-map.js";
import { describeStreams, prepareStreams, type TraceDescription, traceWarnings } from "../../traces/open.js";
import { RecordWriter } from "./record-writer.js";
import type { Target } from "./targets.js";

/** The fields are described in docs/inspect.md. */
export interface ConvertResult extends ResultHeader<"convert"> {
  traces: TraceDescription[];
  requests: { reads: number; writes: number };
  output: { format: string; reads: number; writes: number; neededCapacity: number; lastCycle?: number };
  warnings: string[];
}

export interface ConvertOptions {
  readonly trace: string;
  readonly target: Target;
  readonly file: Pick<OutputFile, "write">;
  /** Otherwise every request comes at cycle 0. */
  readonly keepsTimes: boolean;
  /** Otherwise the addresses may be as high as they come, since the device is another simulator's. */
  readonly checksCapacity: boolean;
  readonly onProgress?: OnProgress;
}

/** Placement by first touch numbers its pages in one word. */
const MOST_PLACED_PAGES = 2 ** 31;

/** Writes the requests that a trace makes of the controller as another simulator's memory trace. */
export async function convertStudy(config: Config, options: ConvertOptions): Promise<ConvertResult> {
  const { target, file, onProgress } = options;
  if (config.os.model !== "none") throw new InputError("convert has no OS in the loop; leave os.model as none");
  const streams = await (await prepareStreams(config, [options.trace], 1))();
  const [stream] = streams;
  const isPlaced = addressingOf(streams, config) !== "physical";
  const unlimited = isPlaced ? MOST_PLACED_PAGES * config.pcm.pageSize : Number.MAX_SAFE_INTEGER;
  const device = { ...config, capacity: options.checksCapacity ? config.capacity : unlimited };
  const writer = new RecordWriter(stream, device, target, file, options.keepsTimes && target.hasTimes === true);
  for (let next = await stream.batches.next(); !next.done; next = await stream.batches.next()) {
    writer.write(next.value);
    await onProgress?.(stream.progress(), writer.records.reads + writer.records.writes);
  }

  const { requests, records, extent, cycle } = writer;
  const traces = describeStreams(streams, config);
  const warnings = traceWarnings(traces);
  if (target.mostCycles !== undefined && cycle > target.mostCycles) {
    warnings.push(
      `the last cycle is ${formatNumber(cycle)}, and ${target.format} misreads those past ${formatNumber(target.mostCycles)}; add --no-times, or lower --clock-ghz`,
    );
  }
  return {
    ...resultHeader("convert", config),
    traces,
    requests,
    output: { format: target.format, ...records, neededCapacity: extent, ...(target.hasTimes && { lastCycle: cycle }) },
    warnings,
  };
}
