import { describe, expect, test } from "vitest";
import { Random } from "../../emulator/random.js";
import complement from "../../examples/complement-scheme.js";
import securityRefresh from "../../examples/security-refresh.js";
import { defineLeveler } from "../../firmware/index.js";
import { lifetimeStudy } from "../../lab/studies/lifetime/study.js";
import { chalco, scratch } from "../support/cli.js";
import { layersWith } from "../support/own-stages.js";

const { file } = scratch();
const traceOf = (name, lines) => file(name, lines.map((line) => `0x${(64 * line).toString(16)} W\n`).join(""));

/** Skewed towards the first of 100 lines, which are 25 of the device's 64 pages. */
const random = new Random(1);
const SKEWED_LINES = Array.from({ length: 997 }, () => Math.floor(100 * random.fraction() ** 2));
const SKEWED = traceOf("skewed", SKEWED_LINES);
const HAMMER = traceOf("hammer", [0]);

const SMALL = {
  capacity: "16KiB",
  scheme: "secded",
  sparePages: 8,
  "pcm.pageSize": 256,
  "cells.meanEndurance": 2000,
  leveling: {
    segmentSize: 1024,
    chunkSize: 256,
    "dsa.threshold": 20,
    "segmentSwap.threshold": 150,
    "startGap.interval": 10,
    "pageSwap.interval": 50,
  },
};

function study(settings, traces = [SKEWED], stage = undefined) {
  const all = { ...SMALL, ...settings };
  return lifetimeStudy(stage ? layersWith(stage, all) : [{ origin: "test", settings: all }], { traces });
}

const errorOf = (found, expected) => Math.abs(found / expected - 1);

function expectInRange({ range }, years) {
  expect(range.lowYears).toBeLessThanOrEqual(years);
  expect(range.highYears).toBeGreaterThanOrEqual(years);
}

describe("from a run of a fraction of the life, the default method agrees with replay", () => {
  const REFRESH = { "stages.security-refresh": { regionLines: 16, interval: 4 }, "lifetime.writeBudget": 3e5 };
  test.each([
    ["none", "fixed", { leveler: "none" }],
    ["dsa", "declared", { leveler: "dsa" }],
    ["segment-swap", "declared", { leveler: "segment-swap" }],
    ["page-swap", "declared", { leveler: "page-swap" }],
    ["start-gap", "skipped", { leveler: "start-gap" }],
    ["RePRAM", "declared", { leveler: "page-swap", scheme: "repram-dim2" }],
    ["pcd", "declared", { leveler: "none", sparing: "pcd", rotationInterval: 20 }],
    ["an OS", "declared", { leveler: "none", "os.model": "linux" }],
    [
      "an OS and pins",
      "declared",
      { leveler: "none", os: { model: "linux", pin: "1KiB" }, "lifetime.writeBudget": 4e4 },
    ],
    [
      "a user's scheme that writes twice",
      "declared",
      { leveler: "page-swap", scheme: "complement", "lifetime.writeBudget": 5e4 },
      complement,
    ],
    ["a user's leveler", "observed", REFRESH, securityRefresh],
  ])("with %s", async (_, basis, settings, stage = undefined) => {
    const found = await study({ "lifetime.writeBudget": 8e4, ...settings }, [SKEWED], stage);
    const replayed = await study({ ...settings, "lifetime.method": "replay" }, [SKEWED], stage);
    expect(found.extrapolation.basis).toBe(basis);
    expect(found.extrapolation.countedWrites).toBeLessThan(replayed.end.writes / 3);
    expect(errorOf(found.end.writes, replayed.end.writes)).toBeLessThan(0.1);
    expectInRange(found, replayed.end.years);
    const product = Object.values(found.limits.factors).reduce((all, factor) => all * factor);
    expect(product).toBeCloseTo(found.normalizedLifetime, 9);
  });

  test("with pcd and many excess pages, under a leveler whose stays are long", async () => {
    const settings = { leveler: "page-swap", sparing: "pcd", sparePages: 32, "leveling.pageSwap.interval": 1000 };
    const found = await study({ ...settings, "lifetime.writeBudget": 3e6 });
    const replayed = await study({ ...settings, "lifetime.method": "replay" });
    expect(errorOf(found.end.writes, replayed.end.writes)).toBeLessThan(0.1);
  });
});

