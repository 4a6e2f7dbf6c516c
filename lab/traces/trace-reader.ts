import { InputError } from "../base/input-error.js";
import { type Content, type Input, NEWLINE } from "../base/io/input.js";
import { formatCount, formatNumber, KiB, listChoices } from "../base/units.js";
import type { Config } from "../config/schema.js";
import { binaryFormatOf, openBinary } from "./binary/reader.js";
import { detectLayout } from "./detect.js";
import type { Parse } from "./formats/format.js";
import { CSV } from "./formats/index.js";
import type { Layout, Sample } from "./layout-trial.js";
import { blocksOfLines } from "./line-blocks.js";
import { Oddities } from "./oddities.js";
import { judgeReading } from "./plausibility.js";
import { BadRecord, type Conventions, RecordCursor } from "./record-cursor.js";
import { isAside, looksLikeTitle } from "./side-lines.js";
import { type FileStream, type LinesLeftOut, RequestBatch, type RequestStream } from "./source.js";

/** A pipe may give a few bytes at a time, and what is made of a trace must not depend on how they arrive. */
const SAMPLE_BYTES = 64 * KiB;
const MOST_DEVICES_LISTED = 20;
const MOST_TITLES_KEPT = 100;

const ALL_DEVICES = "all";

type Settings = Config["trace"];

/** Starts reading a trace. Its content settles whatever the settings leave at "auto". */
export async function openTrace(input: Input, settings: Settings): Promise<RequestStream> {
  if (settings.columns !== "auto" && settings.format !== "auto" && settings.format !== CSV)
    throw new InputError(`--columns takes the place of --format ${settings.format}; leave out one or the other`);
  const content = await input.content();
  const binary = binaryFormatOf(input.name, content.head, settings.format);
  const blame = async (error: unknown): Promise<never> => {
    if (error instanceof InputError) await input.refuseIfDamaged();
    throw error;
  };
  const opening = binary ? openBinary(input.name, content, binary, settings) : openText(input, content, settings);
  const stream = await opening.catch(blame);
  async function* batches(): AsyncGenerator<RequestBatch, void> {
    try {
      yield* stream.batches;
    } catch (error) {
      await blame(error);
    }
  }
  if (settings.device !== ALL_DEVICES && !stream.devices)
    throw new InputError(`${input.name}: a ${stream.format} trace has no devices for --device to pick from`);
  return {
    ...stream,
    batches: batches(),
    progress: () => (input.totalBytes ? input.bytesRead / input.totalBytes : undefined),
  };
}

async function openText(input: Input, content: Content, settings: Settings): Promise<FileStream> {
  const text = new TraceText(input, content);
  const sample = { ...(await text.takeSample()), conventions: conventionsIn(settings) };
  const layout = detectLayout(sample, settings);
  const { name, format } = layout;
  const seen = survey(sample, layout);
  const { dialect, time, warnings } = judgeReading(input.name, layout, settings, seen.hasFractionalTime);
  const hasData = settings.data === "auto" ? seen.hasData : settings.data === "use" && format.mayHaveData === true;
  const reader = new TraceReader(text, { ...layout, dialect }, format.parser(sample.text), settings, {
    wholeTimes: time?.isAssumed === true && !seen.hasFractionalTime,
    noData: settings.data === "auto" && !hasData,
  });
  return {
    name: input.name,
    format: name,
    addressing: format.addressing,
    pacing: format.pacing,
    isUnfiltered: format.isUnfiltered,
    hasData,
    ignoredColumns: format.ignoredColumns,
    leftOut: reader.leftOut,
    warnings: () => [...warnings, ...reader.warnings()],
    time,
    addressBase: () => (reader.hasBareAddress ? sample.conventions.addressBase : undefined),
    devices: format.addressing === "block" ? () => reader.devicesUsed() : undefined,
    batches: reader.batches(),
  };
}

function conventionsIn({ addressBase, timeKind, byteOrder }: Settings): Conventions {
  return {
    ...(addressBase !== "auto" && { addressBase: addressBase === "10" ? 10 : 16 }),
    ...(timeKind !== "auto" && { timeKind }),
    ...(byteOrder !== "auto" && { byteOrder }),
  };
}

