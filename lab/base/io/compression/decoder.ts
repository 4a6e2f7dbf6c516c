import { KiB } from "../../units.js";

/** The most that is given out at a time. Readers rely on a line being allowed more than that. */
export const OUTPUT_BYTES = 256 * KiB;

/** What is wrong with compressed data. It goes on from "the xz data". */
export class BadData extends Error {}

export const CUT_SHORT = "is cut short; fetch the file again";

/** Unpacks one file a step at a time, so that memory does not depend on how well the file is packed. */
export interface Decoder {
  /** The bytes that a step must be given, unless the file has no more. */
  readonly leastInput: number;
  /** Whether the file could end here. Several streams may follow one another, as parallel packers write them. */
  readonly isBetweenStreams: boolean;
  /** The output is the caller's to keep. Throws `BadData`. */
  step(input: Buffer): { used: number; output: Buffer };
  close?(): void;
}

export async function* decodeWith(decoder: Decoder, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  async function* drain(input: Buffer, least: number): AsyncGenerator<Buffer, Buffer> {
    let left = input;
    while (left.length >= least) {
      const { used, output } = decoder.step(left);
      if (used + output.length === 0) break;
      left = left.subarray(used);
      for (let at = 0; at < output.length; at += OUTPUT_BYTES) yield output.subarray(at, at + OUTPUT_BYTES);
    }
    return left;
  }
  try {
    let left: Buffer = Buffer.alloc(0);
    for await (const chunk of chunks) left = yield* drain(Buffer.concat([left, chunk]), decoder.leastInput);
    left = yield* drain(left, 0);
    if (left.length > 0 || !decoder.isBetweenStreams) throw new BadData(CUT_SHORT);
  } finally {
    decoder.close?.();
  }
}
