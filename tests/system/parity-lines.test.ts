import { expect, test } from "vitest";
import { runStudy } from "../../lab/studies/run/study.js";
import { stressStudy } from "../../lab/studies/stress/study.js";
import { type Bench, configOf } from "../support/bench.js";
import { brokenInvariants } from "../support/invariants.js";
import { BY_LINE, groups, killNeighboursByte } from "../support/parity-by-line.js";

test.each<[string, () => Bench, (bench: Bench) => unknown]>([
  ["a write that spills and fetches", () => groups(3), (bench) => bench.write(0, 1)],
  [
    "a write to a clean line",
    () => {
      const bench = groups(3);
      bench.read(0, 1);
      return bench;
    },
    (bench) => bench.write(0, 1),
  ],
  [
    "the forming of a group, which empties the draft page",
    () => {
      const bench = groups(2);
      for (const page of [6, 7]) bench.breakByte(page, 1, 10 * (page % 3));
      return bench;
    },
    (bench) => bench.breakByte(8, 1, 20),
  ],
  [
    "the shrinking of a group that keeps its number",
    () => {
      const bench = groups(1);
      for (const page of bench.reservePages()) bench.killPage(page);
      return bench;
    },
    killNeighboursByte,
  ],
])("power can fail at any call of %s", (_, prepare, step) => {
  let calls = 0;
  for (let wasCut = true; wasCut; calls++) {
    const bench = prepare();
    wasCut = bench.cutDuring(calls, 0, () => step(bench));
    bench.rig.powerCycle();
    expect([brokenInvariants(bench), bench.wrongLines()], `after ${calls} calls`).toEqual([[], []]);
  }
  expect(calls).toBeGreaterThan(10);
});

test("a campaign with parity by line loses nothing, and takes every transition of its machine", async () => {
  const settings = { ...BY_LINE, scheme: "repram-dim2", "stress.runs": 40 };
  const { failures, transitions } = await stressStudy([{ origin: "test", settings }], {});
  expect(failures).toEqual([]);
  expect(transitions.machines).toContainEqual({ name: "parityLines", covered: 8, total: 8 });
});

test("a device aged to 90% has the same groups, whichever way its parity is kept", async () => {
  const settings = { preset: "repram", capacity: "256KiB", aged: "90%", "workload.requests": 5000 };
  const run = (more: object) => runStudy(configOf({ ...settings, ...more }), { traces: [], baseline: false });
  const [byPage, byLine] = [await run({}), await run(BY_LINE)];
  expect(byLine.pages).toEqual(byPage.pages);
  expect(Math.min(byLine.parity.spills, byLine.parity.fetches)).toBeGreaterThan(0);
  expect([byLine.integrity.wrongReads, byLine.requests.uncorrectableReads, byLine.parity.assumedWarm]).toEqual([
    0,
    0,
    false,
  ]);
});
