import { LINE_BYTES } from "../../../hal/geometry.js";
import { DECISIVE_RECORDS, Likelihood } from "../evidence.js";
import { BadRecord, Keywords, type RecordCursor } from "../record-cursor.js";
import type { RequestBatch } from "../source.js";
import { checkedOffset, checkedSize, sizeWithData, type TraceFormat } from "./format.js";

// The inputs of memory simulators: what reaches the controller, past any caches.

const OPERATIONS = new Keywords({ R: false, W: true, READ: false, WRITE: true });

/** `instructions readAddress [writebackAddress]`: the misses of a last-level cache, and what each one evicted. */
export const RAMULATOR_CPU: TraceFormat = {
  addressing: "virtual",
  pacing: "instructions",
  columns: ["other", "address", "address"],
  // Dinero's addresses are hexadecimal, and many in a row would hardly all lack a letter. Nor is a third field usual.
  likelihood: ({ lines, hasWrites }) =>
    lines.length >= DECISIVE_RECORDS || hasWrites ? Likelihood.likely : Likelihood.possible,
  parser: () => (record, batch) => {
    const instructions = record.decimal("instruction count");
    batch.add(false, record.address("read address"), instructions);
    if (record.hasField) batch.add(true, record.address("write-back address"), 0);
  },
};

const READ_OR_WRITE = new Keywords({ read: false, write: true });
const WORD_DIGITS = 16;

/** Larger numbers are as likely to be data, which may rise a few times by chance. */
const MOST_EARLY_CYCLE = 1e7;

function lastFieldsOf(lines: readonly string[]): string[] {
  return lines.flatMap((line) => /(?:read|write)\W+(\w+)/i.exec(line)?.[1] ?? []);
}

/** Whether what follows each operation is a decimal number that goes up as a clock does. */
export function lastFieldsRise(lines: readonly string[]): boolean {
  const numbers = lastFieldsOf(lines).map((field) => (/^\d+$/.test(field) ? Number(field) : Number.NaN));
  const last = numbers[lines.length - 1];
  const isTelling = lines.length >= DECISIVE_RECORDS || last < MOST_EARLY_CYCLE;
  return isTelling && last > numbers[0] && numbers.slice(1).every((number, index) => number >= numbers[index]);
}

/** `0xADDRESS read|write [data]`, DRAMSim2's third format. Its data is 64-bit words, and zeros where that ends. */
export const DRAMSIM2_MISC: TraceFormat = {
  addressing: "physical",
  pacing: "back-to-back",
  columns: ["address", "operation", "data"],
  mayHaveData: true,
  yieldsToHeader: true,
  // The last field could be a cycle, but that is seldom whole words long, and reads would have one too.
  likelihood({ lines }) {
    const data = lastFieldsOf(lines);
    if (data.some((digits) => digits.length < WORD_DIGITS / 2)) return Likelihood.ruledOut;
    const isWords = data.length > 0 && data.every((digits) => digits.length % WORD_DIGITS === 0);
    const arePaddedCycles = lastFieldsRise(lines) && data[0].startsWith("0");
    const hasReadWithField = lines.some((line) => /read\W+\w/i.test(line));
    return isWords && !arePaddedCycles && !hasReadWithField ? Likelihood.likely : Likelihood.unlikely;
  },
  // DRAMSim2 takes only small letters here, and capitals with cycles.
  claim: ({ lines }) =>
    lines.every((line) => line.includes("write")) && "only writes come first, and their cycles may be data",
  parser: () => (record, batch) => {
    const address = record.hexadecimal("address");
    const isWrite = record.keyword("operation", READ_OR_WRITE);
    if (record.hasField) readWords(record, isWrite ? batch : undefined);
    batch.add(isWrite, address, 0);
  },
};

function readWords(record: RecordCursor, into: RequestBatch | undefined): void {
  if (record.fieldLength > 2 * LINE_BYTES) record.refuse("data", `at most ${2 * LINE_BYTES} hexadecimal digits`);
  const line = into?.roomForData(LINE_BYTES).fill(0);
  const bytes = record.bytes("data", line && { roomForData: () => line }, "big");
  for (let at = 0; line && at < bytes; at += WORD_DIGITS / 2)
    line.subarray(at, Math.min(at + WORD_DIGITS / 2, bytes)).reverse();
}

/** No thread has a longer number, so a field that is longer must be meant as data. */
const MOST_THREAD_DIGITS = 6;
/** NVMain ships traces in which a word stands in for the data. */
const MOST_PLACEHOLDER_LENGTH = 18;

/** `cycle R|W 0xADDRESS [data [oldData]] [thread]`. The device knows the old data itself, so that is only checked. */
export const NVMAIN: TraceFormat = {
  addressing: "physical",
  pacing: "timestamps",
  timeUnit: "cycles",
  columns: ["time", "operation", "address", "data", "other", "other"],
  otherLines: /^NVMV[01]\b/i,
  mayHaveData: true,
  assumesHexadecimal: true,
  parser: () => (record, batch) => {
    const cycle = record.cycle("cycle");
    const isWrite = record.keyword("operation", OPERATIONS);
    const address = record.hexadecimal("address");
    if (record.fieldLength > MOST_THREAD_DIGITS) readLineOfData(record, "data", isWrite ? batch : undefined);
    if (record.fieldLength > MOST_THREAD_DIGITS) readLineOfData(record, "old data", undefined);
    if (record.hasField) record.decimal("thread");
    batch.add(isWrite, address, cycle);
  },
};

function readLineOfData(record: RecordCursor, field: string, into: RequestBatch | undefined): void {
  if (record.fieldLength <= MOST_PLACEHOLDER_LENGTH && !record.hasData) {
    record.skipHexadecimal(field);
    if (!record.hasField) record.refuse("thread", "a whole decimal number after data so short");
    return;
  }
  const bytes = record.bytes(field, into);
  if (bytes !== LINE_BYTES)
    throw new BadRecord(`${field}: expected ${2 * LINE_BYTES} hexadecimal digits, found ${2 * bytes}`);
}

/** `cycle: [(length)] read|write 0xADDRESS [0xDATA]`. The data is one number, of which a length takes the low end. */
export const DRAMSYS: TraceFormat = {
  addressing: "physical",
  pacing: "timestamps",
  timeUnit: "cycles",
  byteOrder: "little",
  punctuation: ":)",
  columns: ["time", "operation", "address", "data"],
  mayHaveData: true,
  assumesHexadecimal: true,
  parser: () => (record, batch) => {
    const cycle = record.cycle("cycle");
    if (!record.hasPassedPunctuation) throw new BadRecord("expected a colon after the cycle");
    const length = record.accept("(") ? checkedSize(record.decimal("length")) : undefined;
    const isWrite = record.keyword("operation", OPERATIONS);
    const address = checkedOffset(record.hexadecimal("address"));
    if (record.hasField && !record.atHexPrefix) record.refuse("data", "hexadecimal digits after 0x");
    const dataBytes = record.hasField ? record.bytes("data", batch) : undefined;
    const size = sizeWithData(length, dataBytes && Math.min(dataBytes, length ?? dataBytes));
    if (size === undefined) batch.add(isWrite, address, cycle);
    else batch.addBlock(isWrite, 0, address, size, cycle);
  },
};

export const DRAMSYS_RELATIVE: TraceFormat = { ...DRAMSYS, timeKind: "delays" };
