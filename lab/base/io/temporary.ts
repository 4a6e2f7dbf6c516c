import { closeSync, ftruncateSync, openSync, readSync, unlinkSync, writeFileSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { need } from "../input-error.js";
import { KiB, MiB } from "../units.js";
import type { Work } from "../work.js";
import { attempt } from "./file-error.js";
import { uniquePathIn } from "./folders.js";
import { TextSink } from "./text-sink.js";

const CHUNK_BYTES = 256 * KiB;
const MOVE_BYTES = 4 * MiB;

const filesByAlias = new Map<string, TemporaryFile>();

/** A file with no name. The system takes it back however the process ends, so nothing has to catch a signal for it. */
export class TemporaryFile extends TextSink {
  readonly descriptor: number;
  private storedBytes = 0;

  /** `label` stands for it in messages. */
  constructor(
    folder = tmpdir(),
    private readonly label = `a temporary file in ${folder}`,
  ) {
    super();
    const path = uniquePathIn(folder);
    this.descriptor = attempt("write", label, () => openSync(path, "wx+", 0o600));
    attempt("write", label, () => unlinkSync(path));
  }

  static withAlias(path: string): TemporaryFile | undefined {
    return filesByAlias.get(path);
  }

  /** Makes up a path by which an `Input` in this thread can read it. */
  alias(ending = ""): string {
    const path = uniquePathIn(tmpdir()) + ending;
    filesByAlias.set(path, this);
    return path;
  }

  get size(): number {
    this.flush();
    return this.storedBytes;
  }

  append(piece: string | Buffer): void {
    this.flush();
    // Reads name their position, so the file's own stays at its end.
    attempt("write", this.label, () => writeFileSync(this.descriptor, piece));
    this.storedBytes += Buffer.byteLength(piece);
  }

  /** Goes on to the end, even if that moves meanwhile. */
  *chunks(start = 0): Generator<Buffer> {
    for (let position = start; position < this.size; ) {
      const chunk = this.fill(Buffer.allocUnsafe(Math.min(CHUNK_BYTES, this.size - position)), position);
      position += chunk.length;
      yield chunk;
    }
  }

  /** Works from the end and shrinks as it goes, so that the disk need not hold the content twice. */
  *movingInto(descriptor: number): Work<void> {
    const buffer = Buffer.allocUnsafe(Math.min(MOVE_BYTES, this.size));
    while (this.storedBytes > 0) {
      const start = Math.floor((this.storedBytes - 1) / MOVE_BYTES) * MOVE_BYTES;
      const piece = this.fill(buffer.subarray(0, this.storedBytes - start), start);
      ftruncateSync(this.descriptor, start);
      this.storedBytes = start;
      for (let at = 0; at < piece.length; ) at += writeSync(descriptor, piece, at, piece.length - at, start + at);
      yield piece.length;
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  protected put(piece: string): void {
    if (piece !== "") this.append(piece);
  }

  private flush(): void {
    this.put(this.takePending());
  }

  private fill(buffer: Buffer, position: number): Buffer {
    for (let at = 0; at < buffer.length; ) {
      const length = attempt("read", this.label, () =>
        readSync(this.descriptor, buffer, at, buffer.length - at, position + at),
      );
      need(length > 0, `cannot read ${this.label}: it is shorter than what was written to it`);
      at += length;
    }
    return buffer;
  }
}
