import { KiB } from "../units.js";

const FLUSH_LENGTH = 256 * KiB;

/** Gathers small texts into pieces that are worth a system call. */
export abstract class TextSink {
  private pending = "";

  write(text: string): void {
    this.pending += text;
    if (this.pending.length >= FLUSH_LENGTH) this.put(this.takePending());
  }

  protected takePending(): string {
    const { pending } = this;
    this.pending = "";
    return pending;
  }

  protected abstract put(piece: string): void;
}
