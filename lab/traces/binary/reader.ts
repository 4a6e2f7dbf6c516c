import { InputError } from "../../base/input-error.js";
import type { Content, Input } from "../../base/io/input.js";
import { formatNumber } from "../../base/units.js";
import type { Config } from "../../config/schema.js";
import { Oddities } from "../oddities.js";
import { BadRecord } from "../record-cursor.js";
import { type FileStream, type LinesLeftOut, RequestBatch } from "../source.js";
import { CHAMPSIM, CHAMPSIM_CLOUDSUITE } from "./champsim.js";
import type { BinaryFormat, BinaryParser } from "./format.js";
import { GEM5 } from "./gem5.js";

/** By the names that `--format` takes. */
export const BINARY_FORMATS: Readonly<Record<string, BinaryFormat>> = {
  gem5: GEM5,
  champsim: CHAMPSIM,
  "champsim-cloudsuite": CHAMPSIM_CLOUDSUITE,
};

/** The name of the binary format to read a file in, if any. `wanted` is a format's name, or "auto". */
export function binaryFormatOf(fileName: string, head: Buffer, wanted: string): string | undefined {
  if (wanted in BINARY_FORMATS) return wanted;
  const name = Object.keys(BINARY_FORMATS).find((each) => BINARY_FORMATS[each].recognises(head));
  if (name && wanted !== "auto")
    throw new InputError(`${fileName}: this is a binary ${name} trace; leave out --format ${wanted}`);
  return name;
}

export async function openBinary(
  fileName: string,
  content: Content,
  name: string,
  settings: Config["trace"],
): Promise<FileStream> {
  const { traits, hasHeader } = BINARY_FORMATS[name];
  const records = new Records(fileName, content, name);
  if (!(await records.fetch())) throw new InputError(`${fileName}: the trace is empty`);
  const parser = records.blaming(() => BINARY_FORMATS[name].parser(records.bytes.subarray(0, records.end)));
  if (hasHeader) records.advance();
  const leftOut: LinesLeftOut = { otherRecords: 0, badLines: 0 };
  const oddities = new Oddities(traits.pacing === "timestamps", !traits.isUnfiltered);

  async function* batches(): AsyncGenerator<RequestBatch, void> {
    const batch = new RequestBatch();
    for (let isAtEnd = false; !isAtEnd; batch.clear()) {
      while (!batch.isFull && !isAtEnd) {
        isAtEnd = !(await records.fetch());
        if (!isAtEnd) fill(batch, records, parser, leftOut, settings.skipBadLines);
      }
      oddities.add(batch);
      if (batch.count > 0) yield batch;
    }
    if (oddities.requests === 0) throw new InputError(`${fileName}: the ${name} trace has no reads or writes`);
  }

  const unit = settings.timeUnit === "auto" ? parser.timeUnit : settings.timeUnit;
  return {
    ...traits,
    name: fileName,
    format: name,
    leftOut,
    warnings: () => oddities.warnings(),
    time: parser.timeUnit && unit && { unit, isAssumed: false },
    trailingInstructions: parser.trailingInstructions,
    batches: batches(),
  };
}

/** Reads records until the batch is full or the bytes at hand end. */
function fill(
  batch: RequestBatch,
  records: Records,
  parser: BinaryParser,
  leftOut: LinesLeftOut,
  skips: boolean,
): void {
  const { bytes } = records;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (; records.end <= bytes.length && !batch.isFull; records.advance()) {
    const { count } = batch;
    batch.currentLine = records.number;
    try {
      parser.parse(view, records.start, records.end, batch);
      if (batch.count === count) leftOut.otherRecords++;
    } catch (error) {
      if (!(error instanceof BadRecord) || !skips) throw records.blame(error);
      batch.truncate(count);
      leftOut.badLines++;
      leftOut.firstBadLine ??= `record ${records.number}: ${error.message}`;
    }
  }
}

/** The bytes of a binary trace's first so many records, a piece at a time. */
export async function* firstRecords(input: Input, name: string, count: number): AsyncGenerator<Buffer> {
  const records = new Records(input.name, await input.content(), name);
  while (records.number <= count && (await records.fetch())) {
    const { start, bytes } = records;
    while (records.number <= count && records.end <= bytes.length) records.advance();
    yield bytes.subarray(start, records.start);
  }
}

/** Steps through the records of a file, holding one chunk of it at a time. */
class Records {
  bytes: Buffer = Buffer.alloc(0);
  /** Of the current record. Its end is past the bytes until they hold all of it. */
  start = 0;
  end = 1;
  /** A header is record 0. */
  number: number;

  private readonly format: BinaryFormat;
  private readonly chunks: AsyncIterator<Buffer>;

  constructor(
    private readonly fileName: string,
    content: Content,
    private readonly formatName: string,
  ) {
    this.format = BINARY_FORMATS[formatName];
    this.chunks = content.chunks[Symbol.asyncIterator]();
    this.number = this.format.hasHeader ? 0 : 1;
  }

  /** Reads on until the current record is whole. Returns false at the end of the file. */
  async fetch(): Promise<boolean> {
    while (this.end > this.bytes.length) {
      const rest = this.bytes.subarray(this.start);
      const { done, value } = await this.chunks.next();
      if (done && rest.length > 0) throw this.blame(new BadRecord("the file is cut short within it; fetch it again"));
      if (done) return false;
      this.bytes = rest.length > 0 ? Buffer.concat([rest, value]) : value;
      this.start = 0;
      this.findEnd();
    }
    return true;
  }

  advance(): void {
    this.start = this.end;
    this.number++;
    this.findEnd();
  }

  blaming<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw this.blame(error);
    }
  }

  /** Puts a bad record into the user's terms. Any other error is returned as it is. */
  blame(error: unknown): unknown {
    if (!(error instanceof BadRecord)) return error;
    const place = this.number === 0 ? "header" : `record ${formatNumber(this.number)}`;
    return new InputError(`${this.fileName}, ${this.formatName} ${place}: ${error.message}`);
  }

  private findEnd(): void {
    try {
      this.end = this.format.endOfRecord(this.bytes, this.start, this.number === 0);
    } catch (error) {
      throw this.blame(error);
    }
  }
}
