import type { HostLoad } from "../../../firmware/definition.js";
import type { Line } from "../../../firmware/stage.js";
import { copyWords } from "../../../hal/bits.js";
import { DATA_WORDS, LINE_BYTES } from "../../../hal/geometry.js";
import { copyData } from "../../../hal/lines.js";
import { InputError } from "../../base/input-error.js";
import { formatNumber } from "../../base/units.js";
import type { WriteSink } from "../../base/write-sink.js";
import type { Config } from "../../config/schema.js";

// A run is consecutive lines of one request within one page.
const PAGE = 0;
const FIRST_LINE = 1;
const END_LINE = 2;
const CONTINUES = 3;
const RUN_WORDS = 4;

/** 4 GiB of data, or 1 GiB of runs with none. */
const MOST_RUNS = 2 ** 26;

/** One pass of writes, placed on the host's lines and kept in memory, since a life takes very many passes. */
export class RecordedPass implements WriteSink {
  private runs: Int32Array = new Int32Array(RUN_WORDS);
  /** By run, which is then one line long. */
  private data: Int32Array | undefined;
  private count = 0;
  private readonly linesPerPage: number;

  constructor({ pcm }: Config, keepsData: boolean) {
    this.linesPerPage = pcm.pageSize / LINE_BYTES;
    this.data = keepsData ? new Int32Array(DATA_WORDS) : undefined;
  }

  restart(): void {
    this.count = 0;
  }

  write(page: number, line: number, data: Line, continues: boolean, following: number): number {
    if (this.count * RUN_WORDS === this.runs.length) this.grow();
    if (this.data) copyWords(data, 0, this.data, this.count * DATA_WORDS, DATA_WORDS);
    const run = RUN_WORDS * this.count++;
    this.runs[run + PAGE] = page;
    this.runs[run + FIRST_LINE] = line;
    this.runs[run + END_LINE] = line + 1 + following;
    this.runs[run + CONTINUES] = continues ? 1 : 0;
    return following;
  }

  playInto(sink: WriteSink, data: Line, withData: boolean): void {
    const { runs, count } = this;
    for (let index = 0; index < count; index++) {
      const run = index * RUN_WORDS;
      const end = runs[run + END_LINE];
      if (withData && this.data) copyData(this.data, index * DATA_WORDS, data);
      for (let line = runs[run + FIRST_LINE]; line < end; line++) {
        const continues = line > runs[run + FIRST_LINE] || runs[run + CONTINUES] === 1;
        line += sink.write(runs[run + PAGE], line, data, continues, end - 1 - line);
      }
    }
  }

  /** Whether any line is given two different values. */
  changesData(): boolean {
    const { runs, data } = this;
    const firstWrites = new Map<number, number>();
    for (let index = 0; data && index < this.count; index++) {
      const line = runs[index * RUN_WORDS + PAGE] * this.linesPerPage + runs[index * RUN_WORDS + FIRST_LINE];
      const first = firstWrites.get(line) ?? index;
      firstWrites.set(line, first);
      for (let word = 0; word < DATA_WORDS; word++) {
        if (data[index * DATA_WORDS + word] !== data[first * DATA_WORDS + word]) return true;
      }
    }
    return false;
  }

  load(): Omit<HostLoad, "seed"> {
    const { runs, linesPerPage } = this;
    const writesByPage = new Map<number, Float64Array>();
    let total = 0;
    for (let run = 0; run < this.count * RUN_WORDS; run += RUN_WORDS) {
      const writes = writesByPage.get(runs[run + PAGE]) ?? new Float64Array(linesPerPage);
      writesByPage.set(runs[run + PAGE], writes);
      for (let line = runs[run + FIRST_LINE]; line < runs[run + END_LINE]; line++) writes[line]++;
      total += runs[run + END_LINE] - runs[run + FIRST_LINE];
    }
    const [lines, shares] = [0, 1].map(() => new Float64Array(Math.min(total, writesByPage.size * linesPerPage)));
    let written = 0;
    for (const [page, writes] of [...writesByPage].sort(([one], [other]) => one - other)) {
      for (let line = 0; line < linesPerPage; line++) {
        if (writes[line] === 0) continue;
        lines[written] = page * linesPerPage + line;
        shares[written++] = writes[line] / total;
      }
    }
    return { lines: lines.subarray(0, written), shares: shares.subarray(0, written) };
  }

  private grow(): void {
    if (this.count === MOST_RUNS) {
      throw new InputError(
        `lifetime keeps a pass in memory, of at most ${formatNumber(MOST_RUNS)} writes; shorten the trace`,
      );
    }
    this.runs = doubled(this.runs);
    this.data &&= doubled(this.data);
  }
}

function doubled(words: Int32Array): Int32Array {
  const grown = new Int32Array(2 * words.length);
  grown.set(words);
  return grown;
}
