import { describe, expect, test } from "vitest";
import { Random } from "../../../../emulator/random.js";
import { runStudy } from "../../../../lab/studies/run/study.js";
import { Distribution } from "../../../../lab/studies/wear/distribution.js";
import { wearStudy } from "../../../../lab/studies/wear/study.js";
import { configOf } from "../../../support/bench.js";
import { chalco, scratch } from "../../../support/cli.js";

const { file } = scratch();
const LINUX = { leveler: "none", "os.model": "linux" };
const wear = (settings, ...contents) =>
  wearStudy(configOf({ ...LINUX, ...settings }), {
    traces: contents.map((content, at) => file(`trace${at}`, content)),
  });
const writes = (address, count) => `0x${address.toString(16)} W\n`.repeat(count);

describe("the paper's example, at a hundredth of its counts: one page takes 60 writes a run, and the others 7", () => {
  const PAGES = 4096;
  const trace = writes(0, 59) + Array.from({ length: PAGES - 1 }, (_, page) => writes(64 * (page + 1), 6)).join("");
  const example = (settings) =>
    wear({ capacity: 64 * PAGES, "pcm.pageSize": 64, "wear.passes": 128, ...settings }, trace);

  test("after 128 runs, life is about 8 times the naive estimate", async () => {
    const { years, wear: counts } = await example({});
    // 127 × 7 + 60, and 53 more for each time that the hot page landed on one frame again.
    expect([949, 1002]).toContain(counts.maxLineWrites);
    expect(years.simulated / years.naive).toBeCloseTo((128 * 60) / counts.maxLineWrites, 6);
    expect(years.convolved / years.naive).toBeCloseTo((128 * 60) / 1002, 1);
  });

  test.each([{ "os.freeOrder": "last-freed" }, { "os.pin": "64B" }, { "os.pin": "0x0-0x40" }])(
    "with %j it gains nothing",
    async (settings) => {
      const { years, warnings } = await example({ ...settings, "wear.passes": 8 });
      expect(years.simulated / years.naive).toBeCloseTo(1, 9);
      expect(warnings.join()).toContain("pinning and last-freed-first");
    },
  );
});

test("with many mild pages the Gaussian fits, and follows the simulation", async () => {
  const trace = Array.from({ length: 200 }, (_, page) => writes(4096 * page, 1 + (page % 5))).join("");
  const { years, gaussianFits, byPasses } = await wear({ capacity: "1MiB", "wear.passes": 300 }, trace);
  expect(gaussianFits).toBe(true);
  for (const estimate of [years.predicted, years.convolved])
    expect(Math.abs(estimate / years.simulated - 1)).toBeLessThan(0.05);
  expect(byPasses.map(({ passes }) => passes)).toEqual([1, 2, 4, 8, 16, 32, 64, 128, 256, 300]);
  // In the long run each first line takes (600 + 200) ÷ 256 writes a pass, and each other line 200 ÷ 256.
  expect(years.toFirstFailure / years.ideal).toBeCloseTo((600 + 200 * 64) / 64 / 800, 3);
  expect(years.toFailedShare).toBeGreaterThan(years.toFirstFailure);
});

test("a sum of draws has the binomial's far tail", () => {
  let sum = Distribution.of(
    new Map([
      [0, 9],
      [1, 1],
    ]),
  );
  for (let doubling = 0; doubling < 3; doubling++) sum = sum.plus(sum);
  expect(sum.tail(7) / (8 * 0.9 * 0.1 ** 7 + 0.1 ** 8)).toBeCloseTo(1, 9);
});

test("a memory smaller than the footprint adds page fills, and processes compete for it", async () => {
  const sweep = [0, 1, 2, 3, 0, 1, 2, 3].map((page) => writes(4096 * page, 100)).join("");
  const fills = async (capacity, ...traces) => (await wear({ capacity }, ...traces)).wear.fillLineWrites / 64;
  expect([await fills("16KiB", sweep), await fills("8KiB", sweep), await fills("32KiB", sweep, sweep)]).toEqual([
    4, 8, 8,
  ]);
  expect(await fills("16KiB", sweep, sweep)).toBeGreaterThan(8);
});

test("a 10% sample gives each position within 5%, where a window does not", async () => {
  const workload = { kind: "stream", requests: 4_000_000, writeShare: 1, footprint: "8KiB" };
  const { profile } = await wear({ workload, wear: { sample: 0.1, skip: 1000, run: 32 } });
  expect(profile.lineWrites).toEqual(Array(64).fill(62_500));
  const errors = profile.sample.lineWrites.map((estimate) => Math.abs(estimate / 62_500 - 1));
  expect(profile.sample.worstError).toBeCloseTo(Math.max(...errors), 12);
  expect(profile.sample.worstError).toBeLessThan(0.05);
  expect(errors.filter((error) => error > profile.sample.errorBound).length).toBeLessThan(8);
  expect(profile.window.worstError).toBe(1);
});

