import { expect, test } from "vitest";
import { catchesBugs, EXAMPLE_TRACE, workshop } from "./support.js";

const shop = workshop();
const { json } = shop;

// The gap goes round these 96 lines twenty times, and they are no power of four.
const SMALL = ["--capacity=6KiB", "--set=pcm.pageSize=1KiB", "--set=leveling.startGap.interval=1", "--requests=6000"];
const STRESS = ["--stress", "--runs=100", "--workers=1", "--set=stress.accesses=1500"];

test("with its delay set from the RTL, the firmware has the RTL's latencies", () => {
  const trace = [EXAMPLE_TRACE, "--capacity=256MiB", "--set=leveling.startGap.interval=20"];
  const { calls } = json(["cosim", "start-gap", ...trace]);
  // Two cycles for each of six rounds, and six around them.
  expect(calls.read.rtlCycles).toBe(18);
  const rtl = json(["run", ...trace, "--rtl=start-gap"]);
  const firmware = json(["run", ...trace, "--leveler=start-gap", "--set=leveling.cycles=18"]);
  for (const kind of ["read", "write"]) {
    expect(Math.abs(rtl.latency[kind].meanCycles / firmware.latency[kind].meanCycles - 1), kind).toBeLessThan(0.01);
  }
});

test.each([
  ["with the most lines that it takes", ["--capacity=64GiB", "--scheme=none", "--requests=2000"]],
  ["while the gap goes round and round", SMALL],
  ["under stress", [...STRESS, "--runs=8"]],
])("start-gap matches the firmware %s", (_, flags) => {
  expect(json(["cosim", "start-gap", ...flags]).mismatches).toBe(0);
});

catchesBugs(shop, "start-gap", [
  [
    "the permutation stops out of range",
    "start_gap_permuter.sv",
    "31'(value) < limit",
    "31'(value) <= limit",
    SMALL,
    /^operation \d, below (read|write), differs: below_(page|line)/,
  ],
  [
    "the start does not wrap round",
    "start_gap_mover.sv",
    "start + 31'd1 == host_lines ? '0 : start + 31'd1",
    "start + 31'd1",
    [...SMALL, "--requests=40000"],
    /^operation 3, dram write, differs: dram_data\[31:0\] is 00000060, and the firmware's is 00000000/,
  ],
  [
    "a move loses the mark of a damaged line",
    "start_gap.sv",
    "{up_rsp_data, up_rsp_damaged} : {data",
    "{up_rsp_data, 1'b0} : {data",
    STRESS,
    /^operation 2, below write, differs: below_damaged is 0/,
  ],
  [
    "the gap moves on a read-only device",
    "start_gap.sv",
    " && !below_read_only",
    "",
    STRESS,
    /^operation 1, below write, differs: the RTL has below read there/,
  ],
  [
    "boot forgets the gap",
    "start_gap_mover.sv",
    "host_lines - dram_rsp_data[62:32]",
    "host_lines",
    STRESS,
    /^operation 1, below (read|write), differs: below_(page|line)/,
  ],
]);
