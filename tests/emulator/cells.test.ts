import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CellArray } from "../../emulator/cells/cell-array.js";
import { DeathOrder, weakestCellBound } from "../../emulator/cells/death-order.js";
import { normalEndurance } from "../../emulator/cells/endurance.js";
import { FlipCounters } from "../../emulator/cells/flip-counters.js";
import { FLIP_N_WRITE_SHARE, FlipNWrite } from "../../emulator/cells/flip-n-write.js";
import { evenFlips } from "../../emulator/cells/wear.js";
import { Random } from "../../emulator/random.js";
import { SparseLines } from "../../emulator/sparse-lines.js";
import { countOnes, streamWord } from "../../hal/bits.js";
import { Part } from "../../hal/pcm.js";

const SETTINGS = {
  distribution: "normal",
  per: "cell",
  meanEndurance: 100,
  cov: 0.2,
  wear: "probability",
  flipProbability: 0.5,
  checkCellsWear: true,
};
const array = (settings, seed = 1) =>
  new CellArray({ ...SETTINGS, ...settings }, { pages: 1000, linesPerPage: 4 }, seed);
const filled = (word) => new Int32Array(18).fill(word);
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

function read(cells, page, line) {
  const into = filled(7);
  cells.read(page, line, into);
  return into;
}

/** Writes all ones and all zeros in turn. */
function toggle(cells, page, line, writes, part = Part.both) {
  for (let write = 0; write < writes; write++) cells.program(page, line, filled(write % 2 ? 0 : -1), part);
}

/** The cells that do not follow one more write. */
function stuckCells(cells, page, line) {
  const opposite = read(cells, page, line).map((word) => ~word);
  cells.program(page, line, opposite, Part.both);
  return read(cells, page, line).map((word, index) => word ^ opposite[index]);
}

const count = (mask) => mask.reduce((sum, word) => sum + countOnes(word), 0);

describe("the cell array", () => {
  test("reads zeros until written, and programs only the part that is named", () => {
    const cells = array();
    expect(read(cells, 9, 3)).toEqual(filled(0));
    cells.program(9, 3, filled(5), Part.data);
    expect(read(cells, 9, 3)).toEqual(filled(5).fill(0, 16));
    cells.program(9, 3, filled(6), Part.check);
    expect(read(cells, 9, 3)).toEqual(filled(5).fill(6, 16));
    expect(read(cells, 9, 2)).toEqual(filled(0));
  });

  test("a stuck cell is invisible until a write disagrees with it", () => {
    const cells = array();
    cells.program(0, 0, filled(1), Part.both);
    cells.stick(0, 0, 32);
    cells.program(0, 0, filled(3), Part.both);
    expect(read(cells, 0, 0)).toEqual(filled(3));
    cells.program(0, 0, filled(0), Part.both);
    expect(read(cells, 0, 0)).toEqual(filled(0).fill(1, 1, 2));
  });

  test("a cell takes exactly endurance ÷ flip probability writes", () => {
    for (const [writes, stuck] of [
      [199, 0],
      [200, 576],
    ]) {
      const cells = array({ cov: 0 });
      toggle(cells, 0, 0, writes);
      expect(count(stuckCells(cells, 0, 0))).toBe(stuck);
    }
  });

  test("the share of dead cells follows the normal distribution", () => {
    const cells = array();
    const pages = Array.from({ length: 100 }, (_, page) => page);
    for (const page of pages) toggle(cells, page, 0, 160);
    // 80 flips is one deviation below the mean: Φ(-1) = 0.1587.
    expect(mean(pages.map((page) => count(stuckCells(cells, page, 0)) / 576))).toBeCloseTo(0.1587, 2);
  });

  test("a page's faults depend on the seed and the page, not on other accesses or on the check cells", () => {
    const alone = array();
    const busy = array({ checkCellsWear: false });
    const reseeded = array({}, 2);
    toggle(busy, 5, 0, 190);
    toggle(busy, 4, 1, 190);
    for (const cells of [alone, busy, reseeded]) toggle(cells, 5, 1, 150);
    const [expected, actual, other] = [alone, busy, reseeded].map((cells) => stuckCells(cells, 5, 1));
    expect(count(expected.slice(16))).toBeGreaterThan(0);
    expect(actual).toEqual(expected.slice().fill(0, 16));
    expect(other).not.toEqual(expected);
  });

  test.each([
    [{ distribution: "constant" }, 0],
    // After 80 flips, of endurances from 50 to 150.
    [{ distribution: "linear", lowEndurance: 50, highEndurance: 150 }, 0.3],
    [{ distribution: "bimodal", lowEndurance: 50, highEndurance: 150, weakShare: 0.1 }, 0.1],
  ])("%j: the share of dead cells, and exactly that share of pages", (settings, share) => {
    const deadByPage = (per) => {
      const cells = array({ ...settings, per, dealtPages: 100 });
      return Array.from({ length: 100 }, (_, page) => {
        toggle(cells, page, 0, 160);
        return count(stuckCells(cells, page, 0)) / 576;
      });
    };
    expect(mean(deadByPage("cell"))).toBeCloseTo(share, 2);
    expect(deadByPage("page").toSorted()).toEqual(new Array(100).fill(0).fill(1, 100 - 100 * share));
  });

  test("skipping writes kills the cells that making them does, in the round foretold", () => {
    const [made, skipped] = [array(), array()];
    const flips = evenFlips(0.5, 0.5);
    const lines = [0, 1, 2, 3];
    let rounds = 0;
    for (let death = 0; death < 30; death++) {
      const waits = lines.map((line) => Math.ceil(skipped.mortality.writesUntilDeath(7, line, flips)));
      const writes = Math.min(...waits);
      const line = waits.indexOf(writes);
      for (const each of lines) skipped.wear.skip(7, each, writes, flips);
      skipped.review(7, line);
      rounds += writes;
      toggle(made, 7, line, rounds - made.writesOf(7, line));
      const masks = [made, skipped].map((cells) => {
        const mask = filled(0);
        cells.readStuck(7, line, mask);
        return mask;
      });
      expect(count(masks[0])).toBeGreaterThan(0);
      expect(masks[1]).toEqual(masks[0]);
    }
  });

  test("check cells that are not programmed take no wear", () => {
    const cells = array({ cov: 0 });
    toggle(cells, 0, 0, 300, Part.data);
    expect(stuckCells(cells, 0, 0)).toEqual(filled(-1).fill(0, 16));
  });

  test("with wear by real flips, only the cells that change die, at their endurance", () => {
    for (const [writes, stuckWord] of [
      [99, 0],
      [100, 0b101],
    ]) {
      const cells = array({ cov: 0, wear: "flips" });
      for (let write = 0; write < writes; write++) cells.program(0, 0, filled(write % 2 ? 2 : 7), Part.both);
      expect(stuckCells(cells, 0, 0)).toEqual(filled(stuckWord));
    }
  });
});

