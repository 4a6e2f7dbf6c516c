import { expect, test } from "vitest";
import { takeCensus } from "../../../lab/rig/census.js";
import { Bench } from "../../support/bench.js";
import { brokenInvariants } from "../../support/invariants.js";

// 120 pages for the host, 4 spares and 16 reserve pages.
test.each([
  ["repram-dim2", "average", { healthy: 80, inGroupsOfThree: 30, inGroupsOfTwo: 30, mirrored: 0 }],
  ["repram-dim2", "stress", { healthy: 20, inGroupsOfThree: 60, inGroupsOfTwo: 60, mirrored: 0 }],
  ["repram-dim1", "average", { healthy: 80, inGroupsOfThree: 30, inGroupsOfTwo: 0, mirrored: 60 }],
  ["repram-dim1", "stress", { healthy: 20, inGroupsOfThree: 60, inGroupsOfTwo: 0, mirrored: 120 }],
])("%s, %s: the pages are at the right levels, read as zeros and keep data", (scheme, aged, census) => {
  const bench = new Bench({ capacity: "480KiB", scheme, aged });
  expect(takeCensus(bench.rig)).toMatchObject(census);
  expect([...bench.wrongLines(), ...brokenInvariants(bench)]).toEqual([]);
  bench.fill().rig.powerCycle();
  expect(bench.wrongLines()).toEqual([]);
});

test("stress leaves no page of the host's healthy, whatever their number", () => {
  for (let pages = 2; pages < 16; pages++) {
    expect(takeCensus(new Bench({ capacity: 4096 * pages, aged: "stress" }).rig).healthy).toBe(4 + 16);
  }
});

test("the marked bytes are the ones with a stuck cell, and as many as the level allows", () => {
  const bench = new Bench({ aged: "stress" });
  for (let page = 0; page < bench.hostPages; page++) {
    let faults = 0;
    for (let line = 0; line < 64; line++) {
      const before = new Uint8Array(bench.rawCells(page, line).buffer, 0, 64);
      const opposite = bench.rawCells(page, line).map((word) => ~word);
      bench.cells.program(page, line, opposite, 1);
      const after = new Uint8Array(bench.rawCells(page, line).buffer, 0, 64);
      const stuck = [...after.keys()].filter((byte) => (after[byte] ^ before[byte]) !== 0xff);
      expect(stuck).toEqual(bench.marksOf(page, line));
      faults += stuck.length;
    }
    expect(faults).toBe(bench.record(page).faults);
    expect([faults > 80, faults < 160]).toEqual([bench.record(page).groupSize === 2, true]);
  }
});

test("with cold parity, a group's first access fetches it", () => {
  const fetches = ["warm", "cold"].map((agedParity) => {
    const bench = new Bench({ aged: "stress", repram: { agedParity } });
    bench.read(0, 0);
    return bench.monitor.count("parity.fetches");
  });
  expect(fetches).toEqual([0, 1]);
});
