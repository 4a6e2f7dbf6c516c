import { expect, test } from "vitest";
import { checkScenario } from "../../lab/faults/scenario.js";
import { createSystem } from "../../lab/index.js";
import { runStudy } from "../../lab/run/study.js";
import { configOf } from "../support/bench.js";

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
