import { extname } from "node:path";
import { LINE_BYTES } from "../../../hal/geometry.js";
import { InputError } from "../../base/input-error.js";
import { withoutCompressionEnding } from "../../base/io/compression/index.js";
import { Input, NEWLINE } from "../../base/io/input.js";
import { TemporaryFile } from "../../base/io/temporary.js";
import { GiB, KiB } from "../../base/units.js";
import type { Config } from "../../config/schema.js";
import { BINARY_FORMATS, firstRecords } from "../../traces/binary/reader.js";
import type { RequestBatch, RequestStream } from "../../traces/source.js";

// A trace of any length is read only so far, which bounds the time that the studies take.

export const MOST_REQUESTS = 400_000;
const MOST_FOOTPRINT_BYTES = 2 * GiB;

const PAGE_BYTES = 4 * KiB;
const SEGMENT_BYTES = 128 * KiB;
const SECTOR_BYTES = 512;

/** All the lines of a sector are written together, so one can stand for the others. */
export const SECTOR_SCALE = SECTOR_BYTES / LINE_BYTES;

export interface Excerpt {
  /** A file with just the part that is used. */
  readonly path: string;
  readonly requests: number;
  readonly writes: number;
  readonly isCut: boolean;
  /** Of the pages, or for a block trace the segments, that it touches. */
  readonly footprintBytes: number;
}

export interface StorageExcerpt extends Excerpt {
  /** What a pass costs to play: one for each write, and one for each 4 KiB written. */
  readonly work: number;
}

/** Calls `take` for each request until it returns false. Returns whether it did. */
async function readUntil(stream: RequestStream, take: (batch: RequestBatch, at: number) => boolean): Promise<boolean> {
  for (let next = await stream.batches.next(); !next.done; next = await stream.batches.next()) {
    for (let at = 0; at < next.value.count; at++) if (!take(next.value, at)) return true;
  }
  return false;
}

/** Copies the start of a trace that has more than `mostRequests`. */
export async function excerptMemory(stream: RequestStream, mostRequests: number): Promise<Excerpt> {
  const pages = new Set<number>();
  let [requests, writes, lines] = [0, 0, 0];
  const isCut = await readUntil(stream, ({ fileLine, isWrite, address, size }, at) => {
    // A record's requests stay together.
    if ((requests >= mostRequests || pages.size * PAGE_BYTES >= MOST_FOOTPRINT_BYTES) && fileLine[at] > lines)
      return false;
    lines = fileLine[at];
    requests++;
    writes += isWrite[at];
    for (let page = Math.floor(address[at] / PAGE_BYTES); page * PAGE_BYTES < address[at] + size[at]; page++)
      pages.add(page);
    return true;
  });
  // The ending of a name tells some formats apart.
  const ending = extname(withoutCompressionEnding(stream.name));
  const path = isCut ? await copyStart(stream, lines, ending) : stream.name;
  return { path, requests, writes, isCut, footprintBytes: pages.size * PAGE_BYTES };
}

async function copyStart({ name, format }: RequestStream, records: number, ending: string): Promise<string> {
  if (!(format in BINARY_FORMATS)) return copyLines(name, records, ending);
  const file = new TemporaryFile();
  for await (const bytes of firstRecords(new Input(name), format, records)) file.append(bytes);
  return file.alias(ending);
}

async function copyLines(from: string, lines: number, ending: string): Promise<string> {
  const file = new TemporaryFile();
  const decoder = new TextDecoder();
  let left = lines;
  for await (const chunk of new Input(from).chunks()) {
    let end = 0;
    for (; left > 0 && chunk.includes(NEWLINE, end); left--) end = chunk.indexOf(NEWLINE, end) + 1;
    file.write(decoder.decode(left === 0 ? chunk.subarray(0, end) : chunk, { stream: true }));
    if (left === 0) break;
  }
  return file.alias(ending);
}

/** Copies only the writes, as whole lines, for as long as they fit so many pages. */
export async function excerptWrites(
  stream: RequestStream,
  most: Record<"writes" | "pages" | "pageSize", number>,
): Promise<{ path: string; writes: number; isCut: boolean }> {
  const records: string[] = [];
  const pages = new Set<number>();
  const isCut = await readUntil(stream, ({ address, size, isWrite }, at) => {
    if (!isWrite[at]) return true;
    for (let line = address[at] - (address[at] % LINE_BYTES); line < address[at] + size[at]; line += LINE_BYTES) {
      pages.add(Math.floor(line / most.pageSize));
      if (pages.size > most.pages || records.length === most.writes) return false;
      records.push(`0x${line.toString(16)} W\n`);
    }
    return true;
  });
  const path = store(records);
  return { path, writes: records.length, isCut };
}

/** Writes the requests again with each sector as one line, for a device that `scaledDown` has shrunk to match. */
export async function excerptStorage(
  stream: RequestStream,
  mostWork: Record<"inAll" | "ofFirstWrite", number>,
): Promise<StorageExcerpt> {
  const records: string[] = [];
  const segments = new Set<string>();
  let [writes, work] = [0, 0];
  const isCut = await readUntil(stream, ({ address, size, device, isWrite }, at) => {
    if (records.length === MOST_REQUESTS || segments.size * SEGMENT_BYTES >= MOST_FOOTPRINT_BYTES) return false;
    const cost = isWrite[at] * (1 + size[at] / PAGE_BYTES);
    if (writes === 0 && cost > mostWork.ofFirstWrite)
      throw new InputError("its first write is too large to play thousands of times");
    if (work + cost > mostWork.inAll) return false;
    const [first, end] = [Math.floor(address[at] / SECTOR_BYTES), Math.ceil((address[at] + size[at]) / SECTOR_BYTES)];
    for (let segment = Math.floor(address[at] / SEGMENT_BYTES); segment * SEGMENT_BYTES < end * SECTOR_BYTES; segment++)
      segments.add(`${device[at]} ${segment}`);
    const operation = isWrite[at] ? "Write" : "Read";
    records.push(`0,disk,${device[at]},${operation},${first * LINE_BYTES},${(end - first) * LINE_BYTES},0\n`);
    writes += isWrite[at];
    work += cost;
    return true;
  });
  if (writes === 0) throw new InputError("it is a block trace with no writes, so it wears nothing");
  const path = store(records);
  return { path, requests: records.length, writes, isCut, work, footprintBytes: segments.size * SEGMENT_BYTES };
}

function store(records: readonly string[]): string {
  const file = new TemporaryFile();
  file.write(records.join(""));
  return file.alias();
}

/** The settings under which fewer lines, by `scale`, take the same writes as the full device's. */
export function scaledDown({ capacity, pcm, leveling }: Config, scale: number): object {
  return {
    capacity: capacity / scale,
    "pcm.pageSize": pcm.pageSize / scale,
    "leveling.segmentSize": leveling.segmentSize / scale,
    "leveling.chunkSize": leveling.chunkSize / scale,
  };
}