describe("with a trace's own data", () => {
  /** Each write changes four bytes, at the offset that `offsetOf` gives for its line. */
  function counters(name, offsetOf) {
    const records = SKEWED_LINES.map((line, at) => {
      const field = (at % 256).toString(16).padStart(2, "0").repeat(4);
      return `${at} W 0x${(64 * line).toString(16)} ${("00".repeat(offsetOf(line)) + field).padEnd(128, "0")} 0\n`;
    });
    return [file(name, records.join(""))];
  }

  test("cells wear by its flips, and agree with replay", async () => {
    const traces = counters("first", () => 0);
    const settings = { leveler: "none", "cells.meanEndurance": 1500 };
    const found = await study({ ...settings, "lifetime.writeBudget": 2e5 }, traces);
    const replayed = await study({ ...settings, "lifetime.method": "replay" }, traces);
    const ofRandomData = await study({ ...settings, "trace.data": "ignore", "lifetime.writeBudget": 2e5 }, traces);
    expect([found.extrapolation.basis, found.limits.factors.weakCells < 1]).toEqual(["fixed", true]);
    expect(errorOf(found.end.writes, replayed.end.writes)).toBeLessThan(0.1);
    expect(errorOf(ofRandomData.end.writes, replayed.end.writes)).toBeGreaterThan(0.2);
  });

  test("visitors that each wear their own cells for long leave only bounds", async () => {
    const traces = counters("scattered", (line) => 4 * (line % 16));
    const settings = { leveler: "start-gap", "leveling.startGap.interval": 100, "cells.meanEndurance": 1000 };
    const found = await study({ ...settings, "lifetime.writeBudget": 2e5 }, traces);
    expect(found.range.whyOnlyBounds).toContain("its own busiest cells");
    expectInRange(found, (await study({ ...settings, "lifetime.method": "replay" }, traces)).end.years);
  });
});

test("a life with no end is left out of a comparison, and the others stay", async () => {
  const cells = { meanEndurance: 1000, checkCellsWear: false };
  const lifetime = { compare: "secded", writeBudget: 1000 };
  const settings = {
    leveler: "none",
    scheme: "repram-dim2",
    "pcm.pageSize": 4096,
    capacity: "64KiB",
    seed: 2,
    cells,
    lifetime,
  };
  const { schemes, warnings } = await lifetimeStudy([{ origin: "test", settings }], { traces: [HAMMER] });
  expect(schemes.map(({ scheme }) => scheme)).toEqual(["secded"]);
  expect(warnings).toEqual([expect.stringMatching(/no end: under scheme repram-dim2/)]);
});

describe("at the real endurance, with cells that are all alike", () => {
  const ALIKE = { scheme: "fail-stop", cells: { distribution: "constant" }, "cells.meanEndurance": 1e8 };
  const large = (settings, traces) =>
    study({ ...ALIKE, capacity: "4MiB", sparePages: 2000, "lifetime.writeBudget": 2e5, ...settings }, traces);

  test("a hammered line uses up its page and each spare, also in a sample", async () => {
    const result = await large({ leveler: "none", "lifetime.samplePages": 256 }, [HAMMER]);
    expect(result.sample.scale).toBeGreaterThan(7);
    expect(errorOf(result.end.writes, 2001 * 2e8)).toBeLessThan(0.01);
    expect(errorOf(result.firstFault.writes, 2e8)).toBeLessThan(1e-6);
    expect(result.limits.main).toBe("hotLines");
  });

  test("page swapping spreads it over one line of every page, which the limits show", async () => {
    const result = await large({ leveler: "page-swap", "lifetime.samplePages": 1024 }, [HAMMER]);
    // Each swap writes two pages, and comes after 50 writes.
    expect(errorOf(result.end.writes, (2 ** 14 * 2e8) / (1 + 2 / 50))).toBeLessThan(0.01);
    expect(result.limits.main).toBe("withinChunks");
    expect(result.limits.factors.amplification).toBeCloseTo(1 / (1 + 8 / 50), 2);
  });

  test("Start-Gap's hammered line uses up a page in each stay that is longer than a life", async () => {
    // The line stays for 2^16 × 10,000 writes, and so kills three pages at each place that it comes to.
    const result = await large({ leveler: "start-gap", "leveling.startGap.interval": 1e4 }, [HAMMER]);
    const stay = 2 ** 16 * 1e4;
    expect(errorOf(result.end.writes, (2001 / Math.floor(stay / 2e8)) * stay)).toBeLessThan(0.01);
  });

  test("a line that the leveler never picks is not taken to move like the rest", async () => {
    // Every swap falls on the first of the two lines. The other waits until it is drawn as a partner.
    const settings = { leveler: "page-swap", "cells.meanEndurance": 1e5, "lifetime.samplePages": 1024 };
    const [even, odd] = [
      await large(settings, [traceOf("two", [0, 4000])]),
      await large(settings, [traceOf("three", [0, 4000, 8000])]),
    ];
    expect(even.range.whyOnlyBounds).toMatch(/of the writes go to data that the run did not see move/);
    expect(even.range.lowYears).toBeLessThan(odd.range.lowYears / 5);
    expect(odd.range.whyOnlyBounds).toBeUndefined();
  });
});

