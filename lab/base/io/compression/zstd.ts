import { ZSTDDecoder } from "zstddec/stream";
import { BadData, type Decoder, decodeWith, OUTPUT_BYTES } from "./decoder.js";

// The package's own stream takes no notice of errors, and never ends on a damaged file. So this drives the libzstd
// inside it, which is why package.json pins its version.

interface LibZstd {
  readonly memory: { readonly buffer: ArrayBuffer };
  malloc(bytes: number): number;
  free(pointer: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

const INPUT_BYTES = 2 ** 16;
/** A buffer is described by three words: where it is, its size, and how much of it is used. */
const DESCRIPTOR_BYTES = 12;
const WINDOW_TOO_LARGE = -16;

let library: LibZstd;

class Loader extends ZSTDDecoder {
  override _init(loaded: Parameters<ZSTDDecoder["_init"]>[0]): void {
    super._init(loaded);
    library = loaded.instance.exports as unknown as LibZstd;
  }
}

export async function* unpack(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  await new Loader().init();
  yield* decodeWith(new ZstdDecoder(), chunks);
}

class ZstdDecoder implements Decoder {
  readonly leastInput = 1;
  isBetweenStreams = true;

  private readonly context = library.ZSTD_createDCtx();
  private readonly descriptors = library.malloc(2 * DESCRIPTOR_BYTES);
  private readonly input = library.malloc(INPUT_BYTES);
  private readonly output = library.malloc(OUTPUT_BYTES);

  step(input: Buffer): { used: number; output: Buffer } {
    const { descriptors } = this;
    const words = (): Uint32Array => new Uint32Array(library.memory.buffer, descriptors, 6);
    const offered = input.subarray(0, INPUT_BYTES);
    new Uint8Array(library.memory.buffer).set(offered, this.input);
    words().set([this.input, offered.length, 0, this.output, OUTPUT_BYTES, 0]);
    const status = library.ZSTD_decompressStream(this.context, descriptors + DESCRIPTOR_BYTES, descriptors);
    if (status === WINDOW_TOO_LARGE) throw new BadData("has a window above 128 MiB; pipe it in from zstdcat --long=31");
    if (status < 0) throw new BadData("is damaged");
    const [, , used, , , filled] = words();
    if (used + filled > 0) this.isBetweenStreams = status === 0;
    return { used, output: Buffer.from(new Uint8Array(library.memory.buffer, this.output, filled)) };
  }

  close(): void {
    library.ZSTD_freeDCtx(this.context);
    for (const pointer of [this.descriptors, this.input, this.output]) library.free(pointer);
  }
}
