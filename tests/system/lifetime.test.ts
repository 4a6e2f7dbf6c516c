import { describe, expect, test } from "vitest";
import { lifetimeStudy } from "../../lab/studies/lifetime/study.js";
import { chalco, scratch } from "../support/cli.js";

const { file } = scratch();
const study = (settings, trace) =>
  lifetimeStudy([{ origin: "test", settings: { preset: "repram", ...settings } }], { traces: trace && [trace] });

/** Mean page life over mean cell endurance at CoV 0.1, 0.2 and 0.3, by numerical integration apart from chalco. */
const REFERENCE = {
  "fail-stop": [0.5866, 0.1752, 0.0056],
  secded: [0.683, 0.3661, 0.0926],
  drm: [0.664, 0.3291, 0.1194],
  ecp: [0.7388, 0.4777, 0.2261],
  "repram-dim1": [0.7299, 0.4599, 0.2021],
  "repram-dim2": [0.7415, 0.483, 0.2333],
};
const SCHEMES = Object.keys(REFERENCE);
const compareAll = (method, settings) =>
  study({ scheme: "fail-stop", lifetime: { method, compare: SCHEMES }, ...settings });

function expectWithin(share, value, expected, label) {
  expect(Math.abs(value / expected - 1), `${label}: ${value} against ${expected}`).toBeLessThan(share);
}

test.each([0.1, 0.2, 0.3])("the model is within 1%% of the reference at CoV %d", async (cov) => {
  const { schemes } = await compareAll("model", { "cells.cov": cov });
  const expected = SCHEMES.map((scheme) => REFERENCE[scheme][Math.round(10 * cov) - 1]);
  for (const [at, { scheme, normalizedLifetime, gainOverFailStop }] of schemes.entries()) {
    expectWithin(0.01, normalizedLifetime, expected[at], scheme);
    expectWithin(0.01, gainOverFailStop, expected[at] / expected[0], scheme);
  }
});

test("the firmware on 1 MiB is within 6% of the reference, and its curve runs from full to nothing", async () => {
  for (const { scheme, normalizedLifetime, curve, firstFault, firstCapacityLoss, end } of (
    await compareAll("firmware", { capacity: "1MiB" })
  ).schemes) {
    expectWithin(0.06, normalizedLifetime, REFERENCE[scheme][1], scheme);
    const capacities = curve.map(({ capacityShare }) => capacityShare);
    expect(capacities).toEqual(capacities.toSorted((one, other) => other - one));
    expect([capacities[0], capacities.at(-1), curve.at(-1).writes]).toEqual([1, 0, end.writes]);
    expect(new Set(curve.map(({ pages }) => Object.values(pages).reduce((sum, count) => sum + count))).size).toBe(1);
    expect(firstFault.writes).toBeLessThanOrEqual(firstCapacityLoss.writes);
    expect(firstCapacityLoss.writes).toBeLessThan(end.writes);
  }
});

describe.each([
  ["the RePRAM paper's cells", {}],
  ["check cells that wear, and spares", { preset: "default" }],
  ["Flip-N-Write", { "cells.flipNWrite": true, capacity: "8KiB" }],
])("with %s", (_, settings) => {
  test("skipping ahead agrees with making every write, for every scheme", async () => {
    const small = { capacity: "32KiB", "pcm.pageSize": 256, "cells.meanEndurance": 600, ...settings };
    const [skipped, replayed] = [await compareAll("firmware", small), await compareAll("replay", small)];
    for (const [at, { scheme, normalizedLifetime }] of skipped.schemes.entries()) {
      expectWithin(0.03, normalizedLifetime, replayed.schemes[at].normalizedLifetime, scheme);
    }
  });
});

test("Flip-N-Write lengthens life by the flips that it saves", async () => {
  const lives = [false, true].map((flipNWrite) => study({ scheme: "ecp", capacity: "64KiB", cells: { flipNWrite } }));
  const [plain, inverted] = await Promise.all(lives);
  expectWithin(0.001, inverted.normalizedLifetime / plain.normalizedLifetime, 0.5 / 0.430025, "ratio");
});

