// Synthetic traces that chalco and its peers can both read.
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const LINE_BYTES = 64;
const NO_DATA = "0".repeat(2 * LINE_BYTES);
const RECORDS_PER_WRITE = 8192;

interface Request {
  readonly address: number;
  readonly isWrite: boolean;
  readonly cycle: number;
}

interface TraceFormat {
  /** chalco's `--format` for it. */
  readonly chalcoFormat: string;
  readonly header?: string;
  record(request: Request): string;
}

type FormatName = "ramulator" | "nvmain" | "dramsim3";

export const TRACE_FORMATS: Record<FormatName, TraceFormat> = {
  ramulator: {
    chalcoFormat: "ramulator-memory",
    record: ({ address, isWrite }) => `0x${address.toString(16)} ${isWrite ? "W" : "R"}\n`,
  },
  nvmain: {
    chalcoFormat: "nvmain",
    // NVMain skips the first line, whatever it holds.
    header: "NVMV0\n",
    record: ({ address, isWrite, cycle }) => `${cycle} ${isWrite ? "W" : "R"} 0x${address.toString(16)} ${NO_DATA} 0\n`,
  },
  dramsim3: {
    chalcoFormat: "dramsim",
    record: ({ address, isWrite, cycle }) => `0x${address.toString(16)} ${isWrite ? "WRITE" : "READ"} ${cycle}\n`,
  },
};

export const isTraceFormat = (name: string): name is FormatName => Object.hasOwn(TRACE_FORMATS, name);

export type Workload = Parameters<typeof requestsOf>[0];

/** The two workloads on which speeds are compared. */
export const WORKLOADS = { uniform: {}, consecutive: { runLines: Number.POSITIVE_INFINITY } };

/**
 * Runs of `runLines` consecutive lines, each from a random line of the footprint; one endless run starts at 0.
 * Writes are spread evenly, so that a third gives read, read, write, unless `drawWrites` is set. Requests come
 * `burst` at a time, `gapCycles` apart on average.
 */
export function* requestsOf({
  requests = 1_000_000,
  footprint = 2 ** 32,
  runLines = 1,
  writeShare = 1 / 3,
  drawWrites = false,
  gapCycles = 0,
  burst = 1,
  seed = 1,
}): Generator<Request> {
  const random = randomShares(seed);
  const lines = footprint / LINE_BYTES;
  let line = -1;
  for (let index = 0; index < requests; index++) {
    line = Number.isFinite(runLines) && index % runLines === 0 ? Math.floor(random() * lines) : (line + 1) % lines;
    const isWrite = drawWrites
      ? random() < writeShare
      : Math.floor((index + 1) * writeShare) > Math.floor(index * writeShare);
    yield { address: line * LINE_BYTES, isWrite, cycle: (index - (index % burst)) * gapCycles };
  }
}

export function writeTrace(path: string, format: FormatName, workload: Workload): void {
  const { header = "", record } = TRACE_FORMATS[format];
  const file = openSync(path, "w");
  const records = [header];
  for (const request of requestsOf(workload)) {
    if (records.push(record(request)) === RECORDS_PER_WRITE) writeSync(file, records.splice(0).join(""));
  }
  writeSync(file, records.join(""));
  closeSync(file);
}

/** A path for a trace, which is removed when the process ends. */
export function temporaryTrace(): string {
  const folder = mkdtempSync(join(tmpdir(), "chalco-peers-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return join(folder, "trace.txt");
}

/** A hashed counter. It is kept apart from chalco's generator, so that the peers' recorded figures stay valid. */
function randomShares(seed: number): () => number {
  let counter = seed;
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let word = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
    return ((word ^ (word >>> 16)) >>> 0) / 2 ** 32;
  };
}
