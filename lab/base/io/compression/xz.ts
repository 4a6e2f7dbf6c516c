import xz from "xz-decompress";
import { BadData, type Decoder, decodeWith } from "./decoder.js";

// The package's own stream lets only one file be open, and drops in silence all that follows a file's first stream.
// So this drives the XZ Embedded inside it, which is why package.json pins its version.

interface XzEmbedded {
  readonly memory: { readonly buffer: ArrayBuffer };
  create_context(): number;
  destroy_context(context: number): void;
  supply_input(context: number, bytes: number): void;
  get_next_output(context: number): number;
}

interface Loader {
  _getModuleInstance(): Promise<void>;
  readonly _moduleInstance: { readonly exports: XzEmbedded };
}

/** The words of a context. */
const [BUFFER_BYTES, INPUT, INPUT_USED, OUTPUT, OUTPUT_FILLED] = [0, 1, 2, 4, 5];
const CONTEXT_WORDS = 6;

const [GOES_ON, STREAM_END] = [0, 1];
const UNSUPPORTED = "has a check, a filter or a dictionary size that chalco cannot take; pipe it in from xzcat";
const PROBLEMS: Readonly<Record<number, string>> = { 2: UNSUPPORTED, 3: UNSUPPORTED, 4: UNSUPPORTED, 6: UNSUPPORTED };

let loading: Promise<void> | undefined;

export async function* unpack(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const loader = xz.XzReadableStream as unknown as Loader;
  loading ??= loader._getModuleInstance();
  await loading;
  yield* decodeWith(new XzDecoder(loader._moduleInstance.exports), chunks);
}

class XzDecoder implements Decoder {
  readonly leastInput = 1;
  private context: number | undefined = undefined;

  constructor(private readonly xz: XzEmbedded) {}

  get isBetweenStreams(): boolean {
    return this.context === undefined;
  }

  step(input: Buffer): { used: number; output: Buffer } {
    if (this.context === undefined) {
      // Zeros may pad a stream.
      const start = input.findIndex((byte) => byte !== 0);
      if (start !== 0) return { used: start < 0 ? input.length : start, output: Buffer.alloc(0) };
      this.context = this.xz.create_context();
    }
    const { xz, context } = this;
    const words = (): Uint32Array => new Uint32Array(xz.memory.buffer, context, CONTEXT_WORDS);
    const offered = input.subarray(0, words()[BUFFER_BYTES]);
    new Uint8Array(xz.memory.buffer).set(offered, words()[INPUT]);
    xz.supply_input(context, offered.length);
    words()[OUTPUT_FILLED] = 0;
    const status = xz.get_next_output(context);
    if (status !== GOES_ON && status !== STREAM_END) throw new BadData(PROBLEMS[status] ?? "is damaged");
    const after = words();
    const output = Buffer.from(new Uint8Array(xz.memory.buffer, after[OUTPUT], after[OUTPUT_FILLED]));
    const used = after[INPUT_USED];
    if (status === STREAM_END) this.close();
    return { used, output };
  }

  close(): void {
    if (this.context !== undefined) this.xz.destroy_context(this.context);
    this.context = undefined;
  }
}
