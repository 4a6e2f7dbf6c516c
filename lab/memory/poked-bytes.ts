/** Large enough that a program's image takes little more than twice its size. */
const BLOCK_BYTES = 2048;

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
  private readonly blocks = new Map<number, Patch>();

  get isEmpty(): boolean {
    return this.blocks.size === 0;
  }

  put(address: number, data: Uint8Array, mask: Uint8Array | undefined): void {
    forEachBlock(address, data.length, (number, from, to, shift) => {
      const block = this.blocks.get(number) ?? emptyPatch(BLOCK_BYTES);
      this.blocks.set(number, block);
      for (let at = from; at < to; at++) {
        if (mask?.[at + shift] === 0) continue;
        block.data[at] = data[at + shift];
        block.mask[at] = 1;
      }
    });
  }

  remove(address: number, length: number, mask: Uint8Array | undefined): void {
    forEachBlock(address, length, (number, from, to, shift) => {
      const block = this.blocks.get(number);
      if (!block) return;
      for (let at = from; at < to; at++) if (mask?.[at + shift] !== 0) block.mask[at] = 0;
      if (!block.mask.includes(1)) this.blocks.delete(number);
    });
  }

  /** A copy of those in a range, if there are any. */
  within(address: number, length: number): Patch | undefined {
    let patch: Patch | undefined;
    forEachBlock(address, length, (number, from, to, shift) => {
      const block = this.blocks.get(number);
      if (!block?.mask.subarray(from, to).includes(1)) return;
      patch ??= emptyPatch(length);
      patch.data.set(block.data.subarray(from, to), from + shift);
      patch.mask.set(block.mask.subarray(from, to), from + shift);
    });
    return patch;
  }
}

function emptyPatch(length: number): Patch {
  return { data: new Uint8Array(length), mask: new Uint8Array(length) };
}

/** `from` and `to` bound the range's part of the block, and `shift` turns a place in the block into one in the range. */
function forEachBlock(
  address: number,
  length: number,
  visit: (number: number, from: number, to: number, shift: number) => void,
): void {
  for (let shift = -(address % BLOCK_BYTES); length > 0 && shift < length; shift += BLOCK_BYTES) {
    visit((address + shift) / BLOCK_BYTES, Math.max(-shift, 0), Math.min(length - shift, BLOCK_BYTES), shift);
  }
}
