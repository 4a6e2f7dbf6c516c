import { describe, expect, test } from "vitest";
import { Bench } from "../support/bench.js";
import { pair, parityGroup } from "../support/scenes.js";

// Worked out by hand from the defaults, at 3 GHz.
const BURST = 15; //        64 bytes at 8 bytes × 1,600 MT/s = 5 ns
const READ = 150 + BURST; // 50 ns in the bank
const WRITE = BURST + 3000; // 1 µs in the bank
const DRAM_STEP = 42; //    13.75 ns to activate a row, and again to reach a column
const REFRESH_INTERVAL = 23_400;
const CACHE_HIT = { bloom: 3, mappingCache: 2 };

const TIMED = {};

/** One access on an idle device, just after a DRAM refresh has closed every row. */
function idle(bench, access) {
  const { emulator } = bench.rig;
  access((Math.floor(emulator.drain() / REFRESH_INTERVAL) + 2) * REFRESH_INTERVAL + 1000);
  emulator.drain();
  const { total, ...causes } = bench.lastTiming;
  expect(Object.values(causes).reduce((sum, cycles) => sum + cycles)).toBe(total);
  return causes;
}

const read = (bench, page, line = 0) => idle(bench, (at) => bench.read(page, line, at));
const write = (bench, page, line = 0) => idle(bench, (at) => bench.write(page, line, undefined, at));

/** Reads a page once, so that the mapping cache has it. */
function warm(bench, page) {
  bench.read(page, 0);
  return bench;
}

describe("reads", () => {
  test.each(["none", "fail-stop", "secded"])("%s takes the bare device's time", (scheme) => {
    expect(read(new Bench({ scheme }, TIMED), 0)).toEqual({ pcmRead: READ });
  });

  test("a pristine page adds the Bloom filter", () => {
    expect(read(new Bench({}, TIMED), 0)).toEqual({ bloom: 3, pcmRead: READ });
  });

  test("a Bloom false positive adds a miss the first time, and a hit after that", () => {
    const bench = parityGroup({ repram: { filter: { bitsPerPage: 1, hashes: 16 } } }, TIMED);
    const page = [3, 4, 5, 6, 7].find((healthy) => "mappingCache" in read(bench, healthy));
    bench.rig.powerCycle();
    bench.monitor.resetCounts();
    expect(bench.stateOf(page)).toBe("healthy");
    expect(read(bench, page)).toEqual({ ...CACHE_HIT, mappingMiss: 500, pcmRead: READ });
    expect(read(bench, page)).toEqual({ ...CACHE_HIT, pcmRead: READ });
    expect(bench.monitor.count("filter.falsePositives")).toBe(2);
  });

  test("a mapping hit on a page that waits on a reserve page", () => {
    const bench = new Bench({}, TIMED);
    bench.breakByte(0, 0, 0);
    expect(read(warm(bench, 0), 0)).toEqual({ ...CACHE_HIT, pcmRead: READ });
  });

  // The three pages are in different banks, so the peers add only their time on the bus. The parity comes sooner.
  const PARITY_READ = { ...CACHE_HIT, pcmRead: READ, groupRead: 2 * BURST, reconstruct: 20 };

  test("a parity read, with a mapping miss and then a hit", () => {
    const bench = parityGroup({}, TIMED);
    expect(read(bench, 0)).toEqual({ ...PARITY_READ, mappingMiss: 500 });
    expect(read(bench, 0)).toEqual(PARITY_READ);
  });

  test("a parity read on a device with one bank takes the members in turn", () => {
    expect(read(warm(parityGroup({ "pcm.banks": 1 }, TIMED), 0), 0)).toEqual({ ...PARITY_READ, groupRead: 2 * 150 });
  });

  test("a parity read in a group of two", () => {
    expect(read(warm(pair("repram-dim2", {}, TIMED), 0), 0)).toEqual({ ...PARITY_READ, groupRead: BURST });
  });

  test("a mirror read, after the lookup in sparing's table that a replaced page brings", () => {
    const bench = warm(pair("repram-dim1", {}, TIMED), 0);
    expect(read(bench, 0)).toEqual({ ...PARITY_READ, groupRead: BURST, sparing: 2 });
  });

  test("an on-fault read fetches the group only for a marked line, and then after its own", () => {
    const bench = warm(parityGroup({ "repram.groupReads": "on-fault" }, TIMED), 0);
    expect(read(bench, 0, 0)).toEqual({ ...CACHE_HIT, pcmRead: READ });
    expect(read(bench, 0, 1)).toEqual({ ...PARITY_READ, groupRead: READ + BURST });
  });

  test("a hit in the read buffer", () => {
    expect(read(warm(parityGroup({ "repram.readBuffer.lines": 4 }, TIMED), 0), 0)).toEqual({ readBuffer: 2 });
  });

  test("a spill", () => {
    const bench = parityGroup({ "repram.parityBuffer": 256, "pcm.banks": 1 }, TIMED);
    for (const page of [3, 4, 5]) bench.breakByte(page, 1, 10 * page);
    warm(warm(bench, 0), 3).monitor.resetCounts();
    // The page is read from the DRAM and sent; its block's owner is struck out; and the page that has been fetched
    // meanwhile is written. Each finds its row closed.
    const paritySpill = 2 * (2 * DRAM_STEP + 4 * BURST) + 96_000 + 2 * DRAM_STEP + BURST;
    expect(read(bench, 0)).toEqual({ ...PARITY_READ, groupRead: 2 * 150, paritySpill });
    expect([bench.monitor.count("parity.spills"), bench.monitor.count("parity.fetches")]).toEqual([1, 1]);
  });
});

