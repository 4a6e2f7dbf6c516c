import type { Cause } from "../../hal/causes.js";
import type { Clock } from "../../hal/clock.js";
import type { DramPort, Lane, Region } from "../../hal/dram.js";
import type { Hal } from "../../hal/hal.js";
import type { Shape } from "../../hal/shape.js";

/** Words in controller DRAM, all charged to one cause. Each call is one atomic transfer, and only reads wait. */
export class DramTable {
  readonly region: Region;

  private readonly dram: DramPort;
  private readonly clock: Clock;
  private readonly word: Int32Array;

  constructor(
    hal: Hal,
    name: string,
    words: number,
    private readonly cause: Cause,
    shape?: Shape,
  ) {
    this.dram = hal.dram;
    this.clock = hal.clock;
    this.region = hal.dram.claim(name, words, shape);
    this.word = hal.sram.words(`${name}.word`, 1);
  }

  get(offset: number): number {
    this.load(offset, this.word, 1);
    return this.word[0];
  }

  set(offset: number, value: number, lane?: Lane): void {
    this.word[0] = value;
    this.store(offset, this.word, 1, lane);
  }

  load(offset: number, into: Int32Array, words: number): void {
    this.clock.waitUntil(this.dram.read(this.region, offset, into, words, this.cause, this.clock.now));
  }

  store(offset: number, from: Int32Array, words: number, lane?: Lane): void {
    this.dram.write(this.region, offset, from, words, this.cause, this.clock.now, lane);
  }
}
