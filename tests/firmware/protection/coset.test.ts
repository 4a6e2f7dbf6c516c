import { expect, test } from "vitest";
import { Random } from "../../../emulator/random.js";
import { EmulatedSram } from "../../../emulator/sram.js";
import { Patterns } from "../../../firmware/protection/codes/coset/patterns.js";
import { STUCK_COST, Trellis } from "../../../firmware/protection/codes/coset/trellis.js";
import { Status } from "../../../hal/status.js";
import { stagesOf } from "../../../lab/config/stages/entries.js";
import { LineBench } from "../../../lab/studies/vectors/line-bench.js";
import { wearStudy } from "../../../lab/studies/wear/study.js";
import { Bench, configOf } from "../../support/bench.js";
import { smallDevice } from "../../support/scenes.js";

const range = (length) => [...Array(length).keys()];
const bitOf = (words, cell) => (words[cell >> 5] >>> cell) & 1;
const onesOf = (words) => range(32 * words.length).filter((cell) => bitOf(words, cell));
const randomWords = (random, length = 18) => Int32Array.from({ length }, () => random.word());

function cellsWith(ones) {
  const cells = new Int32Array(18);
  for (const cell of ones) cells[cell >> 5] |= 1 << cell;
  return cells;
}

const trellis = new Trellis(new EmulatedSram(Number.POSITIVE_INFINITY), new Patterns(8));
const FREE_BITS = 61;

/** By layout and cell, the bits of the free word that change the cell, as the decoder shows them one at a time. */
const PATTERNS = range(8).map((layout) => {
  const patterns = range(512 + FREE_BITS).map(() => 0n);
  for (const bit of range(FREE_BITS)) {
    const cells = cellsWith([512 + bit]);
    cells[17] |= layout << 29;
    trellis.applyMask(cells);
    for (const cell of onesOf(cells)) if (cell < patterns.length) patterns[cell] |= 1n << BigInt(bit);
  }
  return patterns;
});

function areIndependent(patterns) {
  const basis = [];
  for (const pattern of patterns) {
    const rest = basis.reduce((left, row) => (left & row & -row ? left ^ row : left), pattern);
    if (rest === 0n) return false;
    basis.push(rest);
  }
  return true;
}

test("no one, two or three cells are dependent", () => {
  const patterns = new Set(PATTERNS[0]);
  expect([patterns.size, patterns.has(0n)]).toEqual([512 + FREE_BITS, false]);
  expect(PATTERNS[0].filter((one) => PATTERNS[0].some((other) => patterns.has(one ^ other)))).toEqual([]);
  for (const others of PATTERNS) expect(new Set(others)).toEqual(patterns);
});

test.each([
  [0, 0],
  [3, 24],
  [7, 51],
])("in layout %i, the search finds the best of all words that are free in ten bits from %i", (layout, first) => {
  const random = new Random(first);
  const isFree = (cell) => cell >= 512 + first && cell < 512 + first + 10;
  for (let trial = 0; trial < 4; trial++) {
    const old = randomWords(random);
    old[17] = (old[17] & 0x1fffffff) | (layout << 29);
    const stuck = cellsWith(range(576).filter((cell) => cell >= 512 && !isFree(cell)));
    // Data that the old word fits but for the cells that the free bits reach, so that no other word is in the running.
    const data = old.slice();
    trellis.applyMask(data);
    const reached = range(512).filter((cell) => (PATTERNS[layout][cell] >> BigInt(first)) & 0x3ffn);
    for (const cell of reached) data[cell >> 5] ^= random.below(2) << cell;
    for (const cell of range(trial).map(() => random.pick(reached))) stuck[cell >> 5] |= 1 << cell;
    const costOf = (cells) => {
      trellis.applyMask(cells);
      const flips = onesOf(cells.map((word, at) => word ^ old[at]));
      return flips.length + STUCK_COST * flips.filter((cell) => bitOf(stuck, cell)).length;
    };
    const costs = range(1024).map((bits) => {
      const change = cellsWith(onesOf([bits]).map((bit) => 512 + first + bit));
      return costOf(data.map((word, at) => word ^ change[at]));
    });
    const cost = trellis.search(data, old, stuck, layout);
    expect([cost, costOf(data)]).toEqual([Math.min(...costs), Math.min(...costs)]);
  }
});

