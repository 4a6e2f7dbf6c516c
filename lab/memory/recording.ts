import { need } from "../base/input-error.js";
import { withoutCompressionEnding } from "../base/io/compression/index.js";
import type { TextSink } from "../base/io/text-sink.js";
import { KiB } from "../base/units.js";
import type { Request } from "./request.js";

/** A trace's lines may have 1 MiB, so a longer write is recorded as several. */
const MOST_DATA_BYTES = 256 * KiB;

export function checkRecordingName(path: string | undefined): void {
  const isRelative = /\.rstl$/i.test(withoutCompressionEnding(path ?? ""));
  need(!isRelative, `${path} would be read as delays, and a recording has absolute times; name it .stl`);
}

/** Writes a request in DRAMSys's format, the one that has times, lengths and data. */
export function record(
  file: Pick<TextSink, "write">,
  cycle: number,
  { isWrite, address, length }: Request,
  data: Uint8Array | undefined,
): void {
  const start = (at: number, bytes: number): string =>
    `${cycle}: (${bytes}) ${isWrite ? "write" : "read"} 0x${(address + at).toString(16)}`;
  if (!data?.length) file.write(`${start(0, length)}\n`);
  for (let at = 0; data && at < length; at += MOST_DATA_BYTES) {
    // The data is one number, so its last byte comes first.
    const piece = Buffer.from(data.subarray(at, at + MOST_DATA_BYTES)).reverse();
    file.write(`${start(at, piece.length)} 0x${piece.toString("hex")}\n`);
  }
}
