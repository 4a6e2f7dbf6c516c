import { tmpdir } from "node:os";
import { TemporaryFile } from "./temporary.js";

/**
 * Lets a pipe be read many times. It copies only as far as a reader has asked, so a reader that refuses what it sees
 * also ends the copying.
 */
export class PipeCopy {
  private readonly file: TemporaryFile;
  private readonly pipe: AsyncGenerator<Buffer>;
  /** Shared by the readers that are waiting for more. It tells whether there was any. */
  private pull: Promise<boolean> | undefined = undefined;

  constructor(name: string, open: () => AsyncIterable<Buffer> | Iterable<Buffer>) {
    this.file = new TemporaryFile(tmpdir(), `a temporary copy of ${name} in ${tmpdir()}`);
    this.pipe = (async function* () {
      yield* open();
    })();
  }

  /** Of what has been copied so far. */
  get size(): number {
    return this.file.size;
  }

  async *chunks(): AsyncGenerator<Buffer> {
    for (let position = 0; ; ) {
      for (const chunk of this.file.chunks(position)) {
        position += chunk.length;
        yield chunk;
      }
      this.pull ??= this.copyMore();
      if (!(await this.pull)) return;
    }
  }

  /** The pipe's end, or a failure, stays in `pull` for every later reader. */
  private async copyMore(): Promise<boolean> {
    const next = await this.pipe.next();
    if (next.done) return false;
    this.file.append(next.value);
    this.pull = undefined;
    return true;
  }
}
