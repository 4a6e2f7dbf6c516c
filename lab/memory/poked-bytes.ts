import { LINE_BYTES } from "../../hal/geometry.js";

/** Bytes, of which those count where the mask is not zero. */
export interface Patch {
  readonly data: Uint8Array;
  readonly mask: Uint8Array;
}

export function applyPatch({ data, mask }: Patch, onto: Uint8Array): void {
  for (let at = 0; at < data.length; at++) if (mask[at] !== 0) onto[at] = data[at];
}

/**
 * What a debugger has written. It lies over the cells and never enters them, since a write through the firmware would
 * wear them and move its leveler and caches on.
 */
export class PokedBytes {
  private readonly lines = new Map<number, Patch>();

  get isEmpty(): boolean {
    return this.lines.size === 0;
  }

  put(address: number, data: Uint8Array, mask: Uint8Array | undefined): void {
    forEachLine(address, data.length, (number, from, to, shift) => {
      const line = this.lines.get(number) ?? emptyPatch(LINE_BYTES);
      this.lines.set(number, line);
      for (let at = from; at < to; at++) {
        if (mask?.[at + shift] === 0) continue;
        line.data[at] = data[at + shift];
        line.mask[at] = 1;
      }
    });
  }

  remove(address: number, length: number, mask: Uint8Array | undefined): void {
    forEachLine(address, length, (number, from, to, shift) => {
      const line = this.lines.get(number);
      if (!line) return;
      for (let at = from; at < to; at++) if (mask?.[at + shift] !== 0) line.mask[at] = 0;
      if (!line.mask.includes(1)) this.lines.delete(number);
    });
  }

  /** A copy of those in a range, if there are any. */
  within(address: number, length: number): Patch | undefined {
    let patch: Patch | undefined;
    forEachLine(address, length, (number, from, to, shift) => {
      const line = this.lines.get(number);
      if (!line) return;
      patch ??= emptyPatch(length);
      patch.data.set(line.data.slice(from, to), from + shift);
      patch.mask.set(line.mask.slice(from, to), from + shift);
    });
    return patch;
  }
}

function emptyPatch(length: number): Patch {
  return { data: new Uint8Array(length), mask: new Uint8Array(length) };
}

/** `from` and `to` bound the range's part of the line, and `shift` turns a place in the line into one in the range. */
function forEachLine(
  address: number,
  length: number,
  visit: (number: number, from: number, to: number, shift: number) => void,
): void {
  for (let shift = -(address % LINE_BYTES); length > 0 && shift < length; shift += LINE_BYTES) {
    visit((address + shift) / LINE_BYTES, Math.max(-shift, 0), Math.min(length - shift, LINE_BYTES), shift);
  }
}
