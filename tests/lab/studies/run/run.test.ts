import { describe, expect, test } from "vitest";
import { Access } from "../../../../emulator/timing/access.js";
import { CAUSE_NAMES } from "../../../../hal/causes.js";
import { LatencyTally } from "../../../../lab/engine/latency.js";
import { ReadChecker } from "../../../../lab/engine/read-checker.js";
import { AccessesCsv } from "../../../../lab/studies/run/accesses-csv.js";
import { runStudy } from "../../../../lab/studies/run/study.js";
import { configOf } from "../../../support/bench.js";
import { scratch } from "../../../support/cli.js";

const { file } = scratch();
const sum = (values) => values.reduce((total, value) => total + value, 0);

async function run(settings, traces = []) {
  let text = "";
  const accesses = new AccessesCsv({ write: (more) => (text += more) });
  const result = await runStudy(configOf(settings), { traces, baseline: true, accesses });
  const [columns, ...cells] = text
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const rows = cells.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
  return { result, rows };
}

describe.each([
  ["a busy aged device", { aged: "stress", scheme: "repram-dim1", workload: { instructionsBetween: 0 } }],
  ["a device that wears out", { capacity: "8KiB", cells: { meanEndurance: 15 }, workload: { writeShare: 0.7 } }],
])("on %s", async (_, settings) => {
  const { result, rows } = await run({ capacity: "1MiB", "workload.requests": 30_000, ...settings });

  test("every request completes, in order in the rows, and no read is wrong", () => {
    expect(rows.map((row) => Number(row.index))).toEqual([...Array(30_000).keys()]);
    expect(result.requests.completed).toBe(30_000);
    expect(result.integrity).toEqual({ checkedReads: result.requests.reads, wrongReads: 0 });
    expect(rows.filter((row) => row.status === "read-only").length).toBe(result.requests.refusedWrites);
    expect([result.device.readOnly, "overhead" in result]).toEqual(["cells" in settings, !("cells" in settings)]);
  });

  test("each access's causes sum to its latency", () => {
    const unbalanced = rows.filter(
      (row) => sum(CAUSE_NAMES.map((name) => Number(row[name]))) !== Number(row.latencyCycles),
    );
    expect(unbalanced).toEqual([]);
  });

  test.each(["read", "write"])("the %s figures agree with the rows", (kind) => {
    const own = rows.filter((row) => row.operation === kind && row.status === "ok");
    const sorted = own.map((row) => Number(row.latencyCycles)).sort((one, other) => one - other);
    const latency = result.latency[kind];
    expect([latency.meanCycles, latency.maxCycles]).toEqual([sum(sorted) / own.length, sorted.at(-1)]);
    for (const percent of [50, 90, 99]) {
      expect(latency[`p${percent}Cycles`] / sorted[Math.ceil((own.length * percent) / 100) - 1]).toBeCloseTo(1, 2.6);
    }
    expect(latency.meanNs).toBe(latency.meanCycles / 3);
    expect(sum(Object.values(result.breakdown[kind]))).toBeCloseTo(latency.meanCycles, 6);
    expect(result.breakdown[kind].bloom).toBe(sum(own.map((row) => Number(row.bloom))) / own.length);
    expect(result.elapsedCycles).toBeGreaterThanOrEqual(
      sum([own.at(-1).arrivalCycle, own.at(-1).latencyCycles].map(Number)),
    );
  });
});

test("overhead and slowdown, by hand, for two loads that cannot overlap", async () => {
  const { result } = await run({ leveler: "none" }, [file("two", "0 0\n527 64\n")]);
  // The second load is 400 instructions, or 100 cycles, past the window that the first one holds up.
  const [bare, withFilter] = [165 + 100 + 165, 168 + 100 + 168];
  expect(result.elapsedNs).toBe(withFilter / 3);
  expect(result.overhead).toMatchObject({ readCycles: 3, slowdownPercent: 100 * ((withFilter - bare) / bare) });
});

test("the baseline is the run of scheme none", async () => {
  const settings = { capacity: "1MiB", workload: { requests: 5000, instructionsBetween: 50 } };
  const [aged, bare] = [
    await run({ ...settings, aged: "average" }),
    await run({ ...settings, scheme: "none", leveler: "none" }),
  ];
  expect(aged.result.overhead.baseline).toEqual(bare.result.overhead.baseline);
  expect(bare.result.overhead).toMatchObject({ readCycles: 0, writeCycles: 0, slowdownPercent: 0 });
});

test("a timed request waits for its cycle, and the run lasts until its write is done", async () => {
  const { result } = await run({ scheme: "none", leveler: "none" }, [file("timed", "0x40 WRITE 200000")]);
  expect([result.requests.completed, result.elapsedCycles]).toEqual([1, 203_015]);
});

