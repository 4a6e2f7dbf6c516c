import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { chalco, hasTraces, scratch, TRACES } from "../support/cli.js";

const { folder } = scratch();

function json(...args) {
  const { status, stdout, stderr } = chalco([...args, "--json"]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}
const claimsOf = ({ papers }) =>
  Object.fromEntries(papers.flatMap(({ claims }) => claims.map((claim) => [claim.id, claim])));
const valuesOf = ({ points }) => points.map(({ value }) => value);

test("with the shipped example, the figures are those of numerical integration and of chalco run", () => {
  const result = json("reproduce");
  const claims = claimsOf(result);
  expect(result.papers.map(({ name }) => name)).toEqual(["repram", "dsa", "sparing", "paging"]);
  expect(JSON.stringify(result)).not.toMatch(/NaN|Infinity|undefined|null/);
  const [mild, wide] = valuesOf(claims["ecp-gain"]);
  expect([mild / (0.7388 / 0.5866), wide / (0.2261 / 0.0056)]).toEqual([expect.closeTo(1, 2), expect.closeTo(1, 1)]);
  expect(valuesOf(claims["three-way-trials"])[0]).toBeCloseTo(1 + 0.2032 ** 2 / 0.008124, 2);
  const near = (figures, digits) => figures.map((figure) => expect.closeTo(figure, digits));
  const ofMonteCarlo = [1.047, 1.097, 1.213, 1.038, 1.079, 1.169];
  expect(valuesOf(claims.normal).map((lead) => 1 + lead / 100)).toEqual(near(ofMonteCarlo, 1.7));
  // Equations 2, 4 and 5: three, two and one lives of the weak pages, on four fifths of the pages.
  expect(valuesOf(claims["traced-winner"]).map((ratio, at) => ratio / (0.8 * (3 - at)))).toEqual(near([1, 1, 1], 1));
  const { overhead } = json("run", "examples/bzip2.trace.gz", "--preset", "repram", "--aged", "stress", "--llc");
  expect(valuesOf(claims["stress-slowdown"])[1]).toBeCloseTo(overhead.slowdownPercent, 6);
  const verdicts = ["repram-gain", "boundary", "normal", "least-lead", "sampling"].map((id) => claims[id].verdict);
  expect(verdicts).toEqual(["holds", "holds", "differs", "unchecked", "unchecked"]);
  const apart = Object.values(claims).filter(({ foregone }) => foregone);
  expect(apart.map(({ id }) => id)).toEqual(["three-way-trials", "narrow-band", "worked-example", "collision"]);
  expect(result.foregone).toEqual({ holds: 3, differs: 1, unchecked: 0 });
  expect(result.tested.holds).toBe(result.verdicts.holds - 3);
});

test("the same seed gives the same bytes, and another seed other measurements", () => {
  const output = (seed) => chalco(["reproduce", "--paper", "dsa", "--seed", seed, "--json"]).stdout;
  const [first, again, other] = ["2", "2", "3"].map(output);
  expect(again).toBe(first);
  expect(JSON.parse(other).papers).not.toEqual(JSON.parse(first).papers);
});

test.skipIf(!hasTraces)("on real storage traces, DSA's worst line is the one that chalco wear finds", () => {
  for (const name of ["wdev_3.csv", "tpcc-small.trace"]) symlinkSync(join(TRACES, "storage", name), join(folder, name));
  const claims = claimsOf(json("reproduce", "--paper", "dsa", "--traces", folder));
  const { points } = claims["chunk-limit"];
  expect(points).toHaveLength(3);
  for (const { label, value, paper } of points) {
    const flags = ["--passes", label.includes("2,048") ? "2048" : "50", "--set", `leveling.dsa.threshold=${paper}`];
    expect(value).toBe(json("wear", join(folder, "wdev_3.csv"), "--preset", "dsa", ...flags).wear.maxLineWrites);
  }
  expect(claims["mean-lead"].method).toContain("tpcc-small.trace");
  expect(claims["mean-lead"].verdict).toBe("holds");
});