test("the profile says what leveling within pages could gain", async () => {
  const { profile } = await wear({ "os.model": "none" }, writes(64, 3) + writes(4096 + 64, 3) + writes(128, 2));
  expect([profile.lineWrites.slice(0, 4), profile.gainFromLevelingWithinPages]).toEqual([[0, 6, 2, 0], 6 / (8 / 64)]);
});

test.each(["none", "dsa", "start-gap"])(
  "a timed run under leveler %s pays for its fills, and reads right",
  async (leveler) => {
    const trace = file(
      "timed",
      Array.from({ length: 600 }, (_, at) => `9 ${4096 * (at % 11)} ${4096 * (at % 7) + 64}\n`).join(""),
    );
    const result = await runStudy(configOf({ ...LINUX, leveler, capacity: "32KiB" }), {
      traces: [trace],
      baseline: true,
    });
    expect([result.requests.writes, result.integrity.wrongReads]).toEqual([600, 0]);
    expect(result.operations.pcmWrites.paging).toBe(64 * result.paging.majorFaults);
    expect(Math.min(result.paging.evictions, result.breakdown.read.paging)).toBeGreaterThan(0);
  },
);

test("lackey's output is filtered by the caches, and dirty lines are written at the end", () => {
  const input = `==1== Lackey\n${"I  00400000,4\n M 1fff00003c,8\n".repeat(500)}`;
  const { requests, traces } = JSON.parse(chalco(["wear", "-", "--json"], { input }).stdout);
  expect([requests, traces[0].cached]).toEqual([{ reads: 3, writes: 2 }, true]);
});

test.each([
  [["--os=linux", "--capacity=1MiB", "--pin=1MiB"], "256 pinned pages leave no frame"],
  [["--os=linux", "--pin=some"], "os.pin takes sizes"],
  [["--pin=4KiB"], "add --os linux"],
  [["--sample=0"], "wear.sample must be above 0 and at most 1"],
  [["--sample=1.5"], "wear.sample must be above 0 and at most 1"],
])("%j is refused", (args, message) => {
  const { status, stderr } = chalco(["wear", "-", ...args], { input: "0x0 W\n" });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test("processes take turns request by request, as their times say", async () => {
  // Six pages in turn over four frames: every request faults.
  const trace = Array.from({ length: 300 }, (_, at) => `0x${at % 3}000 WRITE ${30_000 * at}\n`).join("");
  expect((await wear({ capacity: "16KiB" }, trace, trace)).paging.majorFaults).toBe(600);
});

describe("with a trace's own data", () => {
  const random = new Random(1);
  const bytes = (count) =>
    Array.from({ length: count }, () => (256 + random.below(256)).toString(16).slice(1)).join("");
  const requests = (count, request) => Array.from({ length: count }, (_, at) => `${at}${request(at)}\n`).join("");
  const lines = requests(48, (at) => ` W 0x${(64 * (at % 16)).toString(16)} ${bytes(64)} 0`);
  // Each page has its busiest cell in another byte.
  const flags = requests(96, (at) => `: write 0x${(129 * (at % 8)).toString(16)} 0x0${(at >> 3) % 2}`);

  test.each([
    ["whole lines", lines, {}],
    ["whole lines under Flip-N-Write", lines, { "cells.flipNWrite": true }],
    ["flags", flags, {}],
    ["flags on too few frames", flags, { capacity: 512, "wear.passes": 128 }],
  ])("the predictions follow the simulation of %s", async (_, trace, more) => {
    const settings = { capacity: "2KiB", "pcm.pageSize": 128, "wear.passes": 512, ...more };
    const { years, flips } = await wear(settings, trace);
    // With this endurance, the simulated run ended just as its first cell wore out.
    const worn = await wear({ ...settings, "wear.passes": 1, "cells.meanEndurance": flips.maxCellFlips }, trace);
    const atWearOut = (worn.years.toFirstFailure * 1e8) / flips.maxCellFlips;
    for (const estimate of [years.predicted, years.convolved, atWearOut])
      expect(Math.abs(estimate / years.simulated - 1)).toBeLessThan(0.1);
  });

  test("the luck of one pass's fills is not taken to last", async () => {
    // One frame: each cell takes half a flip from the fill, and half from the write.
    const { years } = await wear({ capacity: "4KiB", "wear.writeRate": 64 }, `0 W 0x0 ${"00".repeat(64)} 0\n`);
    expect((years.toFirstFailure * 31_557_600) / 1e8).toBeCloseTo(1, 2);
    expect((years.toFailedShare * 31_557_600) / 1e8).toBeCloseTo(1, 2);
  });
});

test("a sample that misses a position has no bound, and an empty window gets a warning", async () => {
  const settings = { capacity: "64KiB", "wear.sample": 0.01, "wear.skip": 1e9 };
  const { profile, warnings } = await wear(settings, writes(0, 5000) + writes(64, 1));
  expect([profile.sample.lineWrites[1], profile.sample.errorBound]).toEqual([0, 1]);
  expect(warnings.join()).toContain("lower --skip");
});

test("a sample of a trace whose only writes are page fills has no bound", async () => {
  const { profile } = await wear({ capacity: "64KiB", "wear.sample": 0.5 }, "0x0 R\n");
  expect(profile.sample.errorBound).toBe(1);
});
