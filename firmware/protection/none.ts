import { Cause } from "../../hal/causes.js";
import { CELL_WORDS, type Cells, LINE_BYTES, NONE } from "../../hal/geometry.js";
import { copyData } from "../../hal/lines.js";
import type { Counter } from "../../hal/monitor.js";
import { Part } from "../../hal/pcm.js";
import { Status } from "../../hal/status.js";
import type { Context } from "../runtime/context.js";
import type { Line } from "../stage.js";
import type { Protection } from "./protection.js";

/** The bare device: no verify, no correction and no journal. It never learns of a fault. */
export class NoProtection implements Protection {
  private readonly cells: Cells;
  private readonly uncheckedBytes: Counter;

  constructor(private readonly context: Context) {
    this.cells = context.sram.words("protection.cells", CELL_WORDS);
    this.uncheckedBytes = context.monitor.hostCounter("reads.uncheckedBytes");
  }

  boot(): void {}

  read(page: number, line: number, into: Line): Status {
    const { clock, pcm } = this.context;
    clock.waitUntil(pcm.read(page, line, this.cells, Cause.pcmRead, clock.now));
    copyData(this.cells, 0, into);
    this.uncheckedBytes.add(LINE_BYTES);
    return Status.ok;
  }

  write(page: number, line: number, from: Line): Status {
    const { clock, pcm } = this.context;
    copyData(from, 0, this.cells);
    clock.waitUntil(pcm.program(page, line, this.cells, Part.data, Cause.pcmWrite, clock.now));
    return Status.ok;
  }

  failedPage(): number {
    return NONE;
  }

  release(): void {}

  recycledPage(): number {
    return NONE;
  }

  claim(): void {}
}
