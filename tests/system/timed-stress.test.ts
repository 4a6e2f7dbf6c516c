import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { readScenario, writeScenario } from "../../lab/rig/faults/scenario-text.js";
import { Campaign } from "../../lab/studies/stress/campaign.js";
import { replayScenario, scenarioOf } from "../../lab/studies/stress/scenarios.js";
import { shrink } from "../../lab/studies/stress/shrink.js";
import { MISTAKES_IN_OVERLAP, putStartGapInALane } from "../support/broken-firmwares.js";
import { chalco, scratch } from "../support/cli.js";

const { folder, file } = scratch();
const campaignOf = (settings) => new Campaign([{ origin: "test", settings }], undefined);

function replay(text) {
  const scenario = readScenario(text, "scenario");
  return replayScenario([{ origin: "test", settings: scenario.settings }], scenario);
}

afterEach(() => vi.restoreAllMocks());

test.each(Object.entries(MISTAKES_IN_OVERLAP))("only a timed run notices if %s", (_, [breakIt, settings]) => {
  const [timed, untimed] = [1, 0].map((timedShare) =>
    campaignOf({ "pcm.pageSize": 256, ...settings, stress: { timedShare, accesses: 1000 } }),
  );
  breakIt();
  const seed = [...Array(200).keys()].find((each) => timed.run(each).failure);
  expect(seed).toBeDefined();
  expect(untimed.run(seed).failure).toBeUndefined();

  const failed = timed.run(seed, true);
  const shrunk = shrink(failed);
  expect(shrunk.steps.length).toBeLessThan(failed.steps.length / 2);
  const text = writeScenario(scenarioOf(shrunk), "a comment");
  expect(replay(text).failure).toEqual(shrunk.failure);
  vi.restoreAllMocks();
  expect(replay(text).failure).toBeUndefined();
});

test("a failure that hangs on the cycle of its cut shrinks to a few steps", () => {
  putStartGapInALane();
  const device = { leveler: "start-gap", scheme: "secded", "pcm.pageSize": 256, "leveling.startGap.interval": 3 };
  const campaign = campaignOf({ ...device, stress: { timedShare: 1, accesses: 1000 } });
  const seed = [...Array(100).keys()].find((each) => campaign.run(each).failure);
  const { steps, failure } = shrink(campaign.run(seed, true));
  expect(failure).toBeDefined();
  expect(steps.length).toBeLessThan(15);
});

describe("a replay's recording", () => {
  const [vcd, log] = [join(folder, "replay.vcd"), join(folder, "replay.jsonl")];
  const recorded = (...flags) => chalco(["stress", ...flags, "--vcd", vcd, "--transactions", log]);

  test.each([0, 1])("changes no result, and passes the checker, with a timed share of %i", (timedShare) => {
    const settings = { scheme: "repram-dim2", aged: "stress", "pcm.pageSize": 256 };
    const campaign = campaignOf({ ...settings, stress: { timedShare, accesses: 1000 } });
    const seed = [...Array(50).keys()].find((each) => campaign.run(each).injector.powerCuts > 2);
    const trial = campaign.run(seed, true);
    const flags = ["--json", "--faults", file("run.yaml", writeScenario(scenarioOf(trial), "a comment"))];
    const plain = chalco(["stress", ...flags]);
    expect(JSON.parse(plain.stdout)).toMatchObject({ timedRuns: timedShare, powerCuts: trial.injector.powerCuts });
    expect(recorded(...flags)).toMatchObject({ status: 0, stdout: plain.stdout });
    expect(readFileSync(log, "utf8").includes('"powerCut"')).toBe(true);
    expect(chalco(["check", log])).toMatchObject({ status: 0 });
    expect(readFileSync(vcd, "utf8").includes("power_cuts")).toBe(true);
  });

  test("goes up to a halt", () => {
    const stage = file(
      "halts.mjs",
      `import { defineLeveler } from "chalco/firmware";
      export default defineLeveler({ name: "mine", create: ({ monitor }, frames) => ({ boot() {}, read: frames.read,
        write(page, line, from) { const status = frames.write(page, line, from); if (line === 1) monitor.halt("no"); return status; } }) });`,
    );
    const steps = "accesses: [{ write: 0, data: 1 }, { write: 64, data: 2 }], faults: []";
    const { status } = recorded(
      "--firmware",
      stage,
      "--faults",
      file("halt.yaml", `{ version: 1, timed: true, ${steps} }`),
    );
    expect([status, readFileSync(log, "utf8").match(/"op":"pcmWrite"/g).length]).toEqual([1, 2]);
  });

  test("needs a scenario with accesses", () => {
    expect(recorded("--runs=1")).toMatchObject({ status: 2, stderr: expect.stringContaining("add --faults FILE") });
  });
});
