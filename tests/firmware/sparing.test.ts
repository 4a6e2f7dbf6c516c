import { expect, test } from "vitest";
import { Bench } from "../support/bench.js";

/** The writes to line 0 of each physical page, after even writes to eight frames with four excess pages. */
function wearUnder(sparing, rounds) {
  const settings = { capacity: "512B", "pcm.pageSize": 64, scheme: "secded", sparePages: 4, rotationInterval: 80 };
  const bench = new Bench({ ...settings, sparing });
  for (let round = 0; round < rounds; round++) bench.fill();
  expect(bench.wrongLines()).toEqual([]);
  return Array.from({ length: 12 }, (_, page) => bench.cells.writesOf(page, 0));
}

test("physical sparing leaves the excess pages idle", () => {
  expect(wearUnder("ps", 2400)).toEqual([...Array(8).fill(2400), ...Array(4).fill(0)]);
});

test("capacity degradation spreads the same writes over all pages", () => {
  // 192,000 writes and 2,399 moves, over 12 pages. Each round starts at random, which leaves a page a few stays apart.
  for (const writes of wearUnder("pcd", 24_000)) expect(Math.abs(writes / 16_200 - 1)).toBeLessThan(0.03);
});

test("it brings a hammered frame to every page, although four divides the numbers of both", () => {
  const settings = { capacity: "512B", "pcm.pageSize": 64, scheme: "none", sparePages: 4, rotationInterval: 2 };
  const bench = new Bench({ ...settings, sparing: "pcd" });
  for (let write = 0; write < 48_000; write++) bench.write(0, 0);
  // Each page takes a twelfth of the writes, and of the 24,000 moves.
  for (let page = 0; page < 12; page++) expect(Math.abs(bench.cells.writesOf(page, 0) - 6000)).toBeLessThan(1000);
});