test.each([
  [1, 45],
  [8, 64],
])("with %i layouts, `survives` agrees with plain elimination, and such lines take any data", (layouts, most) => {
  const config = configOf({ scheme: "coset", capacity: "64KiB", "verify.retries": 0, coset: { layouts } });
  const { survives } = stagesOf(config).scheme;
  const bench = new LineBench(config);
  const random = new Random(layouts);
  const seen = { survivors: 0, failures: 0 };
  for (let trial = 0; trial < 120; trial++) {
    const layoutCells = [573, 574, 575].filter(() => random.chance(0.2));
    const stuck = cellsWith([...range(most - random.below(30)).map(() => random.below(576)), ...layoutCells]);
    if (layouts === 8) {
      const cells = onesOf(stuck).filter((cell) => cell < 573);
      const usable = range(8).filter((layout) => areIndependent(cells.map((cell) => PATTERNS[layout][cell])));
      const expected = range(8).every((held) => usable.some((layout) => ((layout ^ held) & (stuck[17] >>> 29)) === 0));
      expect(survives(stuck)).toBe(expected);
    }
    const stored = range(3).every(() => bench.write(randomWords(random), stuck, randomWords(random, 16)).stored);
    expect(stored || !survives(stuck)).toBe(true);
    seen.survivors += survives(stuck);
    seen.failures += !stored;
  }
  expect(Math.min(seen.survivors, seen.failures)).toBeGreaterThan(5);
});

test("a retry's wear is spread over the line", () => {
  const hottestOf = (layouts) => {
    const bench = smallDevice("coset", { coset: { layouts } });
    bench.stick(0, 0, [250]);
    for (let write = 0; write < 1500; write++) bench.write(0, 0);
    const flips = range(576).map((cell) => bench.cells.wear.of(0, 0, cell) / 1500);
    return flips.sort((one, other) => other - one)[10];
  };
  expect(hottestOf(1)).toBeGreaterThan(0.5);
  expect(hottestOf(8)).toBeLessThan(0.42);
});

test("a small change flips only its own cells", () => {
  const bench = smallDevice("coset");
  const before = bench.rawCells(0, 0);
  const { data } = bench.read(0, 0);
  bench.write(0, 0, data.with(5, data[5] ^ 0x10204));
  expect(onesOf(bench.rawCells(0, 0).map((word, at) => word ^ before[at]))).toEqual([162, 169, 176]);
});

test.each([
  [1, Status.ok],
  [0, Status.readOnly],
])("with %i retries, a write that fails once answers %i", (retries, status) => {
  let drops = 0;
  const observe = (chips) => ({
    read: (...values) => chips.read(...values),
    program: (...values) => drops-- > 0 || chips.program(...values),
  });
  const settings = { scheme: "coset", capacity: "4KiB", sparePages: 0, "verify.retries": retries };
  const bench = new Bench(settings, { untimed: true, observe });
  bench.stick(0, 0, [7, 200, 530]);
  drops = 1;
  expect(bench.write(0, 0)).toBe(status);
  expect(bench.wrongLines()).toEqual([]);
});

test("each search takes a step and a traceback for each of 55 windows, and a read its decoding", () => {
  const bench = new Bench({ scheme: "coset", coset: { stepCycles: 30, tracebackCycles: 10, decodeCycles: 7 } }, {});
  const { clock } = bench.rig.emulator;
  const cycles = [];
  clock.observer = {
    completed: ({ cyclesByCause }) =>
      cycles.push(Object.fromEntries(bench.monitor.causeNames.map((name, cause) => [name, cyclesByCause[cause]]))),
  };
  const oneBit = range(16).map((word) => (word === 0 ? 1 : 0));
  bench.stick(0, 1, [0]);
  bench.write(0, 0, oneBit, 0);
  bench.write(0, 1, oneBit, 1e6);
  bench.read(0, 1, 2e6);
  bench.rig.emulator.drain();
  const [sound, retried, read] = cycles;
  // The old line is read while the journal is written.
  expect([sound.cosetSearch, read.ecc, sound.journal + sound.oldData]).toEqual([55 * 40, 7, read.pcmRead]);
  expect(retried.cosetSearch).toBe(2 * 55 * 40);
  expect(bench.monitor.countsUnder("coset.")).toEqual({ searches: 3, retries: 1 });
  expect(bench.monitor.count("reads.uncheckedBytes")).toBe(64);
});

test("wear gives coset the years of its own flips", async () => {
  const study = (scheme) =>
    wearStudy(configOf({ scheme, capacity: "64KiB", "workload.requests": 300 }), { traces: [] });
  const [coset, ecp] = [await study("coset"), await study("ecp")];
  // No code of this rate can flip less than 0.306 of the cells.
  expect((0.5 * ecp.years.simulated) / coset.years.simulated).toBeCloseTo(0.32, 2);
});
