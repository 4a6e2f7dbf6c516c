import { CELL_WORDS, DATA_WORDS, LINE_WORDS, mix, NONE, Status } from "chalco/firmware";
import { describe, expect, test } from "vitest";
import { Random } from "../../../emulator/random.js";
import { BchCode } from "../../../examples/bch-code.js";
import freeP from "../../../examples/free-p.js";
import { resolveConfig } from "../../../lab/config/resolve.js";
import { FaultInjector } from "../../../lab/rig/faults/injector.js";
import { describeController } from "../../../lab/studies/describe/study.js";
import { summarize } from "../../../lab/studies/describe/summary.js";
import { replay } from "../../../lab/studies/stress/trial.js";
import { layersWith } from "../../support/own-stages.js";

const SMALL = { capacity: 1024, "pcm.pageSize": 256, leveler: "none", sparePages: 0 };
/** After the four frames. */
const RESERVED_PAGE = 4;

const configWith = (own = {}, settings = {}, scheme = freeP) =>
  resolveConfig(layersWith(scheme, { ...SMALL, stages: { "free-p": { reserveShare: 0.25, ...own } }, ...settings }));

/** Cells that data of all ones finds wrong. */
const stuckAtZero = (page, line, count) => ({
  fault: "stuck",
  page,
  line,
  bit: Array.from({ length: count }, (_, index) => 13 * index),
  value: 0,
});

function deviceWith(own) {
  const injector = new FaultInjector(configWith(own), { untimed: true });
  const { rig } = injector;
  const ones = new Int32Array(LINE_WORDS).fill(-1, 0, DATA_WORDS);
  return {
    rig,
    monitor: rig.emulator.monitor,
    wear: (page, line, count) => injector.inject(stuckAtZero(page, line, count), () => 0),
    write: (line, data = ones) => rig.write(0, line, data, 0),
    expectToHold(line, data = ones) {
      const into = new Int32Array(LINE_WORDS);
      expect([rig.read(0, line, into, 0), into]).toEqual([Status.ok, data]);
    },
  };
}

test.each([0, 1, 2, 3, 4, 5, 6, 7])("the BCH code corrects six wrong cells and detects seven: %i", (count) => {
  const code = deviceWith().rig.emulator.powerOn((hal) => new BchCode(hal));
  const random = new Random(count + 1);
  for (let trial = 0; trial < 100; trial++) {
    const sent = Int32Array.from({ length: CELL_WORDS }, () => mix(random.below(2 ** 30)));
    code.encode(sent);
    // The parity cell is a case of its own, which chance would seldom pick.
    const wrong = new Set(count > 0 && trial % 4 === 0 ? [572] : []);
    while (wrong.size < count) wrong.add(random.below(573));
    const seen = sent.slice();
    for (const cell of wrong) seen[cell >> 5] ^= 1 << cell;
    expect(code.decode(seen)).toBe(count === 7 ? NONE : count);
    if (count < 7) expect(seen.subarray(0, DATA_WORDS)).toEqual(sent.subarray(0, DATA_WORDS));
  }
});

