import type { RequestBatch, RequestStream } from "../source.js";
import type { TimeUnit } from "../time-units.js";

export interface BinaryFormat {
  readonly traits: Pick<RequestStream, "addressing" | "pacing" | "isUnfiltered">;
  /** Whether its first record is a header. */
  readonly hasHeader: boolean;
  recognises(head: Buffer): boolean;
  /** Where the record at `start` ends, which is past the bytes if they do not hold all of it. Throws `BadRecord`. */
  endOfRecord(bytes: Buffer, start: number, isFirst: boolean): number;
  /** A parser for one reading of a file. Throws `BadRecord` for the header. */
  parser(firstRecord: Buffer): BinaryParser;
}

export interface BinaryParser {
  readonly timeUnit?: TimeUnit;
  /** The instructions since the last request. */
  readonly trailingInstructions?: () => number;
  /** Adds a record's requests to the batch. Throws `BadRecord`. */
  parse(bytes: DataView, start: number, end: number, batch: RequestBatch): void;
}
