import type { Cells } from "../../../index.js";

// Runs of fewer than 32 cells, which may cross from one word into the next.

export function fieldOf(cells: Cells, first: number, width: number): number {
  const word = first >> 5;
  const shift = first & 31;
  const high = shift + width > 32 ? cells[word + 1] << (32 - shift) : 0;
  return ((cells[word] >>> shift) | high) & ((1 << width) - 1);
}

export function xorField(cells: Cells, first: number, width: number, value: number): void {
  const word = first >> 5;
  const shift = first & 31;
  const bits = value & ((1 << width) - 1);
  cells[word] ^= bits << shift;
  if (shift + width > 32) cells[word + 1] ^= bits >>> (32 - shift);
}