describe("FREE-p", () => {
  test.each([
    [4, 0, undefined],
    [5, 1, "remapped"],
  ])("a line with %i wrong cells moves %i times", (cells, remaps, state) => {
    const { rig, monitor, wear, write, expectToHold } = deviceWith();
    wear(0, 1, cells);
    expect(write(1)).toBe(Status.ok);
    rig.powerCycle();
    expectToHold(1);
    expect([monitor.count("freeP.remaps"), monitor.stateOfPage.get(0)]).toEqual([remaps, state]);
  });

  test("only a miss in the pointer cache costs a second read", () => {
    const { monitor, wear, write, expectToHold } = deviceWith({ cacheEntries: 1 });
    for (const line of [0, 1]) {
      wear(0, line, 5);
      write(line);
    }
    monitor.resetCounts();
    for (const line of [1, 0, 0, 1, 1]) expectToHold(line);
    const secondReads = monitor.operationCount("pcmReads", monitor.causeNames.indexOf("remap"));
    expect([monitor.count("freeP.cacheHits"), monitor.count("freeP.cacheMisses"), secondReads]).toEqual([3, 2, 2]);
  });

  test("spare lines wear out too, and the page fails with the last of them", () => {
    const { rig, monitor, wear, write, expectToHold } = deviceWith();
    wear(0, 0, 5);
    for (let spare = 0; spare < 4; spare++) {
      expect(write(0)).toBe(Status.ok);
      rig.powerCycle();
      expectToHold(0);
      wear(RESERVED_PAGE, spare, 5);
    }
    expect(write(0)).toBe(Status.readOnly);
    expectToHold(0);
    expect([monitor.count("freeP.wornSpares"), monitor.stateOfPage.get(0)]).toEqual([4, "retired"]);
  });

  test("with no reserve, the first worn line fails its page", () => {
    const { wear, write } = deviceWith({ reserveShare: 0 });
    wear(0, 0, 5);
    expect(write(0)).toBe(Status.readOnly);
  });

  test("data that is a copy of a pointer is not followed", () => {
    const { rig, wear, write, expectToHold } = deviceWith();
    wear(0, 0, 5);
    write(0);
    const pointer = Int32Array.from({ length: LINE_WORDS }, (_, word) => (word < DATA_WORDS ? mix(word + 1) : 0));
    write(1, pointer);
    rig.powerCycle();
    expectToHold(1, pointer);
    expectToHold(0);
  });

  test("a power cut at any call of a first or a second move loses nothing", () => {
    const config = configWith();
    const worn = (page, line) => ({ ...stuckAtZero(page, line, 32), from: "next-write" });
    for (const [before, lastWorn] of [
      [[], worn(0, 1)],
      [[worn(0, 1), { write: 64, data: 2 }], worn(RESERVED_PAGE, 1)],
    ]) {
      for (let afterCalls = 0; afterCalls < 40; afterCalls++) {
        const cut = { fault: "power-cut", afterCalls, tear: 1 + afterCalls };
        const steps = [worn(0, 0), { write: 0, data: 1 }, ...before, lastWorn, cut, { write: 64, data: 3 }];
        const { failure, isReadOnly, injector } = replay(config, steps);
        expect([failure, isReadOnly]).toEqual([undefined, false]);
        if (afterCalls === 39) expect(injector.rig.emulator.monitor.count("freeP.remaps")).toBe(before.length ? 3 : 2);
      }
    }
  });
});

test("describe counts constant tables apart from the SRAM, and reserved pages as overhead", () => {
  const result = describeController(configWith());
  const { constants, sram, storageOverhead } = result;
  expect([constants.totalBytes, storageOverhead.reservePages]).toEqual([2046 + 2048 + 2048 + 64, 0.25]);
  expect(constants.tables[2]).toMatchObject({ name: "bch.remainders", stage: "scheme", packedBytes: (256 * 60) / 8 });
  expect(sram.blocks.map(({ name }) => name)).not.toContain("bch.remainders");
  expect(summarize(result)).toMatch(/Constants +6\.06 KiB.*Constant table.*bch\.powers/s);
});

test.each([
  [() => -1, {}, "must return a whole number, 0 or more, not -1"],
  [() => 0.5, {}, "not 0.5"],
  [() => JSON.parse(""), {}, "reservedPages threw SyntaxError"],
  [() => 2 ** 28 - 3, {}, "only 268,435,452 fit"],
  [() => 2 ** 27, { capacity: "256KiB", "pcm.pageSize": "64KiB" }, "at most 67,108,863 of 64 KiB"],
])("a reservation that cannot work is refused (%#)", (reservedPages, settings, message) => {
  expect(() => configWith({}, settings, { ...freeP, reservedPages })).toThrow(message);
});
