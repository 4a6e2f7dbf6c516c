import { join } from "node:path";
import { expect, test } from "vitest";
import { hasTraces, TRACES } from "../../support/cli.js";
import { catchesBugs, EXAMPLE_TRACE, workshop } from "./support.js";

const shop = workshop();
const { json, command, file } = shop;
const AGED = ["--capacity=1MiB", "--aged=average", "--requests=2000"];
const SMALL_CACHE = "--set=repram.mappingCache.entries=8";
const SMALL_DEVICE = ["--capacity=16KiB", "--spares=8", "--leveler=none", "--set=pcm.pageSize=512"];
const WEARING = [...SMALL_DEVICE, "--aged=average", "--endurance=14", "--requests=6000"];

/** One line of a parity group, in which cells flip just before a read. */
function flipping(name, cells) {
  const scenario = file(`${name}.json`, JSON.stringify({ faults: [{ at: 10, fault: "flip", address: 0, ...cells }] }));
  const workload = ["--workload=hammer", "--requests=30", "--leveler=none"];
  return ["--capacity=1MiB", "--aged=stress", ...workload, `--faults=${scenario}`];
}

test.skipIf(!hasTraces)("repram-read agrees with the firmware on a SPEC trace, at the default settings", () => {
  const { mismatches, requests } = json(["cosim", "repram-read", join(TRACES, "memory/403.gcc.gz"), "--aged=average"]);
  expect([mismatches, requests.reads]).toEqual([0, 45_675]);
});

test("repram-read agrees with the firmware when both caches are full, and under stalls", () => {
  const flags = ["--scheme=repram-dim1", "--capacity=16MiB", "--aged=stress", "--requests=15000", "--stalls=0.2"];
  const { mismatches, calls } = json(["cosim", "repram-read", ...flags]);
  expect(mismatches).toBe(0);
  // More misses than the host has pages, so entries gave way.
  expect(calls.findMissed.count).toBeGreaterThan(4096);
  expect(calls.findCached.count).toBeGreaterThan(4096);
});

test("repram-read agrees with the firmware under stress, which takes every row of its machines", () => {
  const { mismatches, stress } = json(["cosim", "repram-read", "--stress", "--runs=30", "--set=stress.accesses=3000"]);
  expect([mismatches, stress.failures]).toEqual([0, []]);
  expect(stress.transitions.missed.filter((row) => /^(lookup|groupRead)/.test(row))).toEqual([]);
  expect(Object.keys(stress.drawn.scheme)).toEqual(["drm", "repram-dim1", "repram-dim2"]);
});

test("repram-read loses nothing in the firmware's place", () => {
  const { powerCuts, failures } = json(["stress", "--rtl=repram-read", "--runs=8", "--set=stress.accesses=2000"]);
  expect(failures).toEqual([]);
  expect(powerCuts).toBeGreaterThan(10);
});

test("its cycles replace the assumed delays, and the miss routine's stay", () => {
  const idle = ["--leveler=none", "--workload=hammer", "--requests=10", "--set=workload.writeShare=0"];
  const flags = ["--capacity=1MiB", "--aged=stress", ...idle, "--set=workload.instructionsBetween=100000"];
  const { breakdown, latency } = json(["run", "--rtl=repram-read", ...flags]);
  expect(breakdown.read).toMatchObject({ bloom: 0, mappingCache: 0, reconstruct: 0, mappingMiss: 500 / 10 });
  // The lookup, three cycles until the first read, the group's three bursts, and three cycles to the answer.
  expect(latency.read.p50Cycles).toBe(15 + 3 + (150 + 3 * 15) + 3);
});

test("as a device wears out, its counts and its device operations are the firmware's", () => {
  const [firmware, rtl] = [[], ["--rtl=repram-read"]].map((flags) => json(["run", ...flags, ...WEARING, SMALL_CACHE]));
  expect(firmware.recycling.disbandings).toBeGreaterThan(0);
  for (const field of ["counters", "pages", "requests", "integrity", "operations"]) {
    expect(rtl[field], field).toMatchObject(firmware[field]);
  }
});

