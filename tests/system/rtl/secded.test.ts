import { join } from "node:path";
import { expect, test } from "vitest";
import { hasTraces, TRACES } from "../../support/cli.js";
import { EXAMPLE_TRACE, workshop } from "./support.js";

const { json, command } = workshop();
const WEARING = ["--capacity=16KiB", "--endurance=20", "--spares=8", "--requests=30000", "--set=pcm.pageSize=512"];

test.skipIf(!hasTraces).each(["fresh", "90%"])("secded agrees with the firmware on a SPEC trace, %s", (aged) => {
  const { mismatches, requests } = json(["cosim", "secded", join(TRACES, "memory/403.gcc.gz"), "--aged", aged]);
  expect([mismatches, requests.reads]).toEqual([0, 45_675]);
});

test("secded agrees with the firmware under stress, which takes every row of its machines", () => {
  const { mismatches, stress } = json(["cosim", "secded", "--stress", "--runs=60"]);
  expect([mismatches, stress.failures]).toEqual([0, []]);
  expect(stress.transitions.missed.filter((row) => /^(coded|verify)/.test(row))).toEqual([]);
  expect(stress.cutsWithWritesInFlight).toBeGreaterThan(0);
});

test("secded loses nothing in its stage's place, and threads change nothing", () => {
  const flags = ["stress", "--rtl=secded", "--runs=40", "--set=stress.accesses=2000"];
  const result = json([...flags, "--workers=2"]);
  expect(result.powerCuts).toBeGreaterThan(50);
  expect(json([...flags, "--workers=1"])).toEqual(result);
});

test("on an idle device its latencies are the firmware's and its own cycles", () => {
  const idle = ["--leveler=none", "--requests=3", "--set=workload.instructionsBetween=100000"];
  const { latency, breakdown } = json(["run", "--rtl=secded", ...idle]);
  // To take the request, to search the held lines, to decode, and to answer.
  expect([latency.read.meanCycles, breakdown.read.rtl]).toEqual([165 + 4, 4]);
  // Four until the record is sent, and four from the read back's arrival.
  expect(latency.write.meanCycles).toBe(3294 + 8);
});

test("as a device wears out, its counts and its device operations are the firmware's", () => {
  const [firmware, rtl] = ["--scheme=secded", "--rtl=secded"].map((flag) => json(["run", flag, ...WEARING]));
  expect(firmware.device.readOnly).toBe(true);
  expect(firmware.counters["reads.corrected"]).toBeGreaterThan(0);
  for (const field of ["counters", "pages", "requests", "integrity", "operations"]) {
    expect(rtl[field], field).toMatchObject(firmware[field]);
  }
});

test("skipping the cycles of a wait changes nothing", () => {
  const flags = ["run", "--rtl=secded", ...WEARING, "--endurance=3", "--requests=1500", "--set=pcm.writeNs=100"];
  const [skipped, clocked] = [true, false].map((skips) => json([...flags, `--set=cosim.skipsWaits=${skips}`]));
  expect(skipped.sparing.replacements).toBeGreaterThan(0);
  expect({ ...clocked, config: undefined }).toEqual({ ...skipped, config: undefined });
});

test("with its delay set from the RTL, the firmware's mean latency is within 5% of the RTL's", () => {
  const eccCycles = json(["cosim", "secded", "--requests=100"]).calls.read.rtlCycles;
  const rtl = json(["run", EXAMPLE_TRACE, "--rtl=secded"]).latency;
  const firmware = json(["run", EXAMPLE_TRACE, "--scheme=secded", `--set=verify.eccCycles=${eccCycles}`]).latency;
  for (const kind of ["read", "write"])
    expect(Math.abs(firmware[kind].meanCycles / rtl[kind].meanCycles - 1)).toBeLessThan(0.05);
});

test("the timing of a run with RTL keeps the rules of the timing model", () => {
  json(["run", "--rtl=secded", ...WEARING, "--requests=20000", "--transactions=rtl.jsonl"]);
  expect(json(["check", "rtl.jsonl"]).violations).toEqual([]);
});

test.each([
  [["--scheme=ecp"], "design secded is for scheme secded, and the settings choose another"],
  [["--set=pcm.channels=2"], "design secded takes cfg_logic_journal_slots up to 128, and logic.journalSlots is 256"],
  [["--runs=5"], "--runs is for a campaign; add --stress"],
  [["--stress", EXAMPLE_TRACE], "--stress draws its own accesses, and a trace was given"],
])("cosim secded refuses %s", (flags, message) => {
  const { status, stderr } = command(["cosim", "secded", ...flags]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
