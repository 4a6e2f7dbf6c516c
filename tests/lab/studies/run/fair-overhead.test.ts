import { describe, expect, test } from "vitest";
import { Random } from "../../../../emulator/random.js";
import { renderReport } from "../../../../lab/report/render.js";
import { pageOf } from "../../../../lab/studies/run/page.js";
import { runStudy } from "../../../../lab/studies/run/study.js";
import { summarize } from "../../../../lab/studies/run/summary.js";
import { prepareStreams } from "../../../../lab/traces/open.js";
import { configOf } from "../../../support/bench.js";
import { chalco, scratch } from "../../../support/cli.js";

const { file } = scratch();
const SMALL = { preset: "repram", capacity: "1MiB" };
const TWO_LINES = { "caches.llc": { enabled: true, size: 128, ways: 2 } };

const run = (settings: object, trace: string) =>
  runStudy(configOf({ ...SMALL, ...settings }), { traces: [file("trace", trace)], baseline: true });

/** Each as its operation, its line and its time. */
async function requestsPast(settings: object, trace: string): Promise<string[]> {
  const [{ batches }] = await (await prepareStreams(configOf(settings), [file("trace", trace)], 1))();
  const requests: string[] = [];
  for (let next = await batches.next(); !next.done; next = await batches.next()) {
    const { count, isWrite, address, time } = next.value;
    for (let at = 0; at < count; at++) requests.push(`${isWrite[at] ? "W" : "R"} ${address[at] / 64} ${time[at]}`);
  }
  return requests;
}

describe("the last-level cache", () => {
  test("passes a hit's instructions, and its own load, on to the next miss", async () => {
    // Line 1 is written back into the cache with no fetch, and then gives way to line 2.
    const trace = "10 0 64\n20 0\n30 128\n";
    expect(await requestsPast(TWO_LINES, trace)).toEqual(["R 0 10", "R 2 51", "W 1 0"]);
  });

  test("keeps the times of misses, and is flushed at the end unless told otherwise", async () => {
    const trace = "0x0 READ 5\n0x0 WRITE 7\n0x40 READ 9\n0x40 READ 12\n";
    const misses = ["R 0 5", "R 1 9"];
    expect(await requestsPast(TWO_LINES, trace)).toEqual([...misses, "W 0 12"]);
    expect(await requestsPast({ ...TWO_LINES, "caches.flushAtExit": false }, trace)).toEqual(misses);
  });

  test("misses just where two or more other lines came since a line's last use", async () => {
    const random = new Random(3);
    const lines = Array.from({ length: 300 }, () => random.below(4));
    const misses = lines.filter((line, at) => {
      const last = lines.slice(0, at).lastIndexOf(line);
      return last < 0 || new Set(lines.slice(last + 1, at)).size >= 2;
    });
    const requests = await requestsPast(TWO_LINES, lines.map((line) => `0x${(64 * line).toString(16)} R\n`).join(""));
    expect(requests).toEqual(misses.map((line) => `R ${line} 0`));
  });

  test("fetches for a store only where no other cache has", async () => {
    const trace = "==1== Lackey\nI  00000000,4\n S 00000040,8\n";
    const expected = ["R 0 0", "R 1 0", "W 1 0"];
    expect(await requestsPast(TWO_LINES, trace)).toEqual(expected);
    expect(await requestsPast({ ...TWO_LINES, "caches.use": "never" }, trace)).toEqual(expected);
  });

  test("stands before the bare device too, and the hits after the last miss take their time", async () => {
    const { requests, overhead, elapsedCycles } = await run(TWO_LINES, "3999 0\n".repeat(10));
    expect(requests.reads).toBe(1);
    // 40,000 instructions at four a cycle. The window hides 32 cycles of the one read's 165, or 168 with the filter.
    expect(overhead?.baseline.elapsedNs).toBeCloseTo((10_000 + 165 - 32) / 3, 0);
    expect(elapsedCycles).toBe(3 * (overhead?.baseline.elapsedNs ?? 0) + 3);
  });

  test("--llc turns it on, but not for a block trace or for inspect", () => {
    const resultOf = (...flags: string[]) =>
      JSON.parse(chalco([...flags, "-", "--json"], { input: "0x0 R\n0x0 R\n" }).stdout);
    expect(resultOf("run", "--llc", "--capacity", "1MiB").requests.reads).toBe(1);
    expect(resultOf("inspect", "--set", "caches.llc.enabled=true").reads).toBe(2);
    return expect(requestsPast(TWO_LINES, "1,host,0,Write,0,4096,1\n")).rejects.toThrow("block trace");
  });
});

test.each([
  [{ aged: "average" }, true],
  [{ aged: "stress", "repram.agedParity": "cold" }, false],
  [{ aged: "fresh" }, false],
])("with %o, a warm parity buffer is assumed: %s", async (settings, isAssumed) => {
  const result = await run(settings, "0x0 R\n");
  const { html } = await renderReport(pageOf(result), result, "", []);
  const told = [result.parity.assumedWarm, summarize(result).includes("Warm parity"), html.includes("Warm parity")];
  expect(told).toEqual([isAssumed, isAssumed, isAssumed]);
});

test("the overhead by cause leaves out what the bare device takes too", async () => {
  const result = await run({}, "1000 0\n100000 64 4096\n");
  const added = (kind: "read" | "write") =>
    Object.fromEntries(Object.entries(result.overhead?.byCause[kind] ?? {}).filter(([, cycles]) => cycles !== 0));
  expect(added("read")).toEqual({ bloom: 3 });
  // The write waits for the read of its bank, as on the bare device, and its record is written meanwhile.
  expect(added("write")).toEqual({ bloom: 3, journal: 114, queue: -114, verify: 165 });
  const chart = (await renderReport(pageOf(result), result, "", [])).charts.find(
    ({ name }) => name === "overhead-by-cause",
  )?.svg;
  expect(chart).toContain(">verify<");
  expect(chart).not.toContain("pcmWrite");
});
