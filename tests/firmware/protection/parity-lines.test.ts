import { describe, expect, test } from "vitest";
import { ParitySets } from "../../../firmware/protection/repram/parity-sets.js";
import { Cause } from "../../../hal/causes.js";
import { describeController } from "../../../lab/studies/describe/study.js";
import { runStudy } from "../../../lab/studies/run/study.js";
import { Bench, configOf } from "../../support/bench.js";
import { BY_LINE, groups, killNeighboursByte } from "../../support/parity-by-line.js";

const transfers = (bench: Bench): number[] =>
  ["spills", "fetches"].map((name) => bench.monitor.count(`parity.${name}`));

describe("cycles on an idle device", () => {
  // Worked out by hand from the defaults, at 3 GHz, with one bank of DRAM.
  const GROUP = 165 + 2 * 15;
  const OPEN_ROW = 42 + 15;
  const CLOSED_ROW = 42 + OPEN_ROW;
  const OTHER_ROW = 42 + CLOSED_ROW;
  /** The tags and the line that leaves are read. Once that is stored, its tag is struck out and the new line written. */
  const SPILLED = CLOSED_ROW + OTHER_ROW;
  const REFRESH_INTERVAL = 23_400;
  const READ = { bloom: 3, mappingCache: 2, pcmRead: 165, groupRead: 2 * 15, reconstruct: 20 };

  /** Page 0 is in the mapping cache. Returns a cycle just after a refresh has closed every row. */
  function idle(count: number, settings: object = {}): [Bench, number] {
    const bench = groups(count, { "dram.banks": 1, ...settings }, {});
    bench.read(0, 0);
    bench.monitor.resetCounts();
    return [bench, (Math.floor(bench.rig.emulator.drain() / REFRESH_INTERVAL) + 2) * REFRESH_INTERVAL + 1000];
  }

  function causesOf(bench: Bench): Record<string, number> {
    bench.rig.emulator.drain();
    const { total: _, ...causes } = bench.lastTiming;
    return causes;
  }

  test.each([
    ["on the draft page needs no tags", 1, {}, {}, [0, 0]],
    [
      "in the buffer comes after its tags, while the group is read",
      2,
      {},
      { parity: CLOSED_ROW + OTHER_ROW - GROUP },
      [0, 0],
    ],
    [
      "in the store takes as long as a page, with the spill beside it",
      3,
      {},
      { paritySpill: SPILLED + 96_000 + CLOSED_ROW + OTHER_ROW - GROUP, parity: OPEN_ROW },
      [1, 1],
    ],
    [
      "in a faster store comes before a refresh has closed its row",
      3,
      { "repram.parityByLine.spillCycles": 3000 },
      { paritySpill: SPILLED + 3000 + 2 * OTHER_ROW - GROUP, parity: OPEN_ROW },
      [1, 1],
    ],
  ])("a line %s", (_, count, settings, added, moved) => {
    const [bench, start] = idle(count, settings);
    bench.read(0, 2, start);
    expect(causesOf(bench)).toEqual({ ...READ, ...added });
    expect(transfers(bench)).toEqual(moved);
  });

  test("a write reads its tags once", () => {
    const [bench, start] = idle(2);
    bench.write(0, 2, undefined, start);
    const { pcmRead, ...rest } = READ;
    const parity = CLOSED_ROW + OTHER_ROW - GROUP + OTHER_ROW;
    const journal = OTHER_ROW + OPEN_ROW + 15;
    expect(causesOf(bench)).toEqual({ ...rest, oldData: pcmRead, parity, journal, pcmWrite: 3015, verify: 165 });
    expect(bench.monitor.operationCount("dramReads", Cause.parity)).toBe(2);
  });

  test("a line that is on its way holds up those who need it, and no others", () => {
    const [bench, start] = idle(3);
    bench.read(0, 2, start);
    bench.read(0, 2, start + 5000);
    bench.read(0, 0, start + 6000);
    bench.rig.emulator.beginAccess("read", 0, start + 7000);
    expect(bench.lastTiming.total).toBeLessThan(500);
    // The second read gets its set's tags once the first has written them, after its own read of the line.
    const tagsWritten = 5 + SPILLED + 96_000 + CLOSED_ROW + OTHER_ROW + OPEN_ROW + OTHER_ROW;
    bench.rig.emulator.drain();
    expect(bench.lastTiming.total).toBe(tagsWritten + OPEN_ROW + OTHER_ROW + 20 - 5000);
    expect(transfers(bench)).toEqual([1, 1]);
  });
});