describe("writes", () => {
  // A record is two bursts, and its row is closed.
  const VERIFIED = { journal: 2 * DRAM_STEP + 2 * BURST, pcmWrite: WRITE, verify: READ };

  test("the bare device", () => {
    expect(write(new Bench({ scheme: "none" }, TIMED), 0)).toEqual({ pcmWrite: WRITE });
  });

  test.each(["fail-stop", "secded"])("%s adds its journal record and the verify read", (scheme) => {
    expect(write(new Bench({ scheme }, TIMED), 0)).toEqual(VERIFIED);
  });

  test("a pristine page under RePRAM", () => {
    expect(write(new Bench({}, TIMED), 0)).toEqual({ bloom: 3, ...VERIFIED });
  });

  // The new parity goes into the journal before the record, and then into the row that the old parity has opened.
  const PARITY_WRITE = {
    ...CACHE_HIT,
    oldData: READ,
    ...VERIFIED,
    journal: VERIFIED.journal + DRAM_STEP + BURST,
    parity: DRAM_STEP + BURST,
  };

  test("a parity write first reads the old data, the old parity and the peers together", () => {
    expect(write(warm(parityGroup({}, TIMED), 0), 0)).toEqual({
      ...PARITY_WRITE,
      groupRead: 2 * BURST,
      reconstruct: 20,
    });
  });

  test("with on-fault reads it needs the peers only for a marked line", () => {
    const bench = warm(parityGroup({ "repram.groupReads": "on-fault" }, TIMED), 0);
    expect(write(bench, 0, 0)).toEqual(PARITY_WRITE);
    expect(write(bench, 0, 1)).toEqual({ ...PARITY_WRITE, groupRead: READ + BURST, reconstruct: 20 });
  });

  test("a write is not held up by one that waits for a spill before it uses the same bank", () => {
    const bench = parityGroup({ "repram.parityBuffer": 256, "pcm.banks": 1 }, TIMED);
    for (const page of [3, 4, 5]) bench.breakByte(page, 1, 10 * page);
    const start = (Math.floor(bench.rig.emulator.drain() / REFRESH_INTERVAL) + 2) * REFRESH_INTERVAL + 1000;
    for (const page of [0, 3]) bench.write(page, 0, undefined, start);
    bench.write(7, 0, undefined, start + 2000);
    bench.read(7, 0, start + 10_000);
    expect(bench.lastTiming).toEqual({ total: 3297, bloom: 3, ...VERIFIED });
  });

  test("a mirror write programs and verifies both banks at once, one burst apart", () => {
    const causes = write(warm(pair("repram-dim1", {}, TIMED), 0), 0);
    expect(causes).toEqual({ ...CACHE_HIT, sparing: 2, ...VERIFIED, verify: READ + BURST });
  });

  test("a write that fails once is programmed and verified again, a turn of its loop later", () => {
    const bench = new Bench({ scheme: "secded" }, TIMED);
    const program = bench.cells.program;
    bench.cells.program = () => {
      bench.cells.program = program;
    };
    expect(write(bench, 0)).toEqual({ ...VERIFIED, verify: READ + 1 + WRITE + READ });
    expect(bench.wrongLines()).toEqual([]);
  });
});
