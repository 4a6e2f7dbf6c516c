import { describe, expect, test } from "vitest";
import { runStudy } from "../../lab/studies/run/study.js";
import { wearStudy } from "../../lab/studies/wear/study.js";
import { configOf } from "../support/bench.js";
import { chalco, hasTraces, TRACES } from "../support/cli.js";
import { startGapLife } from "../support/start-gap-life.js";

const STARTS = [
  ...["none", "fail-stop", "secded", "ecp", "drm"].map((scheme) => [scheme, "fresh"]),
  ...["repram-dim1", "repram-dim2"].flatMap((scheme) => ["fresh", "average", "stress"].map((aged) => [scheme, aged])),
];

describe.skipIf(!hasTraces).each([
  ["log186_twitter.txt", 1591, 12_216],
  ["log106_Messaging.txt", 154, 5548],
  ["rsrch_1.csv", 42, 13_738],
  ["wdev_3.csv", 11, 671],
  ["example.ascii", 4077, 5923],
  ["tpcc-small.trace", 4381, 2618],
])("%s (skipped where the real traces are absent)", (name, reads, writes) => {
  test("wear finds every request", async () => {
    expect((await wearStudy(configOf(), { traces: [`${TRACES}/storage/${name}`] })).requests).toEqual({
      reads,
      writes,
    });
  });
});

describe.skipIf(!hasTraces)("leveling and life (skipped where the real traces are absent)", () => {
  const wear = async (name, settings) => (await wearStudy(configOf(settings), { traces: [`${TRACES}/${name}`] })).wear;

  test("with no leveler, wdev_3's worst line is as counted apart from chalco", async () => {
    expect((await wear("storage/wdev_3.csv", { leveler: "none", "wear.passes": 50 })).maxLineWrites).toBe(5150);
  });

  test.each([
    ["wdev_3.csv", 50, 1.03],
    ["wdev_3.csv", 2048, 1.08],
    ["example.ascii", 256, 1.08],
  ])(
    "on %s after %d passes, DSA's worst line has a fifth of segment swapping's writes at most",
    async (name, passes, most) => {
      const study = (leveler) => wear(`storage/${name}`, { leveler, "wear.passes": passes });
      const [swap, dsa] = [await study("segment-swap"), await study("dsa")];
      expect(5 * dsa.maxLineWrites).toBeLessThan(swap.maxLineWrites);
      expect(dsa.writeAmplification).toBeLessThan(most);
    },
  );

  test("DSA's defaults suit a memory trace, also on 2 MiB", async () => {
    const study = (leveler) => wear("memory/481.wrf.gz", { leveler, capacity: "2MiB", "wear.passes": 256 });
    const [none, dsa] = [await study("none"), await study("dsa")];
    expect(dsa.maxLineWrites).toBeLessThan(none.maxLineWrites / 2);
    expect(dsa.writeAmplification).toBeLessThan(1.1);
  });

  test("Start-Gap's life on 4 GiB is that of an independent calculation", () => {
    const trace = `${TRACES}/memory/481.wrf.gz`;
    const flags = ["--capacity=4GiB", "--leveler=start-gap", "--scheme=secded", "--set=lifetime.samplePages=4096"];
    const { end, config } = JSON.parse(chalco(["lifetime", trace, ...flags, "--json"]).stdout);
    expect(Math.abs(end.writes / startGapLife(trace, 2 ** 20, config.sparePages) - 1)).toBeLessThan(0.05);
  });
});

describe.skipIf(!hasTraces).each([
  ["403.gcc.gz", 45_675, 4349],
  ["445.gobmk.gz", 107_852, 70_252],
  ["458.sjeng.gz", 71_977, 50_246],
  ["464.h264ref.gz", 252_571, 122_735],
  ["481.wrf.gz", 27_328, 16_333],
  ["mase_art.trc.gz", 5365, 33_009],
])("%s (skipped where the real traces are absent)", (name, reads, writes) => {
  test.each(STARTS)("%s, %s: every request completes and no read is wrong", async (scheme, aged) => {
    const result = await runStudy(configOf({ scheme, aged }), {
      traces: [`${TRACES}/memory/${name}`],
      baseline: false,
    });
    expect(result.requests).toEqual({
      reads,
      writes,
      completed: reads + writes,
      refusedWrites: 0,
      uncorrectableReads: 0,
    });
    expect(result.integrity).toEqual({ checkedReads: reads, wrongReads: 0 });
  });
});
