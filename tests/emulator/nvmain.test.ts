import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { MIXES } from "../../bench/peers/mixes.js";
import { TRACE_FORMATS, writeTrace } from "../../bench/peers/trace.js";
import { createSystem } from "../../lab/index.js";
import { runStudy } from "../../lab/studies/run/study.js";
import { configOf } from "../support/bench.js";

/** Microseconds that NVMain ad28c0c7 simulated with PCM_ISSCC_2012_4GB.config; see bench/peers/nvmain.ts. */
const NVMAIN = {
  Uniform: 993.0,
  Consecutive: 1665.0,
  "Reads, uniform": 714.6,
  "Reads, consecutive": 718.9,
  "Reads, runs of 4": 287.8,
  "Writes, uniform": 1573.5,
  "Writes, consecutive": 3712.1,
  "Writes, runs of 16": 1872.1,
  "Runs of 2": 880.0,
  "Runs of 8": 654.9,
  "Runs of 64": 926.7,
  "5% writes at random, runs of 3": 402.8,
  "80% writes at random, within 1 MiB": 1327.9,
  "Within 128 KiB": 1424.6,
  "One line": 1205.3,
  "One request every 50 ns": 1008.0,
  "Bursts of 500, one every 25 µs, runs of 8": 993.4,
};

const run = (settings, ...traces) => runStudy(configOf({ preset: "nvmain-pcm", ...settings }), { traces });
const errorOf = (ours, theirs) => Math.abs(ours / theirs - 1);
const folder = mkdtempSync(join(tmpdir(), "chalco-nvmain-"));
const trace = join(folder, "trace.txt");
afterAll(() => rmSync(folder, { recursive: true }));

test.each(Object.keys(MIXES))("%s: within 3 percent of NVMain", async (name) => {
  writeTrace(trace, "dramsim3", MIXES[name]);
  expect(errorOf((await run({}, trace)).elapsedNs / 1000, NVMAIN[name])).toBeLessThan(0.03);
});

test("a trace takes the same time in each peer's format", async () => {
  const times = new Set();
  for (const [format, { chalcoFormat }] of Object.entries(TRACE_FORMATS)) {
    writeTrace(trace, format, { requests: 2000, runLines: 3 });
    const { elapsedNs, traces } = await run({}, trace);
    expect(traces[0].format).toBe(chalcoFormat);
    times.add(elapsedNs);
  }
  expect(times.size).toBe(1);
});

test.each([
  ["uniform", 49.2],
  ["stream", 83.1],
])("the built-in %s workload takes NVMain's %d ns a request", async (kind, nanoseconds) => {
  const { elapsedNs } = await run({ workload: { kind, requests: 30_000 } });
  expect(errorOf(elapsedNs / 30_000, nanoseconds)).toBeLessThan(0.02);
});

test("idle latencies are NVMain's", () => {
  const system = createSystem({ preset: "nvmain-pcm" });
  const read = (address) => system.read(address, 64).cycles / 2;
  const write = (address) => system.write(address, new Uint8Array(64)).cycles / 2;
  expect([read(0), read(64), read(2048)]).toEqual([160, 40, 162.5]);
  expect([write(2 ** 16), write(2 ** 16 + 64), write(2 ** 16 + 2048)]).toEqual([317.5, 197.5, 320]);
});
