import { KiB } from "../units.js";
import { compressionOf } from "./compression/index.js";

/** By where a file has a mark, and that mark in Latin-1: what the file is, and what to do about it. */
const KNOWN_KINDS: readonly (readonly [offset: number, mark: string, advice: string])[] = [
  [0, "PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"],
  [0, "7z\xbc\xaf", "a 7-Zip archive; unpack it"],
  [0, "\x04\x22\x4d\x18", "an LZ4 archive; unpack it, or pipe it in from lz4cat"],
  [257, "ustar", "a tar archive; unpack it"],
  [1, "tae", "blktrace's own output; turn it into text with blkparse"],
];

/** Enough of a file's start for `whyNotText`. */
export const TELLING_BYTES = KiB;

/** Undefined if the start of a file looks like text. */
export function whyNotText(head: Buffer): string | undefined {
  if (compressionOf(head)) return "this is a binary file, compressed twice; unpack it once";
  const start = head.subarray(0, TELLING_BYTES);
  const controls = start.filter((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x1a)).length;
  if (!start.includes(0) && controls <= Math.max(start.length / 50, 1) && start[0] !== 0x1f) return undefined;
  const known = KNOWN_KINDS.find(([at, mark]) => start.toString("latin1", at, at + mark.length) === mark);
  return `this is a binary file, ${known?.[2] ?? "of no kind that chalco reads"}`;
}
