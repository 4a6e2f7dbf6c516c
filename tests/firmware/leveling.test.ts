import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CountingCells } from "../../emulator/cells/counting-cells.js";
import { LEVELERS, SCHEMES } from "../../firmware/catalog.js";
import { Cause } from "../../hal/causes.js";
import { geometryOf, layoutOf } from "../../lab/config/derive.js";
import { reportLeveling } from "../../lab/rig/leveling-report.js";
import { Rig } from "../../lab/rig/rig.js";
import { RigSystem } from "../../lab/system.js";
import { Bench } from "../support/bench.js";

/** One line to a page, and so to a chunk, which makes a frame's number a physical chunk's. */
function tiny(leveler, lines, leveling) {
  const settings = { scheme: "none", leveler, capacity: 64 * lines, "pcm.pageSize": 64 };
  return new Bench({ ...settings, leveling: { segmentSize: 256, chunkSize: 64, ...leveling } });
}

function hammer(bench, page, writes) {
  for (let write = 0; write < writes; write++) bench.write(page, 0);
  return bench;
}

const writesByFrame = ({ cells, config }) =>
  Array.from({ length: layoutOf(config).frames }, (_, frame) => cells.writesOf(frame, 0));

/** The frames' line that the leveler reads for a line of the host's. */
function placeOf(bench, page, line = 0) {
  const { sparing } = bench.rig.controller;
  let place = -1;
  sparing.read = (frame, frameLine) => {
    place = frame * bench.linesPerPage + frameLine;
    return 0;
  };
  bench.read(page, line);
  delete sparing.read;
  return place;
}

describe("DSA", () => {
  // Four segments of four chunks, in frames 0 to 15, and a pool of two in frames 16 to 23.
  const dsa = (settings = {}) =>
    tiny("dsa", 16, { dsa: { threshold: 10, poolSegments: 2, recentSegments: 2, moveBudget: 10, ...settings } });

  test("the paper's example: one logical chunk uses up four physical chunks in turn", () => {
    const bench = dsa();
    const places = Array.from({ length: 5 }, () => placeOf(hammer(bench, 0, 10), 0));
    expect(places).toEqual([0, 16, 17, 18, 19]);
    expect(placeOf(hammer(bench, 0, 1), 0)).toBe(20);
    // Each chunk of the pool took the move, and then θ writes.
    expect(writesByFrame(bench)).toEqual([10, ...Array(15).fill(0), 11, 11, 11, 11, 2, 0, 0, 0]);
    expect(reportLeveling(bench.rig).moves).toMatchObject({ hotChunk: { count: 1 }, expiry: { count: 4 } });
    expect(bench.wrongLines()).toEqual([]);
  });

  /** Chunk 5 leaves home, and chunk 0 then uses the pool up. */
  const refilled = (settings) => hammer(hammer(dsa(settings), 5, 11), 0, 81);

  test("a refill sends a live chunk home, and gives its segment another place", () => {
    const bench = refilled();
    const { returnHome, newHome, refill } = reportLeveling(bench.rig).moves;
    expect([returnHome.count, newHome.count, refill.count]).toEqual([1, 2, 1]);
    expect(placeOf(bench, 5)).toBe(placeOf(bench, 4) + 1);
    expect(placeOf(bench, 5)).not.toBe(5);
    expect(bench.wrongLines()).toEqual([]);
  });

  test("a chunk takes θ writes in its new home", () => {
    const bench = refilled();
    const home = placeOf(bench, 5);
    expect(placeOf(hammer(bench, 5, 10), 5)).toBe(home);
    expect(placeOf(hammer(bench, 5, 1), 5)).not.toBe(home);
  });

  test("cycling through more segments than the list holds still moves the homes", () => {
    const bench = dsa({ threshold: 2 });
    for (let write = 0; write < 60_000; write++) bench.write(4 * (write % 3), 0);
    // No count passes 1. With no moves, three frames would take 20,000 each; the first frames of all six places share that.
    const firsts = writesByFrame(bench).filter((_, frame) => frame % 4 === 0);
    for (const writes of firsts) expect(Math.abs(writes - 10_000)).toBeLessThan(5000);
  });

  test("a refill still works when every segment is recent", () => {
    const bench = hammer(dsa({ recentSegments: 4 }).fill(), 0, 200);
    expect(reportLeveling(bench.rig).moves.refill.count).toBe(3);
    expect(bench.wrongLines()).toEqual([]);
  });

  test("a request counts once for each chunk that it touches", () => {
    const bench = new Bench({ leveler: "dsa", capacity: "1MiB", "leveling.dsa.threshold": 3 });
    const system = new RigSystem(bench.rig);
    const moves = Array.from({ length: 4 }, () => {
      system.write(4000, new Uint8Array(4300));
      return bench.monitor.count("leveling.moves.hotChunk");
    });
    expect(moves).toEqual([0, 0, 0, 3]);
  });
});

