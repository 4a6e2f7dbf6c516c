import type { Bench } from "./bench.js";
import { parityGroup } from "./scenes.js";

export const BY_LINE = { "repram.parityByLine.enabled": true };

/** A buffer of one page, and groups from page 0 on. The last is on the draft page, and the one before it fills the buffer. */
export function groups(count: number, settings: object = {}, options: object | undefined = undefined): Bench {
  const bench = parityGroup({ ...BY_LINE, capacity: "3KiB", "repram.parityBuffer": 256, ...settings }, options);
  for (let page = 3; page < 3 * count; page++) bench.breakByte(page, 1, 10 * (page % 3));
  return bench;
}

export const killNeighboursByte = (bench: Bench) =>
  bench.write(0, 1, bench.stick(0, 1, [80, 81, 82, 83, 84, 85, 86, 87]));