/** Reads the whole sample, where the format leaves open whether there is data or what the time unit is. */
function survey({ text }: Sample, { format, dialect }: Layout): { hasFractionalTime: boolean; hasData: boolean } {
  const cursor = new RecordCursor(text, dialect);
  if (!format.mayHaveData && typeof format.timeUnit !== "object") return cursor;
  const parse = format.parser(text);
  const batch = new RequestBatch(2);
  for (; !cursor.isAtEnd; cursor.nextLine(), batch.clear()) {
    const { hasFractionalTime, hasData } = cursor;
    try {
      if (cursor.startRecord()) parse(cursor, batch);
    } catch (error) {
      if (!(error instanceof BadRecord)) throw error;
      Object.assign(cursor, { hasFractionalTime, hasData });
    }
  }
  return cursor;
}

/** Holds one block of the text at a time, so its memory does not depend on the trace's length. */
class TraceText {
  /** The number of the next line to be read. */
  line = 1;

  private readonly blocks: AsyncGenerator<Buffer, void>;
  /** What was read for the sample, and is still to be given. */
  private head: Buffer = Buffer.alloc(0);

  constructor(
    private readonly input: Input,
    content: Content,
  ) {
    this.blocks = blocksOfLines(input, content, () => this.line + this.head.filter((byte) => byte === NEWLINE).length);
  }

  get name(): string {
    return this.input.name;
  }

  async takeSample(): Promise<Omit<Sample, "conventions">> {
    const cursor = new RecordCursor(this.head);
    let comment: string | undefined;
    while (this.head.length < SAMPLE_BYTES) {
      const { done, value } = await this.blocks.next();
      if (done) break;
      cursor.continueWith(Buffer.concat([this.head, value]));
      let start = 0;
      for (; !cursor.isAtEnd && !cursor.startRecord(); start = cursor.position, this.line++) {
        cursor.nextLine();
        comment = /#(.*)/.exec(cursor.text.toString("utf8", start, cursor.position))?.[1] ?? comment;
      }
      this.head = cursor.text.subarray(start);
    }
    const text = this.head.subarray(0, this.head.indexOf(NEWLINE, SAMPLE_BYTES - 1) + 1 || this.head.length);
    return { fileName: this.name, text, firstLine: this.line, comment };
  }

  /** Undefined at the end. */
  async nextBlock(): Promise<Buffer | undefined> {
    const { head } = this;
    this.head = Buffer.alloc(0);
    return head.length > 0 ? head : ((await this.blocks.next()).value ?? undefined);
  }
}

/** What was taken from the sample to hold for the whole trace. */
interface Assumptions {
  readonly wholeTimes: boolean;
  readonly noData: boolean;
}

class TraceReader {
  readonly leftOut: LinesLeftOut = { otherRecords: 0, badLines: 0 };

  private readonly cursor: RecordCursor;
  private readonly batch = new RequestBatch();
  /** They come again where files were joined. */
  private readonly titles = new Set<string>();
  private readonly oddities: Oddities;
  // Where the line that is being read starts, in the text and in the batch.
  private lineStart = 0;
  private countBefore = 0;

  constructor(
    private readonly text: TraceText,
    private readonly layout: Layout,
    private readonly parse: Parse,
    private readonly settings: Settings,
    private readonly assumptions: Assumptions,
  ) {
    this.cursor = new RecordCursor(Buffer.alloc(0), layout.dialect);
    const { pacing, columns, mayHaveData } = layout.format;
    this.oddities = new Oddities(pacing === "timestamps", columns.includes("size") || mayHaveData === true);
  }

  async *batches(): AsyncGenerator<RequestBatch, void> {
    const { cursor, batch } = this;
    for (let block = await this.text.nextBlock(); block; block = await this.text.nextBlock()) {
      cursor.continueWith(block);
      while (!cursor.isAtEnd) {
        this.fill();
        if (batch.isFull) yield* this.handOver();
      }
    }
    if (batch.count > 0) yield* this.handOver();
    if (this.oddities.requests === 0) throw new InputError(`${this.text.name}: ${this.whyNoRequests()}`);
  }

  get hasBareAddress(): boolean {
    return this.cursor.hasBareAddress;
  }

  devicesUsed(): string[] {
    return this.batch.devices.names.filter((_, index) => this.uses(index));
  }

