import { LINE_WORDS } from "../../../firmware/stage.js";
import { DATA_WORDS, LINE_BYTES, WORD_BYTES } from "../../../hal/geometry.js";
import { InputError } from "../../base/input-error.js";
import type { OutputFile } from "../../base/io/output-file.js";
import type { Config } from "../../config/schema.js";
import { createAddressMaps } from "../../traces/address-map.js";
import { LineData } from "../../traces/line-data.js";
import { LineWalk } from "../../traces/line-walk.js";
import type { RequestBatch, RequestStream } from "../../traces/source.js";
import { StreamClock } from "../../traces/stream-clock.js";
import { cyclesPerTick } from "../../traces/time-units.js";
import type { Target } from "./targets.js";

const NO_DATA = "00".repeat(LINE_BYTES);

/** Writes a record for each line of each request, at the address that the controller would be given. */
export class RecordWriter {
  readonly requests = { reads: 0, writes: 0 };
  readonly records = { reads: 0, writes: 0 };
  /** The end of the highest line. */
  extent = 0;
  cycle = 0;

  private readonly walk: LineWalk;
  private readonly clock: StreamClock;
  private readonly cyclesPerTick: number;
  private readonly lineData: LineData;
  private readonly words = new Int32Array(LINE_WORDS);
  private readonly bytes = Buffer.alloc(LINE_BYTES);

  constructor(
    private readonly stream: RequestStream,
    private readonly config: Config,
    private readonly target: Target,
    private readonly file: Pick<OutputFile, "write">,
    private readonly keepsTimes: boolean,
  ) {
    this.walk = new LineWalk(createAddressMaps([stream], config)[0], config.pcm.pageSize);
    this.clock = new StreamClock(stream, config);
    this.cyclesPerTick = stream.time ? cyclesPerTick(stream.time.unit, config.clockGHz) : 0;
    this.lineData = new LineData(config);
    file.write(target.header ?? "");
  }

  write(batch: RequestBatch): void {
    const { walk } = this;
    for (let at = 0; at < batch.count; at++) {
      const isWrite = batch.isWrite[at] === 1;
      const kind = isWrite ? "writes" : "reads";
      this.requests[kind]++;
      if (this.keepsTimes) this.advance(batch, at);
      walk.startAt(batch, at);
      while (walk.next()) {
        const address = walk.page * this.config.pcm.pageSize + walk.line * LINE_BYTES;
        const data = isWrite && this.target.hasData ? this.dataOfLine() : NO_DATA;
        this.file.write(this.target.record(isWrite, address.toString(16), this.cycle, data));
        this.records[kind]++;
        this.extent = Math.max(this.extent, address + LINE_BYTES);
      }
    }
  }

  /** Times never step back. Requests that have none all come at cycle 0, which is back to back. */
  private advance(batch: RequestBatch, at: number): void {
    const { stream, clock } = this;
    if (stream.pacing === "instructions") clock.advance(batch.time[at], batch.isWrite[at]);
    const cycle = stream.time ? batch.time[at] * this.cyclesPerTick : clock.cycles;
    this.cycle = Math.max(this.cycle, Math.round(cycle));
    if (this.cycle > Number.MAX_SAFE_INTEGER) {
      throw new InputError(
        `${stream.name}, line ${batch.fileLine[at]}: the request comes after more than 2^53 cycles; check the time unit, which --time-unit sets, or add --no-times`,
      );
    }
  }

  private dataOfLine(): string {
    if (this.stream.hasData) this.lineData.write(this.walk, this.words);
    else this.lineData.draw(this.words);
    for (let word = 0; word < DATA_WORDS; word++) this.bytes.writeInt32LE(this.words[word], word * WORD_BYTES);
    return this.bytes.toString("hex");
  }
}
