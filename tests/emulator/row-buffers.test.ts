import { describe, expect, test } from "vitest";
import { BankMap } from "../../emulator/timing/devices/bank-map.js";
import { LEVELERS, SCHEMES } from "../../firmware/catalog.js";
import { timingOf } from "../../lab/config/timing.js";
import { runStudy } from "../../lab/studies/run/study.js";
import { configOf } from "../support/bench.js";
import { timedDevice } from "../support/timed-device.js";

// In cycles of 2 GHz: 5 to precharge, 240 to sense, 5 from a read's command to its data and 20 from a write's,
// 20 a burst, 300 to program, 15 from a write to a read, and 55 in the interface.
const HIT = 5 + 20 + 55;
const FIRST_READ = 240 + HIT;
const FIRST_WRITE = 240 + 20 + 20 + 300 + 55;

/** A page has two buffers' worth of lines, and sixteen pages in a row share a bank. */
const device = (settings = {}) => timedDevice({ preset: "nvmain-pcm", capacity: "512KiB", ...settings });

describe("reads", () => {
  test("of a closed bank, of the open row, and of another row", () => {
    const { bench, finish } = device();
    for (const [index, line] of [0, 31, 32].entries()) bench.read(0, line, 2 ** 40 + 1000 * index);
    expect(finish()).toEqual([FIRST_READ, HIT, 5 + FIRST_READ].map((total) => ({ total, pcmRead: total })));
  });

  test("of two banks share only the bus", () => {
    const { bench, latencies } = device();
    for (const page of [0, 16]) bench.read(page, 0);
    expect(latencies()).toEqual([FIRST_READ, FIRST_READ + 20]);
  });

  test("a hit overtakes an earlier miss, which pays for the wait", () => {
    const { bench, finish } = device();
    for (const line of [0, 32, 1]) bench.read(0, line);
    const waited = 240 + 5 + 2 * 20;
    expect(finish().slice(1)).toEqual([
      { total: waited + 5 + FIRST_READ, queue: waited, pcmRead: 5 + FIRST_READ },
      { total: FIRST_READ + 20, queue: 240 + 20, pcmRead: HIT },
    ]);
  });

  test.each([
    [0, [0, 1, 2, 3, 4]],
    [2, [0, 2, 3, 1, 4]],
    [4, [0, 2, 3, 4, 1]],
  ])("a limit of %i hits serves them in the order %j", (hitLimit, order) => {
    const { bench, latencies } = device({ "pcm.rowBuffer.hitLimit": hitLimit });
    for (const line of [0, 32, 1, 2, 3]) bench.read(0, line);
    const done = latencies();
    expect([...done.keys()].sort((one, other) => done[one] - done[other])).toEqual(order);
  });

  test("a full queue takes the next when a bank has taken one", () => {
    const { bench, emulator } = device({ "pcm.readQueue": 1 });
    for (const page of [0, 1, 2]) bench.read(page, 0);
    expect(emulator.clock.access.arrival).toBe(240);
  });

  test("what the firmware does with the data comes after the wait", () => {
    const { bench, finish } = device({ scheme: "repram-dim2" });
    for (const page of [0, 1]) bench.read(page, 0);
    expect(finish()[1]).toEqual({ total: 3 + 265 + 5 + FIRST_READ, bloom: 3, queue: 265, pcmRead: 5 + FIRST_READ });
  });
});