  warnings(): string[] {
    const lost = this.leftOut.otherRecords > 0 && this.layout.format.otherRecordsAre;
    const passedOver = `passed over ${formatCount(this.leftOut.otherRecords, "record")} marked ${lost}`;
    return [...this.oddities.warnings(), ...(lost ? [passedOver] : [])];
  }

  private *handOver(): Generator<RequestBatch> {
    this.oddities.add(this.batch);
    if (this.settings.data === "ignore") this.batch.payloads.clear();
    yield this.batch;
    this.batch.clear();
  }

  private uses(device: number): boolean {
    return this.settings.device === ALL_DEVICES || this.batch.devices.isNamed(device, this.settings.device);
  }

  /** Reads records until the batch is full, the block ends or a line is no record. */
  private fill(): void {
    try {
      this.readRecords();
    } catch (error) {
      if (!(error instanceof BadRecord)) throw error;
      this.passOverLine(error.message);
    }
  }

  private readRecords(): void {
    const { cursor, batch, text, parse } = this;
    const { wholeTimes, noData } = this.assumptions;
    const picksDevice = this.settings.device !== ALL_DEVICES;
    for (; !cursor.isAtEnd && !batch.isFull; cursor.nextLine(), text.line++) {
      this.lineStart = cursor.position;
      if (!cursor.startRecord()) continue;
      const count = batch.count;
      this.countBefore = count;
      batch.currentLine = text.line;
      parse(cursor, batch);
      cursor.endRecord();
      if ((wholeTimes && cursor.hasFractionalTime) || (noData && cursor.hasData)) this.refuseSurprise();
      if (batch.count === count) this.leftOut.otherRecords++;
      else if (picksDevice && !this.uses(batch.device[count])) batch.truncate(count);
    }
  }

  /** The line is sound, so it is not one to skip: it is the earlier ones that may have been misread. */
  private refuseSurprise(): never {
    throw this.errorHere(
      this.assumptions.wholeTimes && this.cursor.hasFractionalTime
        ? "time: the earlier times were whole, and this one casts doubt on their unit; add --time-unit"
        : "data: the earlier records had none; add --set trace.data=use, or --set trace.data=ignore",
    );
  }

  /** Goes on after a line that is no record, unless it is a mistake and those are not to be skipped. */
  private passOverLine(problem: string): void {
    const { cursor, batch, layout, leftOut } = this;
    batch.truncate(this.countBefore);
    cursor.nextLine();
    const line = cursor.text.toString("utf8", this.lineStart, cursor.position).trim();
    if (this.isTitle(line)) {
      if (this.titles.size < MOST_TITLES_KEPT) this.titles.add(line);
    } else if (!isAside(line, layout.dialect, layout.format)) {
      if (!this.settings.skipBadLines) throw this.errorHere(problem);
      leftOut.badLines++;
      leftOut.firstBadLine ??= `line ${this.text.line}: ${problem}`;
    }
    cursor.hasFractionalTime = false;
    cursor.hasData = false;
    this.text.line++;
  }

  private isTitle(line: string): boolean {
    if (this.titles.has(line)) return true;
    if (this.layout.headerLine !== undefined) return this.text.line <= this.layout.headerLine;
    const isAtTop =
      this.oddities.requests + this.batch.count + this.leftOut.otherRecords + this.batch.devices.names.length === 0;
    return isAtTop && looksLikeTitle(line) && !this.layout.format.hasShape?.(line, this.layout.dialect);
  }

  private whyNoRequests(): string {
    const { badLines, firstBadLine, otherRecords } = this.leftOut;
    const names = this.batch.devices.names.toSorted((one, other) => one.localeCompare(other, "en", { numeric: true }));
    if (names.length > 0 && this.devicesUsed().length === 0) {
      const more = names.length - MOST_DEVICES_LISTED;
      const choices = more > 0 ? [...names.slice(0, MOST_DEVICES_LISTED), `one of ${formatNumber(more)} more`] : names;
      return `there is no device ${this.settings.device}; choose ${listChoices(choices)}`;
    }
    if (badLines > 0) return `no request is left after skipping the bad lines, of which the first is ${firstBadLine}`;
    return otherRecords > 0
      ? ["the trace has no reads or writes", ...this.warnings()].join(": ")
      : "the trace is empty";
  }

  private errorHere(problem: string): InputError {
    return new InputError(`${this.text.name}, line ${this.text.line}: ${problem}`);
  }
}
