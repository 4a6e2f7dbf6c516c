import { closeSync, constants, createReadStream, openSync, readSync, type Stats, statSync } from "node:fs";
import { isMainThread } from "node:worker_threads";
import { InputError } from "../input-error.js";
import { formatSize, KiB, MiB } from "../units.js";
import { compressionOf, decompress } from "./compression/index.js";
import { fileError } from "./file-error.js";
import { TELLING_BYTES, whyNotText } from "./not-text.js";
import { PipeCopy } from "./pipe-copy.js";
import { TemporaryFile } from "./temporary.js";
import { located } from "./working-folder.js";

const CHUNK_BYTES = 256 * KiB;
/** A few seconds' worth. */
const MOST_BYTES_CHECKED = 128 * MiB;
const STANDARD_INPUT = "-";
const RETURN = 0x0d;
export const NEWLINE = 0x0a;

type Chunks = AsyncIterable<Buffer>;

/** One reading of some bytes. The chunks start with the head, which is enough to tell what the bytes are. */
export interface Content {
  readonly head: Buffer;
  readonly chunks: Chunks;
}

/** A file or standard input, plain or compressed. */
export class Input {
  /** For messages. */
  readonly name: string;
  /** Of the stored bytes, in the current reading. */
  bytesRead = 0;
  /** Unknown for a pipe. */
  totalBytes: number | undefined;

  /** The buffer that was last filled from the file, and whether its reader is done with it. */
  private lastBuffer: Buffer | undefined = undefined;
  private isLastBufferFree = false;

  /** Read in place of the path. */
  private copy: PipeCopy | TemporaryFile | undefined;

  constructor(private readonly path: string) {
    this.name = path === STANDARD_INPUT ? "standard input" : path;
    this.copy = TemporaryFile.withAlias(path);
    this.totalBytes = this.copy?.size ?? sizeOfPlainFile(path);
  }

  /** A pipe can be read only once, so from now on it is copied as it is read. */
  makeRepeatable(): void {
    if (this.totalBytes === undefined) this.copy ??= new PipeCopy(this.name, () => this.source());
  }

  /** Starts a reading of the bytes, unpacked. */
  async content(): Promise<Content> {
    const stored = await peek(this.storedBytes());
    const compression = compressionOf(stored.head);
    return compression ? peek(decompress(compression, stored.chunks, this.name)) : stored;
  }

  /** Text, in UTF-8 even if it is stored in UTF-16: that of a new reading, or of one that has been started. */
  chunks(started?: Content): AsyncGenerator<Buffer> {
    return withNewlines(this.utf8(started));
  }

  /**
   * Damaged data may unpack into nonsense long before the checksum that shows it. So where something in a compressed
   * file cannot be read, this throws for the damage, if there is any within reach.
   */
  async refuseIfDamaged(): Promise<void> {
    if (this.totalBytes === undefined || this.totalBytes > MOST_BYTES_CHECKED) return;
    const stored = await peek(this.storedBytes());
    const compression = compressionOf(stored.head);
    let bytes = 0;
    for await (const chunk of compression ? decompress(compression, stored.chunks, this.name) : stored.chunks) {
      bytes += chunk.length;
      if (!compression || bytes > MOST_BYTES_CHECKED) break;
    }
  }

  /** Lets a chunk's memory hold a later one. Fresh memory can take as long to touch as to parse. */
  giveBack(chunk: Buffer): void {
    if (chunk.buffer === this.lastBuffer?.buffer) this.isLastBufferFree = true;
  }

  private async *utf8(started: Content | undefined): AsyncGenerator<Buffer> {
    const plain = started ?? (await this.content());
    const encoding = encodingOf(plain.head);
    const { head, chunks } = encoding ? await peek(transcode(plain.chunks, encoding)) : plain;
    const problem = whyNotText(head);
    if (problem) throw new InputError(`${this.name}: ${problem}`);
    yield* chunks;
  }

