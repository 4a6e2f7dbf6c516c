import { expect, test } from "vitest";
import freeP from "../../examples/free-p.js";
import { Cause } from "../../hal/causes.js";
import { resolveConfig } from "../../lab/config/resolve.js";
import { takeCensus } from "../../lab/rig/census.js";
import { runStudy } from "../../lab/studies/run/study.js";
import { agedRig } from "../support/aged-rig.js";
import { configOf } from "../support/bench.js";
import { layersWith } from "../support/own-stages.js";

test("a scheme whose lines are their own is aged only where the run goes, whatever the capacity", async () => {
  const settings = { "pcm.pageSize": 256, capacity: "1GiB", leveler: "none", aged: "99%", "lifetime.samplePages": 256 };
  const workload = { kind: "stream", footprint: "64KiB", requests: 3000 };
  const result = await runStudy(resolveConfig(layersWith(freeP, { ...settings, workload })), { traces: [] });
  expect(result.aging.pages).toBe(256);
  expect(result.pages.healthy).toBeLessThan(result.device.pages - 10);
  expect(result.integrity.wrongReads).toBe(0);
});

test("under RePRAM the run's pages are in groups as often as the other aged ones", () => {
  const config = configOf({
    capacity: "1GiB",
    "pcm.pageSize": "16KiB",
    leveler: "none",
    aged: "95%",
    "lifetime.samplePages": 256,
  });
  const footprint = new Map(Array.from({ length: 200 }, (_, frame) => [frame, new Uint8Array(256).fill(1)]));
  const rig = agedRig(config, footprint);
  const data = new Int32Array(17);
  for (const frame of footprint.keys()) rig.read(frame, 0, data, 0);
  // With all of the device's fresh spares to move to, none of them would be in a group.
  const groupedShare = rig.emulator.monitor.operationCount("pcmReads", Cause.groupRead) / 2 / 200;
  const census = takeCensus(rig);
  expect(groupedShare).toBeGreaterThan(0.1);
  expect(Math.abs(groupedShare - census.inGroupsOfThree / rig.aging.pages)).toBeLessThan(0.1);
});