test("skipping the cycles of a wait changes nothing, and the timing model's rules hold", () => {
  const flags = ["run", "--rtl=repram-read", ...AGED, "--requests=300", SMALL_CACHE, "--set=repram.spillCycles=300"];
  const clocked = json([...flags, "--set=cosim.skipsWaits=false"]);
  expect({ ...json(flags), config: undefined }).toEqual({ ...clocked, config: undefined });
  json([...flags, "--transactions=rtl.jsonl"]);
  expect(json(["check", "rtl.jsonl"]).violations).toEqual([]);
});

test("with its delays set from the RTL, the firmware's mean latency is within 5% of the RTL's", () => {
  const { findFiltered, findCached, read } = json(["cosim", "repram-read", ...AGED]).calls;
  const delays = {
    "filter.cycles": findFiltered.rtlCycles,
    "mappingCache.cycles": findCached.rtlCycles - findFiltered.rtlCycles,
    reconstructCycles: read.rtlCycles,
  };
  const settings = Object.entries(delays).map(([name, cycles]) => `--set=repram.${name}=${Math.round(cycles)}`);
  // Spills of parity would hide the logic's share.
  const flags = ["run", EXAMPLE_TRACE, "--capacity=64MiB", "--aged=average", "--leveler=none", "--no-baseline"];
  const [rtl, firmware] = [["--rtl=repram-read"], settings].map(
    (more) => json([...flags, "--set=repram.parityBuffer=16MiB", ...more]).latency,
  );
  for (const kind of ["read", "write"]) {
    expect(Math.abs(firmware[kind].meanCycles / rtl[kind].meanCycles - 1)).toBeLessThan(0.05);
  }
});

test.each([
  [["--scheme=secded"], "implements part repram-read, and the settings choose scheme secded, which has no such part"],
  [["--capacity=8GiB"], "design repram-read takes cfg_repram_filter_bits up to 16,777,216, and repram.filter.bits is"],
  [["--set=repram.mappingCache.entries=1025"], "takes cfg_repram_mapping_cache_entries up to 1,024"],
])("cosim repram-read refuses %s", (flags, message) => {
  const { status, stderr } = command(["cosim", "repram-read", ...flags]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test("a design for a part that does not exist is refused", () => {
  const { status, stderr } = command([
    "cosim",
    shop.mutate("repram-read", "design.yaml", "part: repram-read", "part: x"),
  ]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("there is no part x")]);
});

catchesBugs(shop, "repram-read", [
  [
    "the filter's remainder is left uncorrected",
    "repram_read_hasher.sv",
    "residue >= bit_count ? residue - bit_count : residue",
    "residue",
    [...AGED, "--set=repram.filter.bitsPerPage=2"],
    /^operation 1, (board await|the answer), differs: the RTL has (the answer|board await) there/,
  ],
  [
    "a hit does not make its entry the newest",
    "repram_read_cache.sv",
    ".make_newest(is_hit || links)",
    ".make_newest(links)",
    [...AGED, SMALL_CACHE],
    /^operation \d, board (await|release), differs: board_(entry|index)/,
  ],
  [
    "a page that changes stays in the cache",
    "repram_read_lookup.sv",
    ".invalidate(step == INVALIDATING && caches_are_idle)",
    ".invalidate(1'b0)",
    WEARING,
    /^operation 1, board await, differs: board_index is 1, and the firmware's is 0/,
  ],
  [
    "the bytes that the peers mark are rebuilt",
    "repram_read_rebuilder.sv",
    "bits_of(own_marks)",
    "bits_of(peer_marks)",
    AGED,
    /^operation \d, the answer, differs: up_rsp_data\[/,
  ],
  [
    "the parity of a damaged line is not mended",
    "repram_read_group_reader.sv",
    ".mend_parity(is_damaged)",
    ".mend_parity(1'b0)",
    flipping("damage", { bit: [0, 8, 16, 24] }),
    /^operation 14, below writeParity, differs: below_data\[31:0\]/,
  ],
]);