test("a page whose cells all die at once is noticed behind Flip-N-Write", async () => {
  const result = await study({ scheme: "ecp", capacity: "16KiB", cells: { cov: 0, flipNWrite: true } });
  expectWithin(0.001, result.normalizedLifetime, 0.5 / 0.430025, "life");
});

describe.each(["firmware", "model"])("%s, with 10 of 100 pages in excess and endurance by page", (method) => {
  const pages = (sparing, cells) =>
    study({
      scheme: "fail-stop",
      capacity: 90 * 64,
      "pcm.pageSize": 64,
      sparePages: 10,
      sparing,
      lifetime: { method },
      cells: { per: "page", ...cells },
    });

  test.each([
    ["ps", { distribution: "constant" }, 90 * 2e8],
    ["pcd", { distribution: "constant" }, 100 * 2e8],
    ["pcd", { distribution: "bimodal", weakShare: 0.05 }, 5 * 2e6 + 95 * 2e8],
    ["ps", { distribution: "bimodal", weakShare: 0.3 }, 90 * 2e6],
  ])("%s with %j keeps its capacity as the closed form says", async (sparing, cells, writes) => {
    const result = await pages(sparing, cells);
    expectWithin(0.001, result.firstCapacityLoss.writes, writes, "first loss");
    // In the end every page has given all that it has.
    expectWithin(0.01, result.normalizedLifetime, 1, "life");
  });
});

test.each([
  [210, 2 * 1800],
  [250, 1800],
])("with N/M = 0.1 and K = %d, the firmware shows the predicted winner", async (weak, psPages) => {
  const cells = { per: "page", distribution: "bimodal", weakShare: weak / 2000 };
  for (const [sparing, pages] of [
    ["ps", psPages],
    ["pcd", 2000],
  ]) {
    const result = await study({
      scheme: "fail-stop",
      capacity: 1800 * 64,
      "pcm.pageSize": 64,
      sparePages: 200,
      sparing,
      cells,
    });
    expectWithin(0.001, result.firstCapacityLoss.writes, pages * 2e6, sparing);
  }
});

test("a large device is run as a sample, and its weakest cells and pages still decide the first fault and loss", async () => {
  const large = (method) =>
    study({ scheme: "secded", capacity: "64MiB", "pcm.pageSize": 256, lifetime: { method, samplePages: 2048 } });
  const [sampled, model] = [await large("firmware"), await large("model")];
  expect(sampled.sample.scale).toBe(128);
  expect(sampled.range.lowYears).toBeLessThan(model.end.years);
  expect(sampled.range.highYears).toBeGreaterThan(model.end.years);
  expectWithin(0.02, sampled.normalizedLifetime, model.normalizedLifetime, "life");
  // Each is one draw of an extreme. The sample's own come 2.5 and 100 times later than the model's.
  expectWithin(0.6, sampled.firstCapacityLoss.writes, model.firstCapacityLoss.writes, "first loss");
  expect(sampled.firstFault.writes).toBeLessThan(5 * model.firstFault.writes);
  for (const { pages } of sampled.curve) expect(pages.healthy + pages.retired).toBe(2 ** 18);
  expect(sampled.curve.at(-1).pages.healthy).toBe(0);
});

test("the command compares several schemes", () => {
  const { status, stdout } = chalco(["lifetime", "--preset=repram", "--method=model", "--scheme=ecp,repram-dim2"]);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/no firmware ran.*Normalized lifetime +0\.4777 +0\.4830/s),
  ]);
});

test.each([
  [{ scheme: "none" }, undefined, "never notices a fault"],
  [{ "lifetime.method": "replay" }, undefined, "lower the endurance"],
  [{ "lifetime.method": "model" }, "any", "has no use for a trace"],
  [{ "os.model": "linux" }, undefined, "name a trace"],
  [{ "lifetime.compareLevelers": "dsa" }, undefined, "name a trace to compare levelers"],
  [{}, file("reads", "0x0 R\n"), "there are no writes"],
])("%j is refused", async (settings, trace, message) => {
  await expect(study(settings, trace)).rejects.toThrow(message);
});
