import erfc from "@stdlib/math-base-special-erfc";
import { expect, test } from "vitest";
import freeP from "../../examples/free-p.js";
import { countOnes } from "../../hal/bits.js";
import { Cause } from "../../hal/causes.js";
import { takeCensus } from "../../lab/census.js";
import { startAtAge } from "../../lab/aging/start.js";
import { resolveConfig } from "../../lab/config/resolve.js";
import { createSystem } from "../../lab/index.js";
import { lifetimeStudy } from "../../lab/lifetime/study.js";
import { Rig } from "../../lab/rig.js";
import { runStudy } from "../../lab/run/study.js";
import { finishAtOnce } from "../../lab/study.js";
import { configOf } from "../support/bench.js";
import { layersWith } from "../support/own-stages.js";

const SMALL = { capacity: "16KiB", "pcm.pageSize": 512, leveler: "none" };

function agedRig(config, footprint) {
  return finishAtOnce(startAtAge(config, (options) => ({ rig: new Rig(config, options) }), footprint)).rig;
}

function stuckDataCells({ cells }, pages, linesPerPage) {
  const stuck = new Int32Array(18);
  let count = 0;
  for (let at = 0; at < pages * linesPerPage; at++) {
    cells.readStuck(Math.floor(at / linesPerPage), at % linesPerPage, stuck);
    count += stuck.subarray(0, 16).reduce((sum, word) => sum + countOnes(word), 0);
  }
  return count;
}

test("an age is that share of the writes until the first loss, and kills the cells that endure less", async () => {
  const settings = { capacity: "512KiB", scheme: "ecp", leveler: "none" };
  const rig = agedRig(configOf({ ...settings, aged: "90%" }));
  const { firstCapacityLoss } = await lifetimeStudy([{ origin: "test", settings }], {});
  expect(rig.aging.writesPerLine / (firstCapacityLoss.writes / 8192)).toBeCloseTo(0.9, 5);
  const deadShare = erfc((1e8 - rig.aging.writesPerLine / 2) / 2e7 / Math.SQRT2) / 2;
  expect(Math.abs(stuckDataCells(rig, 128, 64) / (8192 * 512 * deadShare) - 1)).toBeLessThan(0.04);
});

const SCHEMES = ["none", "fail-stop", "secded", "ecp", "coset", "drm", "repram-dim1", "repram-dim2", "free-p"];

test.each(SCHEMES.flatMap((scheme) => [[scheme, "90%", "dsa"], [scheme, "100%", "none"]]))(
  "%s at %s reads as zeros, and keeps data through a power cycle",
  (scheme, aged, leveler) => {
    const settings = { capacity: "4KiB", pcm: { pageSize: 256 }, coset: { states: 4 }, leveler, scheme, aged };
    const system = createSystem(settings, { stages: [freeP] });
    expect(system.read(0, 4096)).toMatchObject({ status: "ok", data: new Uint8Array(4096) });
    // At the very end of its life, a device may refuse any write.
    if (aged === "100%") return;
    const data = Uint8Array.from({ length: 4096 }, (_, at) => at * 37 + (at >> 8));
    expect(system.write(0, data).status).toBe("ok");
    system.powerCycle();
    expect(system.read(0, 4096).data).toEqual(data);
  },
);

test("ECP's pointers cost writes only once it has aged, and the aging itself is not counted", async () => {
  const run = (aged) => runStudy(configOf({ ...SMALL, scheme: "ecp", aged, "workload.requests": 900 }), { traces: [] });
  const [fresh, young, old] = [await run("fresh"), await run("0%"), await run("95%")];
  expect({ ...young, config: fresh.config }).toEqual(fresh);
  expect([fresh.operations.pcmWrites.verify, old.operations.pcmWrites.pcmWrite]).toEqual([0, 300]);
  expect(old.operations.pcmWrites.verify).toBeGreaterThan(150);
  expect(old.integrity).toEqual({ checkedReads: 600, wrongReads: 0 });
});

test("a scheme whose lines are their own is aged only where the run goes, whatever the capacity", async () => {
  const settings = { "pcm.pageSize": 256, capacity: "1GiB", leveler: "none", aged: "99%", "lifetime.samplePages": 256 };
  const workload = { kind: "stream", footprint: "64KiB", requests: 3000 };
  const result = await runStudy(resolveConfig(layersWith(freeP, { ...settings, workload })), { traces: [] });
  expect(result.aging.pages).toBe(256);
  expect(result.pages.healthy).toBeLessThan(result.device.pages - 10);
  expect(result.integrity.wrongReads).toBe(0);
});

test("under RePRAM the run's pages are in groups as often as the other aged ones", () => {
  const config = configOf({ capacity: "1GiB", "pcm.pageSize": "16KiB", leveler: "none", aged: "95%", "lifetime.samplePages": 256 });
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

test.each(["101%", "-1%", "90", "0.9", "old", "%"])("an age of %s is refused", (aged) => {
  expect(() => configOf({ aged })).toThrow("a share of the life from 0% to 100%");
});

test("a system that is too large to age whole is refused", () => {
  expect(() => createSystem({ aged: "50%", scheme: "fail-stop" })).toThrow(/would wear [\d,]+ pages.*smaller capacity/);
});
