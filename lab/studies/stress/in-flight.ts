import type { Promised, Shadow } from "./shadow.js";

interface Entry {
  readonly tag: number;
  readonly line: number;
  readonly isWrite: boolean;
  /** What the line may hold, and how far it is excused, if the access never completes. */
  readonly possible: readonly number[];
  readonly promised: Promised;
  isAccepted: boolean;
  isComplete: boolean;
}

/**
 * The shadow follows the firmware, which answers at once. The host learns of an answer only when its access completes,
 * so until then this keeps the means to take it back.
 */
export class InFlight {
  /** From the oldest that is not complete, in the order of their tags. */
  private readonly entries: Entry[] = [];

  constructor(private readonly shadow: Shadow) {}

  /** Before the shadow hears of the access. `data` is that of a write. */
  begin(tag: number, line: number, data?: number): void {
    const { shadow } = this;
    const isWrite = data !== undefined;
    if (!isWrite && !shadow.isInDoubt(line)) return;
    const possible = shadow.possibleData(line);
    if (isWrite) possible.push(data);
    const promised = shadow.promisedFor(line);
    this.entries.push({ tag, line, isWrite, possible, promised, isAccepted: false, isComplete: false });
  }

  /** The firmware has answered the last write with `ok`. */
  accept(): void {
    this.entries[this.entries.length - 1].isAccepted = true;
  }

  complete(tag: number): void {
    const { entries } = this;
    const entry = entries.find((each) => each.tag === tag);
    if (!entry) return;
    entry.isComplete = true;
    while (entries[0]?.isComplete) entries.shift();
  }

  /** Puts the lines of open accesses in doubt, and returns those that were being written. */
  takeBack(): number[] {
    const acknowledged = new Set<number>();
    const written: number[] = [];
    for (const { line, isWrite, possible, promised, isAccepted, isComplete } of this.entries.splice(0).reverse()) {
      // Writes to a line keep their order, so one that is acknowledged makes all before it void.
      if (isComplete && isAccepted) acknowledged.add(line);
      if (isComplete || acknowledged.has(line)) continue;
      this.shadow.reopen(line, possible);
      this.shadow.excuse(line, promised);
      if (isWrite) written.push(line);
    }
    return written;
  }
}