test("segment swapping sends a segment to the least-worn place after its threshold", () => {
  const bench = tiny("segment-swap", 16, { "segmentSwap.threshold": 10 });
  for (const [page, writes] of Object.entries({ 4: 3, 8: 1, 12: 2, 0: 10 })) hammer(bench, Number(page), writes);
  expect(placeOf(bench, 0)).toBe(0);
  hammer(bench, 0, 1);
  // Segment 2 has gone to the spare place. The next swap passes over place 0, which is now the spare one.
  expect([placeOf(bench, 0), placeOf(bench, 8)]).toEqual([8, 16]);
  hammer(bench, 0, 10);
  expect([placeOf(bench, 0), placeOf(bench, 12)]).toEqual([12, 0]);
  expect(bench.wrongLines()).toEqual([]);
});

test("Start-Gap's arithmetic agrees with moving lines round an array", () => {
  const bench = tiny("start-gap", 7, { "startGap.interval": 3 });
  const places = new Array(8).fill("gap");
  for (let page = 0; page < 7; page++) places[placeOf(bench, page)] = page;
  expect(places.slice(0, 7)).not.toEqual([0, 1, 2, 3, 4, 5, 6]);
  hammer(bench, 2, 1);
  for (let move = 0; move < 70; move++) {
    hammer(bench, 2, 3);
    const gap = places.indexOf("gap");
    const below = (gap + 7) % 8;
    [places[gap], places[below]] = [places[below], "gap"];
    for (let page = 0; page < 7; page++) expect(places[placeOf(bench, page)]).toBe(page);
  }
});

test("page swapping spreads a hammered page over all frames, also if the power fails after each swap", () => {
  const bench = tiny("page-swap", 8, { "pageSwap.interval": 4 });
  for (let swap = 0; swap < 900; swap++) hammer(bench, 0, 5).rig.powerCycle();
  // 900 × (5 + 2) writes over 9 frames.
  for (const writes of writesByFrame(bench)) expect(Math.abs(writes - 700)).toBeLessThan(200);
});

describe.each(Object.keys(LEVELERS))("%s", (leveler) => {
  const geometries = fc.record({
    seed: fc.nat(),
    capacity: fc.constantFrom(2048, 2560, 3328),
    "pcm.pageSize": fc.constantFrom(64, 256),
    "remapCache.entries": fc.constantFrom(1, 16),
    leveling: fc.record({
      segmentSize: fc.constantFrom(512, 1024),
      chunkSize: fc.constantFrom(64, 128, 512),
      "dsa.threshold": fc.integer({ min: 1, max: 6 }),
      "dsa.recentSegments": fc.integer({ min: 1, max: 8 }),
      "dsa.poolSegments": fc.integer({ min: 2, max: 4 }),
      "segmentSwap.threshold": fc.integer({ min: 1, max: 12 }),
      "startGap.interval": fc.integer({ min: 1, max: 4 }),
      "pageSwap.interval": fc.integer({ min: 1, max: 20 }),
    }),
  });

  test.each(Object.keys(SCHEMES))("over %s keeps its map, its data and its counts", (scheme) => {
    const property = fc.property(geometries, (settings) => {
      const bench = new Bench({ leveler, scheme, ...settings });
      const { config, random } = bench;
      const counting = new Rig(
        { ...config, scheme: "none" },
        { cells: new CountingCells(geometryOf(config)), untimed: true },
      );
      const systems = [bench.rig, counting].map((rig) => new RigSystem(rig));
      const shadow = new Uint8Array(config.capacity);
      let hostLines = 0;
      for (let request = 0; request < 150; request++) {
        const address = random.below(random.below(2) ? 300 : config.capacity - 300);
        const bytes = new Uint8Array(1 + random.below(300)).map(() => random.word());
        for (const system of systems) system.write(address, bytes);
        if (request % 40 === 39) for (const system of systems) system.powerCycle();
        shadow.set(bytes, address);
        hostLines += ((address + bytes.length - 1) >> 6) - (address >> 6) + 1;
      }
      expect(Buffer.compare(systems[0].read(0, config.capacity).data, shadow)).toBe(0);

      const places = new Set();
      bench.eachLine((page, line) => places.add(placeOf(bench, page, line)));
      expect(places.size).toBe(config.capacity / 64);

      const counts = [bench.cells, counting.cells].map((cells) => {
        const all = [];
        bench.eachLine(
          (page, line) => all.push(cells.writesOf(page, line)),
          [...Array(geometryOf(config).pages).keys()],
        );
        return all;
      });
      const moved = Object.values(reportLeveling(bench.rig).moves).reduce((sum, { lineWrites }) => sum + lineWrites, 0);
      expect(counts[0]).toEqual(counts[1]);
      expect(counts[0].reduce((sum, count) => sum + count)).toBe(hostLines + moved);
      expect(bench.monitor.operationCount("pcmWrites", Cause.leveling)).toBe(moved);
      expect(moved > 0).toBe(leveler !== "none");
    });
    fc.assert(property, { seed: 1, numRuns: 12 });
  });
});

test("a move carries a damaged line as damaged", () => {
  const bench = new Bench({ scheme: "secded", leveler: "dsa", "leveling.dsa.threshold": 1 });
  for (const cell of [0, 1]) bench.cells.flip(0, 1, cell);
  hammer(bench, 0, 3);
  expect(placeOf(bench, 0, 1)).not.toBe(1);
  expect(bench.wrongLines()).toMatchObject([{ page: 0, line: 1, status: 2 }]);
});