test("a time too late to count in whole cycles is refused", async () => {
  await expect(run({}, [file("late", "0x40 READ 9007199254740990")])).rejects.toThrow(
    "line 1: the request comes after",
  );
});

test("traces with virtual addresses run side by side, each on pages of its own", async () => {
  const trace = file("virtual", "0 140737143171840 140737143171840\n0 140737143171840\n");
  const { rows } = await run({ capacity: "8KiB" }, [trace, trace]);
  expect(rows.map((row) => row.trace).toSorted()).toEqual([..."000111"]);
  expect(rows[0].trace).not.toBe(rows[1].trace);
  await expect(run({ capacity: "4KiB" }, [trace, trace])).rejects.toThrow(
    "line 1: the pages touched so far no longer fit",
  );
});

test("a physical address past the capacity is refused, unless it is taken as virtual", async () => {
  const trace = file("far", "0xffffffc0 W\n0x100000000 R\n");
  await expect(run({}, [trace])).rejects.toThrow("line 2: address 0x100000000 is past the capacity of 4 GiB; raise");
  expect((await run({ "trace.addresses": "virtual" }, [trace])).result.requests.completed).toBe(2);
});

test("the check of reads can fail: the bare device returns its stuck cells", async () => {
  const { result } = await run({
    scheme: "none",
    leveler: "none",
    "cells.meanEndurance": 50,
    workload: { kind: "hammer", requests: 600 },
  });
  expect(result.integrity.wrongReads).toBeGreaterThan(0);
});

test("the checker tells stale, misplaced and altered data from the right data", () => {
  const checker = new ReadChecker(64, 1);
  const write = (line, isAcknowledged) => {
    const data = new Int32Array(17);
    checker.generate(data);
    checker.noteWrite(0, line, isAcknowledged);
    return data;
  };
  const [stale, right, other, refused, late] = [
    write(0, true),
    write(0, true),
    write(1, true),
    write(0, false),
    write(0, false),
  ];
  const isWrong = (data) => !checker.isRight(0, 0, data);
  expect([right, refused].map(isWrong)).toEqual([false, false]);
  expect([stale, other, late, right.with(15, right[15] ^ 1), new Int32Array(17)].every(isWrong)).toBe(true);
});

test.each([0, 65_535, 65_536, 96_000, 2 ** 20 - 1, 2 ** 33 + 12_345])("a median of %d is kept to 0.1%%", (latency) => {
  const tally = new LatencyTally();
  for (const cycles of [latency, latency, 2 ** 40]) tally.add(Object.assign(new Access(), { latency: cycles }));
  expect(tally.summary().cycles.p50).toBeGreaterThanOrEqual(latency);
  expect(tally.summary().cycles.p50).toBeLessThanOrEqual(latency * 1.001);
});

describe("a block request", () => {
  const BARE = { scheme: "none", leveler: "none" };

  test("is one access, whose lines are read together", async () => {
    const { result, rows } = await run(BARE, [file("block", "0 0 0 2 1\n")]);
    // 16 lines on 16 banks, and one after another on the bus.
    expect(rows).toMatchObject([{ bytes: "1024", latencyCycles: `${150 + 16 * 15}` }]);
    expect([result.requests.reads, result.lines.reads, result.integrity.checkedReads]).toEqual([1, 16, 1]);
  });

  test("reads the lines that it writes only in part, and keeps devices apart", async () => {
    const trace = file("partial", "0,web,0,Write,60,70,1\n10,web,1,Write,0,4096,1\n20,web,0,Read,0,192,1\n");
    const { result, rows } = await run({}, [trace]);
    expect([result.lines, result.integrity.wrongReads]).toEqual([{ reads: 2 + 3, writes: 3 + 64 }, 0]);
    expect(rows[1].arrivalCycle).toBe("3000");
    await expect(run({ capacity: "128KiB", "leveling.segmentSize": "128KiB", ...BARE }, [trace])).rejects.toThrow(
      "line 2: the segments touched so far no longer fit",
    );
  });
});

test("leveling is among the causes, and its moves among the operations", async () => {
  const { result } = await run({ workload: { kind: "hammer", requests: 303 } });
  expect(result.leveling.moves.hotChunk).toEqual({ count: 1, lineWrites: 64 });
  expect(result.operations.pcmWrites).toMatchObject({ pcmWrite: 101, leveling: 64 });
  expect(result.breakdown.read.leveling).toBe(2);
  expect(result.breakdown.write.leveling).toBeGreaterThan(2);
});
