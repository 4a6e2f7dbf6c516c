import { formatSize, GiB, KiB } from "../../base/units.js";
import type { Evidence } from "../evidence.js";
import { BadRecord, type Conventions, type Dialect, type RecordCursor } from "../record-cursor.js";
import type { Addressing, Pacing, RequestBatch } from "../source.js";
import type { TimeUnit } from "../time-units.js";

/** Reads the fields of one record, and adds its requests to the batch. Throws `BadRecord`. */
export type Parse = (record: RecordCursor, batch: RequestBatch) => void;

/** What a column may hold. `rest` stands for any further ones. */
export type Role =
  "operation" | "address" | "sector" | "size" | "time" | "instructions" | "data" | "host" | "device" | "rest";

export const Operation = { read: 0, write: 1, fetch: 2, skip: 3 } as const;
export type Operation = (typeof Operation)[keyof typeof Operation];

/** For times of no stated unit. Some files hint at it only by whether their times have fractions. */
interface UsualUnit {
  readonly ifFractional: TimeUnit;
  readonly otherwise: TimeUnit;
  /** Whether dates are as usual as that. */
  readonly mayBeDate?: boolean;
}

/** What speaks against a format that fits. */
export interface Doubt {
  readonly reason: string;
  /** Whether it is too grave for a warning. */
  readonly stops?: boolean;
}

export interface TraceFormat extends Pick<Conventions, "timeKind" | "byteOrder"> {
  readonly addressing: Addressing;
  readonly pacing: Pacing;
  /** For a format with timestamps. */
  readonly timeUnit?: TimeUnit | UsualUnit;
  /** What may stand between its fields besides blanks. A format that has none may also be saved as a table. */
  readonly punctuation?: string;
  /** Its fields in order, by which a header above the records confirms the format or rules it out. */
  readonly columns: readonly (Role | "other")[];
  /** The lines that its writer puts among the records. */
  readonly otherLines?: RegExp;
  readonly isUnfiltered?: boolean;
  readonly mayHaveData?: boolean;
  /** For a table that has no size or no time: the titles that mean nothing to chalco, in case one of them is that. */
  readonly ignoredColumns?: readonly string[];
  /** For a block table whose sizes have no stated unit: its `--columns`, were they in sectors. */
  readonly inSectors?: string;
  /** Its addresses are hexadecimal even with no `0x`. */
  readonly assumesHexadecimal?: boolean;
  /** A header that explains as many records wins over it. */
  readonly yieldsToHeader?: boolean;
  /** If records with no request are a loss: what they are, and the remedy. */
  readonly otherRecordsAre?: string;
  /** For a format whose shape others have too: a `Likelihood`, given records that fit it. */
  likelihood?(evidence: Evidence): number;
  /** For a format that other tables may pass for. It is asked if the format was chosen by its shape. */
  doubt?(evidence: Evidence): Doubt | undefined;
  /** Why records may well be its own, although they fit a likelier format too. */
  claim?(evidence: Evidence): string | false;
  /** For the columns that the user has named: whether a line that is no record was meant for one. */
  hasShape?(line: string, dialect: Dialect): boolean;
  /** A parser for one reading of a file. `sample` is the file's first lines. */
  parser(sample: Buffer): Parse;
}

export const SECTOR_BYTES = 512;
const MAX_REQUEST_BYTES = GiB;
/** Of one access by a program. */
export const MAX_ACCESS_BYTES = 64 * KiB;

export function checkedSize(bytes: number, most = MAX_REQUEST_BYTES): number {
  if (bytes > most) throw new BadRecord(`size: expected at most ${formatSize(most)}, found ${formatSize(bytes)}`);
  return bytes;
}

export function checkedOffset(bytes: number): number {
  if (bytes > Number.MAX_SAFE_INTEGER - MAX_REQUEST_BYTES) throw new BadRecord("the request lies past 2^53 bytes");
  return bytes;
}

/** A request's size is the one stated, or else that of its data. Undefined if it has neither. */
export function sizeWithData(stated: number | undefined, dataBytes: number | undefined): number | undefined {
  if (stated !== undefined && dataBytes !== undefined && stated !== dataBytes)
    throw new BadRecord(`data: expected the request's ${stated} bytes, found ${dataBytes}`);
  return stated ?? dataBytes;
}