  private async *storedBytes(): AsyncGenerator<Buffer> {
    this.bytesRead = 0;
    try {
      for await (const chunk of this.copy?.chunks() ?? this.source()) {
        this.bytesRead += chunk.length;
        yield chunk;
      }
      this.totalBytes ??= this.copy?.size;
    } catch (error) {
      throw fileError("read", this.name, error);
    }
  }

  private source(): Chunks | Iterable<Buffer> {
    if (this.path === STANDARD_INPUT) return process.stdin;
    return this.totalBytes === undefined ? chunksOfPipe(located(this.path)) : this.chunksOfFile();
  }

  /** A plain file never keeps its reader waiting, so it needs no stream. */
  private *chunksOfFile(): Generator<Buffer> {
    const descriptor = openSync(located(this.path), "r");
    try {
      // Some systems share one position between all who open a name such as /dev/stdin.
      for (let position = 0; ; ) {
        if (!this.lastBuffer || !this.isLastBufferFree) this.lastBuffer = Buffer.allocUnsafe(CHUNK_BYTES);
        this.isLastBufferFree = false;
        const length = readSync(descriptor, this.lastBuffer, 0, CHUNK_BYTES, position);
        position += length;
        if (length === 0) return;
        yield this.lastBuffer.subarray(0, length);
      }
    } finally {
      closeSync(descriptor);
    }
  }
}

/** A thread cannot be ended while it waits in a read of a file. Linux can poll a pipe that has no writer yet instead. */
async function* chunksOfPipe(path: string): Chunks {
  if (isMainThread || process.platform !== "linux" || !statSync(path).isFIFO()) return yield* createReadStream(path);
  const { Socket } = await import("node:net");
  yield* new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), readable: true, writable: false });
}

export function isPlainFile(path: string): boolean {
  return sizeOfPlainFile(path) !== undefined;
}

function sizeOfPlainFile(path: string): number | undefined {
  const stats = path === STANDARD_INPUT ? undefined : statOf(path);
  return stats?.isFile() ? stats.size : undefined;
}

export async function readText(path: string, maxBytes: number): Promise<string> {
  const input = new Input(path);
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of input.chunks()) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw new InputError(`${input.name} is larger than ${formatSize(maxBytes)}, the limit`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

/** Undefined for UTF-8 with no byte-order mark. UTF-16 with none shows by the zeros in its first characters. */
function encodingOf(head: Buffer): string | undefined {
  const start = head.toString("hex", 0, 8);
  if (start.startsWith("efbbbf")) return "utf-8";
  if (/^(fffe|([2-7].00|0[9ad]00){4})/.test(start)) return "utf-16le";
  return /^(feff|(00[2-7].|000[9ad]){4})/.test(start) ? "utf-16be" : undefined;
}

function statOf(path: string): Stats {
  try {
    return statSync(located(path));
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** Shows the first bytes, enough to tell what a file is, and still gives all the chunks. */
async function peek(source: AsyncGenerator<Buffer>): Promise<Content> {
  let head: Buffer = Buffer.alloc(0);
  while (head.length < TELLING_BYTES) {
    const next = await source.next();
    if (next.done) break;
    head = head.length > 0 ? Buffer.concat([head, next.value]) : next.value;
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      yield head;
      yield* source;
    } finally {
      await source.return(undefined);
    }
  }
  return { head, chunks: chunks() };
}

/** Turns each carriage return that ends a line by itself into a newline. Left as it is, a comment would never end. */
async function* withNewlines(chunks: Chunks): AsyncGenerator<Buffer> {
  let endedInReturn = false;
  for await (const whole of chunks) {
    const chunk: Buffer = endedInReturn && whole[0] === NEWLINE ? whole.subarray(1) : whole;
    endedInReturn = chunk.at(-1) === RETURN;
    for (let at = chunk.indexOf(RETURN); at >= 0; at = chunk.indexOf(RETURN, at + 1)) {
      if (chunk[at + 1] !== NEWLINE) chunk[at] = NEWLINE;
    }
    yield chunk;
  }
}

/** The decoder drops the byte-order mark. */
async function* transcode(chunks: Chunks, encoding: string): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}