test("a sample gives the life of the whole device, with spares or with none", async () => {
  for (const sparePages of [0, 200]) {
    const settings = {
      leveler: "page-swap",
      capacity: "1MiB",
      sparePages,
      scheme: "secded",
      "cells.meanEndurance": 1e8,
      "cells.cov": 0.1,
    };
    const life = (samplePages) => study({ ...settings, lifetime: { samplePages, writeBudget: 2e5 } });
    const [sampled, whole] = [await life(512), await life(10_000)];
    expect([sampled.sample.scale > 7, whole.sample.scale]).toEqual([true, 1]);
    expectInRange(sampled, whole.end.years);
    expect(errorOf(sampled.end.years, whole.end.years)).toBeLessThan(sparePages === 0 ? 0.15 : 0.03);
    expect(sampled.firstFault).toEqual(whole.firstFault);
  }
});

describe("a user's leveler that moves nothing", () => {
  const still = (longRun) =>
    defineLeveler({
      name: "still",
      longRun,
      create: (_, frames) => ({ boot() {}, read: frames.read, write: frames.write }),
    });
  const settings = { "cells.meanEndurance": 1e8, "lifetime.writeBudget": 1e5 };
  const skipping = (scale) => () => ({
    blockLines: 1,
    skipAhead:
      ({ lines, shares }) =>
      (line, writes) =>
        scale * writes * (shares[lines.indexOf(line)] ?? 0),
  });

  test("gets bounds, since it may yet move something, or the figure if it can skip ahead", async () => {
    const none = await study({ ...settings, leveler: "none" });
    const [unknown, skipped] = [
      await study(settings, [SKEWED], still(undefined)),
      await study(settings, [SKEWED], still(skipping(1))),
    ];
    expect(unknown.range.whyOnlyBounds).toContain("no longRun of its own");
    expectInRange(unknown, none.end.years);
    expect([skipped.extrapolation.basis, skipped.range.whyOnlyBounds]).toEqual(["skipped", undefined]);
    expect(errorOf(skipped.end.writes, none.end.writes)).toBeLessThan(0.001);
  });

  test.each([0.5, Number.NaN])("loses its way to skip ahead if that gives %d times the writes", async (scale) => {
    const { warnings, extrapolation } = await study(settings, [SKEWED], still(skipping(scale)));
    expect(warnings).toEqual([expect.stringMatching(/disagrees with its run: after [\d,]+ writes it gives line \d+ /)]);
    expect(extrapolation.basis).toBe("observed");
  });

  test.each([
    [() => ({ blockLines: 3 }), "longRun's blockLines: expected a power of two"],
    [() => ({ blockLines: 1, skipAhead: () => 7 }), "skipAhead threw"],
  ])("is refused if its longRun is wrong (%#)", async (longRun, message) => {
    await expect(study(settings, [SKEWED], still(longRun))).rejects.toThrow(message);
  });
});

test("a very short life is replayed, and several traces run side by side", async () => {
  const settings = { leveler: "none", "cells.meanEndurance": 100, "trace.addresses": "virtual" };
  const [one, two] = [await study(settings, [HAMMER]), await study(settings, [HAMMER, HAMMER])];
  const replayed = await study({ ...settings, "lifetime.method": "replay" }, [HAMMER]);
  expect([one.extrapolation.basis, one.end, one.range.lowYears]).toEqual(["replayed", replayed.end, one.end.years]);
  // Two lines share the writes, so the first fault comes later; the spares are the same.
  expect(two.traces).toHaveLength(2);
  expect(two.firstFault.writes).toBeGreaterThan(one.firstFault.writes);
});

test("the command leads with the years and the size, and compares levelers", () => {
  const flags = ["lifetime", SKEWED, "--scheme=secded", "--set=lifetime.writeBudget=1e6"];
  expect(chalco(flags).stdout).toMatch(
    /^Life +\S+ years \(\S+ to \S+\) on a device of only 256 KiB.*\nLimited by .*\nLeveling +reaches/s,
  );
  const { stdout } = chalco([...flags, "--leveler=none,start-gap", "--capacity=1MiB"]);
  expect(stdout).toMatch(/^Life on 1 MiB.*\nnone .* hot lines\nstart-gap .* weak cells\n/s);
});
