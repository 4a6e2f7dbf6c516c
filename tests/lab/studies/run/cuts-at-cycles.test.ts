import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { WriteJournal } from "../../../../firmware/protection/write-journal.js";
import { createSystem } from "../../../../lab/index.js";
import { checkScenario } from "../../../../lab/rig/faults/scenario.js";
import { AccessesCsv } from "../../../../lab/studies/run/accesses-csv.js";
import { runStudy } from "../../../../lab/studies/run/study.js";
import { configOf } from "../../../support/bench.js";

const scenarioOf = (...faults) => checkScenario({ version: 1, faults }, () => "test");

test.each([
  // The record is durable from 114, and the cells are programmed from 129 to 3,129 and verified by 3,294.
  [113, "power-cut", 0],
  [114, "power-cut", 7],
  [2000, "power-cut", 7],
  [4000, "ok", 7],
])("a write that is cut after %i cycles", (afterCycles, status, value) => {
  const system = createSystem({ capacity: "64KiB", scheme: "secded", leveler: "none" });
  system.inject({ fault: "power-cut", afterCycles, tear: 5 });
  expect(system.write(0, new Uint8Array(64).fill(7)).status).toBe(status);
  expect(system.read(0, 64)).toMatchObject({ status: "ok", data: new Uint8Array(64).fill(value) });
});

test("the bare device is left with a torn line", () => {
  const system = createSystem({ capacity: "64KiB", scheme: "none", leveler: "none" });
  system.inject({ fault: "power-cut", afterCycles: 2000, tear: 5 });
  system.write(0, new Uint8Array(64).fill(0xff));
  expect(new Set(system.read(0, 64).data).size).toBeGreaterThan(2);
});

test.each([0, 20])(
  "run makes the requests again that a cut has met, %i instructions apart",
  async (instructionsBetween) => {
    const workload = { kind: "zipf", requests: 1200, writeShare: 0.6, instructionsBetween };
    const config = configOf({ capacity: "128KiB", aged: "average", "leveling.dsa.threshold": 20, workload });
    const cuts = [100, 400, 700, 1190].map((at) => ({ at, fault: "power-cut", afterCycles: 3 * at, tear: at }));
    const { requests, integrity, faults, breakdown, latency } = await runStudy(config, {
      traces: [],
      scenario: scenarioOf(...cuts),
    });
    expect(requests).toMatchObject({ reads: 480, writes: 720, completed: 1200, uncorrectableReads: 0 });
    expect([integrity, faults.powerCuts]).toEqual([{ checkedReads: 480, wrongReads: 0 }, 4]);
    expect(breakdown.write.boot).toBeGreaterThan(0);
    expect(Object.values(breakdown.write).reduce((sum, cycles) => sum + cycles)).toBeCloseTo(
      latency.write.meanCycles,
      6,
    );
  },
);

test("a cut is at a call or at a cycle", () => {
  expect(() => scenarioOf({ fault: "power-cut", afterCalls: 1, afterCycles: 1 })).toThrow("not both");
});

test("a write that a cut takes back may be refused when it is made again", async () => {
  const trace = join(mkdtempSync(join(tmpdir(), "chalco-cuts-")), "trace.csv");
  onTestFinished(() => rmSync(dirname(trace), { recursive: true }));
  writeFileSync(trace, "op,address,cycle\nW,0,0\nW,4096,0\nR,0,1000000\nR,4096,1000000\n");
  const config = configOf({ capacity: "64KiB", scheme: "secded", leveler: "none", sparePages: 0 });
  const scenario = scenarioOf({ fault: "power-cut", afterCycles: 1000 }, { at: 1, fault: "dead-page", address: 4096 });
  let rows = "";
  const accesses = new AccessesCsv({
    write(text) {
      rows += text;
    },
  });
  const { requests, integrity } = await runStudy(config, { traces: [trace], scenario, accesses });
  expect([requests.writes, requests.refusedWrites, integrity]).toEqual([2, 2, { checkedReads: 2, wrongReads: 0 }]);
  expect(rows.match(/read-only/g)).toHaveLength(2);
});

test("run notices a boot that leaves torn lines", async () => {
  const resume = vi.spyOn(WriteJournal.prototype, "resumeNext").mockReturnValue(false);
  onTestFinished(() => resume.mockRestore());
  const workload = { kind: "stream", requests: 4, writeShare: 1, instructionsBetween: 0 };
  const config = configOf({ capacity: "64KiB", scheme: "fail-stop", leveler: "none", workload });
  const scenario = scenarioOf({ fault: "power-cut", afterCycles: 1000, tear: 1 });
  expect((await runStudy(config, { traces: [], scenario })).integrity.wrongReads).toBe(4);
});

test("a read that a cut has lost gave no wrong data", async () => {
  const workload = { kind: "hammer", requests: 3, writeShare: 0.5, instructionsBetween: 0 };
  const config = configOf({ capacity: "64KiB", scheme: "fail-stop", leveler: "none", workload });
  const scenario = scenarioOf(
    { at: 2, fault: "flip", address: 0, bit: 0 },
    { at: 2, fault: "power-cut", afterCycles: 1000 },
  );
  expect((await runStudy(config, { traces: [], scenario })).integrity).toEqual({ checkedReads: 2, wrongReads: 0 });
});
