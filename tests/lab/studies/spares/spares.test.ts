import { describe, expect, test } from "vitest";
import { Random } from "../../../../emulator/random.js";
import { Hypergeometric } from "../../../../lab/base/hypergeometric.js";
import { chanceInterval, meanInterval } from "../../../../lab/base/statistics.js";
import { sparesStudy } from "../../../../lab/studies/spares/study.js";
import { configOf } from "../../../support/bench.js";
import { chalco } from "../../../support/cli.js";

const study = (spares, cov = 0.2) => sparesStudy(configOf({ spares, cells: { cov } }));
const bimodal = (pages, count, weakPages, more = {}) =>
  study({
    distribution: "bimodal",
    pages,
    count,
    weakPages,
    lowEndurance: 10,
    highEndurance: 1000,
    trials: 200,
    ...more,
  });

test.each([
  [2000, 200, 210, 0.998811, "ps"],
  [2000, 200, 222, 0.556382, "ps"],
  [2000, 200, 235, 0.007338, "pcd"],
  [5000, 1000, 1250, 0.514655, "ps"],
])("M = %d, N = %d, K = %d: PS wins with a chance of %d", (pages, count, weak, chance, recommended) => {
  const result = bimodal(pages, count, weak);
  expect(result.probabilityPsWins).toBeCloseTo(chance, 6);
  expect([result.recommended, result.rule]).toEqual([recommended, expect.stringContaining("equation 8")]);
});

test("the hypergeometric tail agrees with whole-number arithmetic, far out too", () => {
  const choose = (all, some) => (some === 0 ? 1n : (choose(all - 1, some - 1) * BigInt(all)) / BigInt(some));
  for (const least of [0, 5, 12, 30, 40]) {
    let ways = 0n;
    for (let count = least; count <= 40; count++) ways += choose(60, count) * choose(240, 40 - count);
    const expected = Number(ways) / Number(choose(300, 40));
    expect(new Hypergeometric(300, 60, 40).chanceOfAtLeast(least) / expected).toBeCloseTo(1, 10);
  }
});

test.each([
  [50, { writes: 900_000, source: "equation 3" }, { writes: 950_500, source: "equation 1" }],
  [201, { writes: 9000, source: "equation 4" }, { writes: 10_000, source: "equation 2" }],
])("outside the contested region, K = %d has closed forms and PCD wins", (weak, ps, pcd) => {
  expect(bimodal(1000, 100, weak)).toMatchObject({ ps, pcd, probabilityPsWins: 0, recommended: "pcd", trials: 0 });
});

test("with few pages, linear PCD counts the death that ends it", () => {
  const linear = (pages, count) => study({ distribution: "linear", pages, count, lowEndurance: 1, highEndurance: 100 });
  const { ps, pcd } = linear(100, 5);
  expect([Math.round(pcd.writes), Math.abs(ps.writes / pcd.writes - 1) < 0.02]).toEqual([673, true]);
  expect(linear(2000, 0)).toMatchObject({ recommended: "pcd", probabilityPsWins: 0 });
});

test("there is no advice to make half the pages spares", () => {
  expect(bimodal(2000, 200, 1500)).not.toHaveProperty("advice");
});

test("the advice on N, and on known weak pages", () => {
  // 10 weak pages in use are replaced by the 100 weak spares ten times over, and then fail once more.
  expect(bimodal(1000, 100, 110).advice).toMatchObject({
    bestSpares: 110,
    leastSparesForPs: 100,
    knownWeakAsSpares: { psWrites: 11 * 10 * 900, beatsPcd: true },
  });
});

describe("Monte Carlo agrees with following every page", () => {
  function bruteForce(pages, spares, endurancesOf) {
    const random = new Random(5);
    const trials = Array.from({ length: 4000 }, () => {
      const endurances = endurancesOf(random);
      const deaths = endurances.slice(spares);
      for (const spare of endurances.slice(0, spares)) deaths[deaths.indexOf(Math.min(...deaths))] += spare;
      const last = endurances.toSorted((one, other) => one - other)[spares];
      return [Math.min(...deaths) * (pages - spares), endurances.reduce((sum, each) => sum + Math.min(each, last), 0)];
    });
    const mean = (value) => trials.reduce((sum, trial) => sum + value(trial), 0) / trials.length;
    return { ps: mean(([ps]) => ps), pcd: mean(([, pcd]) => pcd), psWins: mean(([ps, pcd]) => (ps > pcd ? 1 : 0)) };
  }

  const linear = (random) => Array.from({ length: 40 }, () => 10 + 20 * random.fraction());
  function twelveWeak(random) {
    const order = Int32Array.from({ length: 40 }, (_, page) => page);
    random.shuffleFront(order, 40);
    return [...order].map((page) => (page < 12 ? 10 : 30));
  }

  test.each([
    ["linear", 8, 0, linear],
    ["linear", 25, 0, linear],
    ["bimodal", 9, 12, twelveWeak],
    ["bimodal", 29, 12, twelveWeak],
  ])("%s with %d spares of 40", (distribution, count, weakPages, endurancesOf) => {
    const result = study({
      distribution,
      pages: 40,
      count,
      weakPages,
      lowEndurance: 10,
      highEndurance: 30,
      trials: 4000,
    });
    const expected = bruteForce(40, count, endurancesOf);
    expect(Math.abs(result.ps.writes / expected.ps - 1)).toBeLessThan(0.02);
    expect(Math.abs(result.pcd.writes / expected.pcd - 1)).toBeLessThan(0.03);
    expect(Math.abs(result.probabilityPsWins - expected.psWins)).toBeLessThan(0.03);
    expect(result.warnings.join()).toMatch(count >= 20 ? /closed forms do not apply/ : /^$/);
  });
});

// PCD's life over PS's, from one Monte Carlo draw of 100,000 pages made apart from chalco.
test.each([
  [0.05, [1.03, 1.0, 1.05, 1.04]],
  [0.1, [1.03, 1.0, 1.1, 1.08]],
  [0.2, [1.03, 1.01, 1.21, 1.17]],
])("with a share of %d in excess", (share, expected) => {
  const size = { pages: 1e5, count: share * 1e5, trials: 8 };
  const results = [
    ...[10, 100].map((highEndurance) => study({ ...size, distribution: "linear", lowEndurance: 1, highEndurance })),
    ...[0.1, 0.2].map((cov) => study(size, cov)),
  ];
  for (const [at, { ps, pcd }] of results.entries())
    expect(Math.abs(pcd.writes / ps.writes - expected[at])).toBeLessThan(0.015);
});

test("intervals have their textbook widths", () => {
  // Student's t for 4 degrees of freedom is 2.776.
  expect(meanInterval([1, 2, 3, 4, 5])[1]).toBeCloseTo(3 + 2.776445 * Math.sqrt(0.5), 5);
  expect(chanceInterval(0, 20)).toEqual([expect.closeTo(0, 9), expect.closeTo(0.1611, 4)]);
});

test("the command takes the memory as flags, and warns past half", () => {
  const { status, stdout, stderr } = chalco(
    "spares --distribution constant --pages 10 --spares 5 --low 7 --high 7 --json".split(" "),
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining("N ≥ M/2")]);
  expect(JSON.parse(stdout)).toMatchObject({ ps: { writes: 70 }, pcd: { writes: 70 }, probabilityPsWins: 0 });
});