test("only a line that was written is spilled", () => {
  const bench = groups(3);
  const readInTurn = (): number[] => {
    bench.monitor.resetCounts();
    for (const page of [0, 3]) bench.eachLine((_, line) => bench.read(page, line), [page]);
    return transfers(bench);
  };
  expect(readInTurn()).toEqual([4, 8]);
  expect(readInTurn()).toEqual([0, 8]);
  bench.write(3, 2);
  expect(readInTurn()).toEqual([1, 8]);
  expect(bench.wrongLines()).toEqual([]);
});

test("a line in constant use stays in its set", () => {
  const bench = new Bench({
    ...BY_LINE,
    capacity: "4KiB",
    "pcm.pageSize": 64,
    aged: "stress",
    "repram.parityBuffer": 256,
    "repram.agedParity": "cold",
  });
  const others = Array.from({ length: 64 }, (_, page) => page).filter((page) => bench.record(page).group === page);
  const hot = others.pop() as number;
  for (const page of others) for (const next of [hot, page]) bench.read(next, 0);
  expect(transfers(bench)).toEqual([0, 1 + others.length]);
});

test.each([
  [1, 16],
  [5, 2],
  [17, 16],
  [32, 4],
])("a buffer of %d pages in sets of up to %d uses each of its lines once", (pages, mostWays) => {
  const sets = new ParitySets(pages, mostWays, 4);
  const places = Array.from({ length: sets.count }, (_, set) =>
    Array.from({ length: sets.waysOf(set) }, (_, way) => sets.placeOf(set, way)),
  );
  expect(places.flat().sort((one, other) => one - other)).toEqual(Array.from({ length: 4 * pages }, (_, at) => at));
  expect(Math.max(...places.map(({ length }) => length))).toBeLessThanOrEqual(mostWays);
  const ofFirstLines = Array.from({ length: sets.count }, (_, group) => sets.setOf(group, 0));
  expect(new Set(ofFirstLines).size).toBe(sets.count);
});

describe("a run", () => {
  const run = (settings: object) =>
    runStudy(configOf({ ...BY_LINE, preset: "repram", capacity: "256KiB", "workload.requests": 300, ...settings }), {
      traces: [],
      baseline: false,
    });

  test("from a warm start fetches nothing until a set is full, and from a cold one each line", async () => {
    const stream = { aged: "stress", "workload.kind": "stream", "workload.requests": 64 };
    expect((await run(stream)).parity.fetches).toBe(0);
    expect((await run({ ...stream, "repram.agedParity": "cold" })).parity.fetches).toBe(64);
  });

  test("pays for a line of DRAM at each spill and fetch", async () => {
    const prices = { dramReadPjPerBit: 1, dramWritePjPerBit: 3 };
    const { parity, energy, integrity } = await run({ aged: "stress", "repram.parityBuffer": "4KiB", energy: prices });
    expect(Math.min(parity.spills, parity.fetches)).toBeGreaterThan(0);
    expect(300 * energy.byCause.paritySpill).toBeCloseTo(0.512 * (parity.spills + 3 * parity.fetches), 6);
    expect(integrity.wrongReads).toBe(0);
  });
});

test("describe counts a word of DRAM for each line's tag, and no table in SRAM", () => {
  const { dram, sram } = describeController(configOf({ ...BY_LINE, capacity: "1MiB", "repram.parityBuffer": "16MiB" }));
  expect(dram.tables.find(({ name }) => name === "repram.parityTags")?.bytes).toBe(2 ** 20);
  expect(JSON.stringify(sram)).not.toContain("parityBlocks");
});

test("the parity that is held is counted by the page", () => {
  const bench = groups(3);
  const held = (): number => bench.monitor.count("parity.pagesTaken") - bench.monitor.count("parity.pagesFreed");
  expect(held()).toBe(3);
  killNeighboursByte(bench);
  expect(held()).toBe(2);
});

test("a buffer that may not spill is refused", () => {
  expect(() => configOf({ ...BY_LINE, "repram.whenParityFull": "stop" })).toThrow("set repram.whenParityFull to spill");
});
