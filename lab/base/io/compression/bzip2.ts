import bzip2 from "unbzip2-stream/lib/bzip2.js";
import { MiB } from "../../units.js";
import { BadData, CUT_SHORT, type Decoder, decodeWith } from "./decoder.js";

// The package's own stream unpacks all that it is given at once, which can be gigabytes. So this asks its decoder for
// a block at a time, which is why package.json pins its version.

const BLOCK_UNIT = 100_000;

export function unpack(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  return decodeWith(new Bzip2Decoder(), chunks);
}

class Bzip2Decoder implements Decoder {
  /** More than a block takes, even one that packing made larger. */
  readonly leastInput = 2 * MiB;

  /** Null between streams. */
  private crc: number | null = null;
  private room = new Int32Array(0);
  private input: Buffer = Buffer.alloc(0);
  /** Blocks do not start at whole bytes, so a step may leave one half read. */
  private bitsRead = 0;
  private output: Buffer = Buffer.allocUnsafe(MiB);
  private filled = 0;

  get isBetweenStreams(): boolean {
    return this.crc === null;
  }

  step(input: Buffer): { used: number; output: Buffer } {
    this.input = input;
    this.filled = 0;
    try {
      if (this.crc !== null) {
        this.crc = bzip2.decompress(this.bits, this.put, this.room, this.room.length, this.crc);
      } else if (input.length > 0) {
        this.room = new Int32Array(BLOCK_UNIT * bzip2.header(this.bits));
        this.crc = 0;
      }
    } catch (error) {
      throw error instanceof BadData ? error : new BadData("is damaged");
    }
    const used = this.bitsRead >> 3;
    this.bitsRead &= 7;
    return { used, output: Buffer.from(this.output.subarray(0, this.filled)) };
  }

  private readonly bits = (count: number | null): number => {
    const end = count === null ? (this.bitsRead + 7) & ~7 : this.bitsRead + count;
    if (end > 8 * this.input.length) throw new BadData(CUT_SHORT);
    let value = 0;
    for (let at = this.bitsRead; at < end; at++) value = (value << 1) | ((this.input[at >> 3] >> (~at & 7)) & 1);
    this.bitsRead = end;
    return value;
  };

  private readonly put = (byte: number): void => {
    if (this.filled === this.output.length) this.output = Buffer.concat([this.output], 2 * this.filled);
    this.output[this.filled++] = byte;
  };
}
