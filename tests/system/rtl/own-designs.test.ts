import { join } from "node:path";
import { expect, test } from "vitest";
import { workshop } from "./support.js";

// No shipped design is a sparing, uses the backing store or implements a user's stage.

const { json } = workshop();
const [oneTry, shelf] = ["one-try", "shelf"].map((name) => join(import.meta.dirname, `designs/${name}.yaml`));

const CAMPAIGN = ["--runs=4", "--workers=1", "--set=stress.accesses=1500"];
const WEARING = ["--capacity=8KiB", "--set=pcm.pageSize=256", "--endurance=60", "--spares=6", "--requests=30000"];

test.each([
  ["a sparing", oneTry],
  ["a user of the store", shelf],
])("%s passes stress, beside the firmware and in its place", (_, design) => {
  const { mismatches, stress } = json(["cosim", design, "--stress", ...CAMPAIGN]);
  expect([mismatches, stress.powerCuts > 0]).toEqual([0, true]);
  expect(json(["stress", "--rtl", design, ...CAMPAIGN]).rtl.transactions).toBeGreaterThan(0);
});

/** The results of `run` with the design, and with the firmware that it implements. */
function inBoth(design, flags) {
  expect(json(["cosim", design, ...flags]).mismatches).toBe(0);
  return [`--rtl=${design}`, `--firmware=${design.replace(/yaml$/, "ts")}`].map((flag) =>
    json(["run", flag, ...flags]),
  );
}

test("a sparing in place wears a device out as the firmware does", () => {
  const [rtl, firmware] = inBoth(oneTry, [...WEARING, "--scheme=repram-dim1", "--set=repram.reservePages=0"]);
  for (const field of ["requests", "counters", "device"]) expect(rtl[field], field).toEqual(firmware[field]);
  // More replacements than spares: it has claimed recycled pages too.
  expect([rtl.device.readOnly, rtl.counters["sparing.replacements"] > rtl.device.sparePages]).toEqual([true, true]);
});

test("a design in place waits for the store as the firmware does", () => {
  const [rtl, firmware] = inBoth(shelf, ["--capacity=1MiB", "--requests=2000"]);
  expect(rtl.operations).toMatchObject(firmware.operations);
  expect(rtl.latency.read.meanCycles / firmware.latency.read.meanCycles).toBeCloseTo(1, 2);
});
