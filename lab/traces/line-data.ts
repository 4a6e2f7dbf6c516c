import { Purpose, Random, streamKey } from "../../emulator/random.js";
import { SparseLines } from "../../emulator/sparse-lines.js";
import type { Line } from "../../firmware/stage.js";
import { DATA_WORDS, LINE_BYTES } from "../../hal/geometry.js";
import { copyData } from "../../hal/lines.js";
import type { Config } from "../config/schema.js";
import type { LineWalk } from "./line-walk.js";
import type { RequestStream } from "./source.js";

/** Where a trace brings data, cells wear by the flips that it really makes. */
export function withWearOf(streams: readonly Pick<RequestStream, "hasData">[], config: Config): Config {
  return streams.some(({ hasData }) => hasData) ? { ...config, cells: { ...config.cells, wear: "flips" } } : config;
}

/** The host's own copy of the lines that it has written, from which a write of part of a line takes the rest. */
export class LineData {
  /** Whether the last write left its line other than it was. */
  hasChanged = false;

  private readonly lines: SparseLines;
  private readonly random: Random;

  constructor({ pcm, seed }: Config) {
    this.lines = new SparseLines(DATA_WORDS, pcm.pageSize / LINE_BYTES);
    this.random = new Random(streamKey(seed, Purpose.data));
  }

  /** Gives all of the line that a write is on: random data, if the write brings none. */
  write(walk: LineWalk, into: Line): void {
    if (!walk.data) {
      this.fill(walk.page, walk.line, into);
      return;
    }
    const record = this.lines.findOrAdd(walk.page, walk.line);
    copyData(this.lines.words, record, into);
    walk.mergeData(into);
    this.keep(record, into);
  }

  /** Gives random data for a whole line, as for a page that the OS fills. */
  fill(page: number, line: number, into: Line): void {
    this.draw(into);
    this.keep(this.lines.findOrAdd(page, line), into);
  }

  /** Gives random data, and keeps no copy. */
  draw(into: Line): void {
    for (let word = 0; word < DATA_WORDS; word++) into[word] = this.random.word();
  }

  private keep(record: number, data: Line): void {
    const { words } = this.lines;
    this.hasChanged = false;
    for (let word = 0; word < DATA_WORDS; word++) {
      this.hasChanged ||= words[record + word] !== data[word];
      words[record + word] = data[word];
    }
  }
}
