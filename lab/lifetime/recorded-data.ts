import { LINE_WORDS } from "../../firmware/stage.js";
import { copyWords } from "../../hal/bits.js";
import { DATA_WORDS } from "../../hal/geometry.js";
import { copyData } from "../../hal/lines.js";
import type { Config } from "../config/schema.js";
import { InputError } from "../input-error.js";
import { LineData } from "../traces/line-data.js";
import type { LineWalk } from "../traces/line-walk.js";
import { formatNumber } from "../units.js";

/** 4 GiB of data. */
const MAX_LINE_WRITES = 2 ** 26;

/** The data of each line write in one pass of a trace. */
export class RecordedData {
  /** Whether any write of the pass changes its line. */
  changes = false;
  lineWrites = 0;

  private words = new Int32Array(DATA_WORDS);
  private readonly host: LineData;
  private readonly line = new Int32Array(LINE_WORDS);

  constructor(config: Config) {
    this.host = new LineData(config);
  }

  /** Starts the next pass, on lines that hold what the last one left in them. */
  restart(): void {
    this.changes = false;
    this.lineWrites = 0;
  }

  add(walk: LineWalk): void {
    this.host.write(walk, this.line);
    this.changes ||= this.host.hasChanged;
    if (this.lineWrites * DATA_WORDS === this.words.length) this.grow();
    copyWords(this.line, 0, this.words, this.lineWrites++ * DATA_WORDS, DATA_WORDS);
  }

  /** `lineWrite` counts through all passes. */
  copy(lineWrite: number, into: Int32Array): void {
    copyData(this.words, (lineWrite % this.lineWrites) * DATA_WORDS, into);
  }

  private grow(): void {
    if (this.lineWrites === MAX_LINE_WRITES) {
      throw new InputError(
        `lifetime keeps the data of at most ${formatNumber(MAX_LINE_WRITES)} line writes; shorten the trace, or add --set trace.data=ignore`,
      );
    }
    const grown = new Int32Array(2 * this.words.length);
    grown.set(this.words);
    this.words = grown;
  }
}
