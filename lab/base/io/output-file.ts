import {
  closeSync,
  existsSync,
  fchmodSync,
  fsyncSync,
  linkSync,
  openSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { finishAtOnce, type Work } from "../work.js";
import { attempt, fileError } from "./file-error.js";
import { makeFolders, nearestExisting, uniquePathIn, withoutLinks } from "./folders.js";
import { TemporaryFile } from "./temporary.js";
import { TextSink } from "./text-sink.js";

export interface OutputOptions {
  /** Where the draft lies while it has a name, if not beside the file. It must be on the same file system. */
  readonly draftFolder?: string;
  /** Whether the file must be whole even after a power cut. */
  readonly isDurable?: boolean;
  /** Whether a file that is there stays, so that of several processes the first wins. */
  readonly keepsFirst?: boolean;
  /** Written directly in place of the path, and left open. */
  readonly descriptor?: number;
}

/**
 * A file that appears whole or not at all. Until it is published its text has no name on the disk, so a process that
 * ends for any reason leaves nothing, and a file that was there stays as it was. `.gz` is gzipped.
 */
export class OutputFile extends TextSink {
  private readonly target: string;
  /** That of the file to be replaced. */
  private readonly mode: number | undefined;
  /** The descriptor of a pipe or a device, which is written directly. */
  private readonly stream: number | undefined;
  /** Holds what no longer fits in memory. */
  private overflow: TemporaryFile | undefined = undefined;
  private draft: string | undefined = undefined;

  constructor(
    private readonly path: string,
    private readonly options: OutputOptions = {},
  ) {
    super();
    const existing = this.attempt(() => statSync(path, { throwIfNoEntry: false }));
    this.mode = existing?.mode;
    const isStream = existing !== undefined && !existing.isFile();
    this.target = isStream ? path : this.attempt(() => withoutLinks(path));
    this.stream = options.descriptor ?? (isStream ? this.attempt(() => openSync(path, "w")) : undefined);
  }

  /**
   * Gives the files their names, and makes their folders. None is replaced until all are whole. Only during this work
   * is there anything to clear away, which it does if it fails or is ended with `return`.
   */
  static *publishing(files: readonly OutputFile[]): Work<void> {
    const newFolders: string[] = [];
    try {
      for (const file of files) yield* file.drafting(newFolders);
      for (const file of files) file.attempt(() => file.nameDraft());
      newFolders.length = 0;
    } finally {
      for (const { draft } of files) if (draft) ignoringFailure(() => rmSync(draft, { force: true }));
      for (const folder of newFolders.reverse()) ignoringFailure(() => rmdirSync(folder));
    }
  }

  /** Ends the writing to a pipe or a device, which may wait for its reader, and so is no part of `publishing`. */
  endStream(): void {
    const { stream } = this;
    if (stream === undefined) return;
    this.put(this.takePending());
    if (stream !== this.options.descriptor) this.attempt(() => closeSync(stream));
  }

  /** Publishes it in one step. */
  finish(): void {
    this.endStream();
    finishAtOnce(OutputFile.publishing([this]));
  }

  protected put(piece: string): void {
    const { stream } = this;
    if (stream !== undefined) {
      this.attempt(() => writeFileSync(stream, this.packed(piece)));
    } else {
      this.overflow ??= new TemporaryFile(nearestExisting(this.draftFolder), this.path);
      this.overflow.append(this.packed(piece));
    }
  }

  private get draftFolder(): string {
    return this.options.draftFolder ?? dirname(this.target);
  }

  /** Gzip members may follow one another, so each piece can be packed by itself. */
  private packed(piece: string): string | Buffer {
    return isNamedAsGzip(this.path) ? process.getBuiltinModule("node:zlib").gzipSync(piece) : piece;
  }

  private *drafting(newFolders: string[]): Work<void> {
    if (this.stream !== undefined) return;
    try {
      makeFolders(dirname(this.target), newFolders);
      this.draft = uniquePathIn(this.draftFolder);
      const descriptor = openSync(this.draft, "wx");
      try {
        yield* this.fillingDraft(descriptor);
      } finally {
        closeSync(descriptor);
        this.overflow?.close();
      }
    } catch (error) {
      throw fileError("write", this.path, error);
    }
  }

  private *fillingDraft(descriptor: number): Work<void> {
    const { mode, overflow } = this;
    // Not every file system has permissions.
    if (mode !== undefined) ignoringFailure(() => fchmodSync(descriptor, mode & 0o777));
    const rest = this.packed(this.takePending());
    if (overflow) {
      overflow.append(rest);
      yield* overflow.movingInto(descriptor);
    } else {
      writeFileSync(descriptor, rest);
    }
    if (this.options.isDurable) fsyncSync(descriptor);
  }

  private nameDraft(): void {
    const { draft, target } = this;
    if (draft === undefined) return;
    if (this.options.keepsFirst) {
      // This fails if another process was first, or if the file system has no hard links.
      ignoringFailure(() => linkSync(draft, target));
      if (existsSync(target)) return;
    }
    renameSync(draft, target);
  }

  private attempt<Result>(operation: () => Result): Result {
    return attempt("write", this.path, operation);
  }
}

export function isNamedAsGzip(path: string): boolean {
  return /\.gz$/i.test(path);
}

function ignoringFailure(operation: () => void): void {
  try {
    operation();
  } catch {}
}