describe("writes", () => {
  test("to an open row follow each other by a burst and a pulse", () => {
    const { bench, latencies } = device();
    for (const line of [0, 1]) bench.write(0, line);
    expect(latencies()).toEqual([FIRST_WRITE, FIRST_WRITE + 20 + 300]);
  });

  test("one that has begun holds up a read of its bank, and one that has not yields to it", () => {
    const { bench, latencies } = device();
    for (const line of [0, 1]) bench.write(0, line);
    bench.read(0, 2, 100);
    const readAt = 240 + 20 + 20 + 300 + 15;
    expect(latencies()).toEqual([FIRST_WRITE, readAt + 5 + 20 + 20 + 300 + 55, readAt + HIT - 100]);
  });

  test("a drain holds back the reads of every bank, and new writes", () => {
    const { bench, emulator, latencies } = device({ pcm: { drainFrom: 3, drainTo: 1 } });
    for (const line of [0, 1, 2]) bench.write(0, line);
    bench.read(16, 0);
    bench.write(32, 0);
    // The drain ends when the bank takes the second write, at the first one's command.
    expect(emulator.clock.access.arrival).toBe(240);
    expect(latencies()[3]).toBe(240 + FIRST_READ);
  });

  test("held writes wait for a drain or for the end", () => {
    const { bench, latencies } = device({ "pcm.rowBuffer.holdWrites": true });
    bench.write(0, 0);
    bench.read(1, 0, 5000);
    expect(latencies()).toEqual([5000 + FIRST_READ + 5 + FIRST_WRITE, FIRST_READ]);
  });

  test("a verify read senses the row again", () => {
    const { bench, finish } = device({ scheme: "fail-stop" });
    bench.write(0, 0);
    const [journal, verify] = [28 + 28 + 2 * 10, 5 + 240 + 25];
    expect(finish()).toEqual([{ total: journal + FIRST_WRITE + verify, journal, pcmWrite: FIRST_WRITE, verify }]);
  });

  test("a read of a held line sets the writes going", () => {
    const { bench, latencies } = device({ "pcm.rowBuffer.holdWrites": true, "pcm.forwarding": false });
    bench.write(0, 0);
    bench.read(0, 0, 5000);
    bench.read(16, 0, 50_000);
    expect(latencies()).toEqual([5000 + FIRST_WRITE, FIRST_WRITE - 55 + 15 + HIT, FIRST_READ]);
  });

  test("with forwarding it goes first", () => {
    const { bench, latencies } = device({ "pcm.rowBuffer.holdWrites": true });
    bench.write(0, 0);
    bench.read(0, 0, 5000);
    expect(latencies()[1]).toBe(FIRST_READ);
  });
});

test.each(["hashed", "row-bank-column"])("%s mapping fills each buffer with as many lines as it holds", (mapping) => {
  const map = new BankMap(timingOf(configOf({ preset: "nvmain-pcm", "pcm.mapping": mapping })).pcm);
  const lines = new Map();
  for (let page = 2 ** 27; page < 2 ** 27 + 128; page++) {
    for (let line = 0; line < 64; line++) {
      const key = `${map.bankOf(page, line)} ${map.rowOf(page, line)}`;
      lines.set(key, (lines.get(key) ?? 0) + 1);
    }
  }
  expect(new Set(lines.values())).toEqual(new Set([32]));
});

test("a buffer larger than a row is refused", () => {
  expect(() => configOf({ preset: "nvmain-pcm", "pcm.rowSize": "1KiB" })).toThrow(/pcm.rowBuffer.size .* exceeds/);
});

const stages = [
  ...Object.keys(SCHEMES).map((scheme) => [scheme, "dsa"]),
  ...Object.keys(LEVELERS).map((leveler) => ["secded", leveler]),
];

test.each(stages)("%s with %s: each operation is served once and each cycle has a cause", async (scheme, leveler) => {
  const config = configOf({
    preset: "nvmain-pcm",
    capacity: "128KiB",
    scheme,
    leveler,
    aged: scheme.startsWith("repram") ? "stress" : "fresh",
    pcm: { readQueue: 2, writeQueue: 3, rowSize: "4KiB" },
    leveling: { dsa: { threshold: 10 } },
    workload: { kind: "zipf", requests: 900, instructionsBetween: 20 },
  });
  const { requests, integrity, rowBuffer, operations, breakdown, latency } = await runStudy(config, { traces: [] });
  const sum = (byCause) => Object.values(byCause).reduce((total, part) => total + part, 0);
  expect([requests.completed, integrity.wrongReads]).toEqual([900, 0]);
  expect(rowBuffer.hits + rowBuffer.misses).toBe(sum(operations.pcmReads) + sum(operations.pcmWrites));
  for (const kind of ["read", "write"]) expect(sum(breakdown[kind])).toBeCloseTo(latency[kind].meanCycles, 6);
});
