import { afterEach, expect, test, vi } from "vitest";
import { playChecked } from "../support/checked-runs.js";
import { REMOVALS } from "../support/removed-rules.js";

const LOAD = {
  capacity: "4KiB",
  leveler: "none",
  "pcm.pageSize": 512,
  "leveling.segmentSize": 512,
  "leveling.chunkSize": 128,
  workload: { kind: "zipf", requests: 120, writeShare: 0.5, instructionsBetween: 0 },
};

const soundCases = new Set();

afterEach(() => vi.restoreAllMocks());

test.each(REMOVALS)("without %s, the checker names the rule %s", async (_, rule, settings, remove, faults) => {
  const testCase = { layers: [LOAD, settings], faults };
  const key = JSON.stringify(testCase);
  if (!soundCases.has(key)) expect((await playChecked(testCase)).verdict.violations).toEqual([]);
  soundCases.add(key);
  remove();
  expect(Object.keys((await playChecked(testCase)).verdict.broken)).toContain(rule);
});
