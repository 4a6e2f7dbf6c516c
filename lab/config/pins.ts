import { InputError } from "../base/input-error.js";
import { readSize } from "./values.js";

/** The pages of each process that are pinned: the first that it touches, and ranges of virtual pages. */
export interface Pins {
  readonly firstTouched: number;
  readonly ranges: readonly (readonly [first: number, end: number])[];
}

/** Each item is a size, or a range such as `0x1000-0x3000` whose end is left out. */
export function readPins(items: readonly string[], pageSize: number): Pins {
  let firstTouched = 0;
  const ranges: [number, number][] = [];
  for (const item of items) {
    const [, start, end] = /^\s*(0x[\da-f]+)\s*-\s*(0x[\da-f]+)\s*$/i.exec(item) ?? [];
    if (Number(start) < Number(end))
      ranges.push([Math.floor(Number(start) / pageSize), Math.ceil(Number(end) / pageSize)]);
    else if (readSize(item) >= 0) firstTouched += Math.ceil(readSize(item) / pageSize);
    else throw new InputError(`os.pin takes sizes such as 1MiB, and ranges such as 0x1000-0x3000, not "${item}"`);
  }
  return { firstTouched, ranges };
}

/** Pages that are named twice count twice. */
export function pinnedPageCount({ firstTouched, ranges }: Pins): number {
  return ranges.reduce((pages, [first, end]) => pages + end - first, firstTouched);
}