describe("the order of death", () => {
  test("names each cell once, weakest first", () => {
    const order = new DeathOrder(3, 1152, normalEndurance(100, 0.2));
    const endurances = [];
    const cells = [];
    while (Number.isFinite(order.nextEndurance)) {
      endurances.push(order.nextEndurance);
      cells.push(order.take());
    }
    expect(endurances).toEqual(endurances.toSorted((one, other) => one - other));
    expect(cells.toSorted((one, other) => one - other)).toEqual(cells.map((_, index) => index));
    expect(Math.abs(mean(endurances) - 100)).toBeLessThan(2);
  });

  // The expected lives come from numerical integration over 32,768 cells.
  test.each([
    [0.1, 0.5866],
    [0.2, 0.1752],
    [0.3, 0.0056],
  ])("at CoV %d the weakest of 32,768 cells lasts %d of the mean", (cov, expected) => {
    const quantile = normalEndurance(1, cov);
    const weakest = Array.from({ length: 40_000 }, (_, page) => new DeathOrder(streamWord(1, page), 32_768, quantile));
    expect(mean(weakest.map((order) => order.nextEndurance)) / expected).toBeCloseTo(1, 1.4);
  });

  test("the quick bound never exceeds the weakest cell", () => {
    const quantile = normalEndurance(1e8, 0.2);
    const bound = weakestCellBound(36_864, quantile);
    fc.assert(
      fc.property(fc.integer(), (key) => bound(key) <= new DeathOrder(key, 36_864, quantile).nextEndurance),
      { seed: 1, numRuns: 2000 },
    );
  });
});

test("flip counters agree with a count for each cell", () => {
  const counters = new FlipCounters(4);
  const random = new Random(1);
  const expected = new Array(576).fill(0);
  for (let write = 0; write < 700; write++) {
    const flipped = filled(0).map(() => random.word());
    for (let cell = 0; cell < 576; cell++) expected[cell] += (flipped[cell >> 5] >>> cell) & 1;
    counters.add(2, 3, flipped);
  }
  expect(expected.map((_, cell) => counters.count(2, 3, cell))).toEqual(expected);
  expect([counters.most(2, 3), counters.most(2, 2)]).toEqual([Math.max(...expected), 0]);
});

test("sparse lines agree with a Map as they grow, also where keys wrap past 32 bits", () => {
  const lines = new SparseLines(1, 64);
  const expected = new Map();
  const random = new Random(2);
  for (let value = 1; value <= 20_000; value++) {
    const [page, line] = [random.below(200) + random.below(4) * 2 ** 26, random.below(64)];
    const record = lines.findOrAdd(page, line);
    expect(lines.words[record]).toBe(expected.get(`${page},${line}`) ?? 0);
    lines.words[record] = value;
    expected.set(`${page},${line}`, value);
  }
  expect(lines.find(201, 0)).toBe(-1);
});

test("Flip-N-Write returns what was written, and flips the share of cells that the binomial gives", () => {
  const cells = array({ wear: "flips", meanEndurance: 1e9 });
  const chips = new FlipNWrite(cells, 4);
  const random = new Random(3);
  for (let write = 0; write < 2000; write++) {
    const [data, before] = [filled(0).map(() => random.word()), read(cells, 0, 0)];
    chips.program(0, 0, data, Part.both);
    expect(read(chips, 0, 0)).toEqual(data);
    expect(
      Math.max(
        ...read(cells, 0, 0)
          .slice(0, 16)
          .map((word, at) => countOnes(word ^ before[at])),
      ),
    ).toBeLessThanOrEqual(16);
  }
  // 1/2 - C(32, 16) / 2^33
  expect(FLIP_N_WRITE_SHARE).toBeCloseTo(0.5 - 601_080_390 / 2 ** 33, 12);
  expect(mean(Array.from({ length: 512 }, (_, cell) => cells.wear.of(0, 0, cell))) / 2000).toBeCloseTo(
    FLIP_N_WRITE_SHARE,
    2.7,
  );
});
