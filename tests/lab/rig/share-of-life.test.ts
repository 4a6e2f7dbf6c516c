import erfc from "@stdlib/math-base-special-erfc";
import { expect, test } from "vitest";
import freeP from "../../../examples/free-p.js";
import { countOnes } from "../../../hal/bits.js";
import { createSystem } from "../../../lab/index.js";
import { lifetimeStudy } from "../../../lab/studies/lifetime/study.js";
import { runStudy } from "../../../lab/studies/run/study.js";
import { agedRig } from "../../support/aged-rig.js";
import { configOf } from "../../support/bench.js";

const SMALL = { capacity: "16KiB", "pcm.pageSize": 512, leveler: "none" };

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
  const settings = { capacity: "256KiB", scheme: "ecp", leveler: "none" };
  const rig = agedRig(configOf({ ...settings, aged: "90%" }));
  const { firstCapacityLoss } = await lifetimeStudy([{ origin: "test", settings }], {});
  expect(rig.aging.writesPerLine / (firstCapacityLoss.writes / 4096)).toBeCloseTo(0.9, 5);
  const deadShare = erfc((1e8 - rig.aging.writesPerLine / 2) / 2e7 / Math.SQRT2) / 2;
  expect(Math.abs(stuckDataCells(rig, 64, 64) / (4096 * 512 * deadShare) - 1)).toBeLessThan(0.04);
});

const SCHEMES = ["none", "fail-stop", "secded", "ecp", "coset", "drm", "repram-dim1", "repram-dim2", "free-p"];

test.each(
  SCHEMES.flatMap((scheme) => [
    [scheme, "90%", "dsa"],
    [scheme, "100%", "none"],
  ]),
)("%s at %s reads as zeros, and keeps data through a power cycle", (scheme, aged, leveler) => {
  const settings = { capacity: "2KiB", cells: { meanEndurance: 300 }, pcm: { pageSize: 256 }, leveler, scheme, aged };
  const system = createSystem(settings, { stages: [freeP] });
  expect(system.read(0, 2048)).toMatchObject({ status: "ok", data: new Uint8Array(2048) });
  // At the very end of its life, a device may refuse any write.
  if (aged === "100%") return;
  const data = Uint8Array.from({ length: 2048 }, (_, at) => at * 37 + (at >> 8));
  expect(system.write(0, data).status).toBe("ok");
  system.powerCycle();
  expect(system.read(0, 2048).data).toEqual(data);
});

test("ECP's pointers cost writes only once it has aged, and the aging itself is not counted", async () => {
  const run = (aged) => runStudy(configOf({ ...SMALL, scheme: "ecp", aged, "workload.requests": 900 }), { traces: [] });
  const [fresh, young, old] = [await run("fresh"), await run("0%"), await run("95%")];
  expect({ ...young, config: fresh.config }).toEqual(fresh);
  expect([fresh.operations.pcmWrites.verify, old.operations.pcmWrites.pcmWrite]).toEqual([0, 300]);
  expect(old.operations.pcmWrites.verify).toBeGreaterThan(150);
  expect(old.integrity).toEqual({ checkedReads: 600, wrongReads: 0 });
});

test.each(["101%", "-1%", "90", "0.9", "old", "%"])("an age of %s is refused", (aged) => {
  expect(() => configOf({ aged })).toThrow("a share of the life from 0% to 100%");
});

test("a system that is too large to age whole is refused", () => {
  expect(() => createSystem({ aged: "50%", scheme: "fail-stop" })).toThrow(/would wear [\d,]+ pages.*smaller capacity/);
});

test("pcd's turns do not get in the way of aging", () => {
  const settings = { capacity: "4KiB", pcm: { pageSize: 256 }, sparing: "pcd", rotationInterval: 3, aged: "90%" };
  expect(createSystem(settings, { stages: [freeP] }).read(0, 4096).data).toEqual(new Uint8Array(4096));
});

test("a scheme that notices no fault is aged short of the first, however many spares there are", () => {
  const rig = agedRig(configOf({ ...SMALL, scheme: "none", sparePages: 20, aged: "90%" }));
  expect(stuckDataCells(rig, 32, 8)).toBe(0);
});
