import { describe, expect, test } from "vitest";
import { Cause } from "../../hal/causes.js";
import { runStudy } from "../../lab/studies/run/study.js";
import { configOf, ZEROS } from "../support/bench.js";
import { timedDevice } from "../support/timed-device.js";

const PAUSING = { "pcm.writePausing": true };
const CANCELLATION = { "pcm.writeCancellation": true };
const BOTH = { ...PAUSING, ...CANCELLATION };

/** Writes line 0 at cycle 0, and then reads, each a line and a cycle. */
function play(settings, ...reads) {
  const device = timedDevice(settings);
  device.bench.write(0, 0);
  for (const [line, at] of reads) device.bench.read(0, line, at);
  return device;
}

// Lines 0, 16, 32 and 48 share a bank. The write is on the bus until 15, and its iterations end at 390, 765, 1,140...
describe("without row buffers", () => {
  test.each([
    ["a pause comes at the end of the iteration", PAUSING, [[16, 1000]], [3015 + 150, 140 + 165]],
    ["or at once, on the very cycle", PAUSING, [[16, 765]], [3015 + 150, 165]],
    ["and not before the first", PAUSING, [[16, 5]], [3015 + 150, 385 + 165]],
    ["the last iteration runs out", PAUSING, [[16, 2641]], [3015, 374 + 165]],
    ["fewer iterations", { ...PAUSING, "pcm.interruptions.iterations": 2 }, [[16, 1000]], [3165, 515 + 165]],
    ["another bank is not paused", PAUSING, [[1, 1000]], [3015, 165]],
    ["a cancellation comes at once", CANCELLATION, [[16, 1000]], [1000 + 150 + 3000, 165]],
    ["up to the threshold", CANCELLATION, [[16, 15 + 2249]], [2264 + 150 + 3000, 165]],
    ["and not from there on", CANCELLATION, [[16, 15 + 2250]], [3015, 750 + 165]],
    ["where a pause takes over", BOTH, [[16, 2300]], [3015 + 150, 340 + 165]],
    ["the write's own line waits", BOTH, [[0, 1000]], [3015, 2015 + 165]],
  ])("%s", (_, settings, reads, expected) => {
    expect(play(settings, ...reads).latencies()).toEqual(expected);
  });

  test("a second read joins a pause, and the write's wait is queueing", () => {
    const { finish, bench } = play(PAUSING, [16, 1000], [32, 1200]);
    expect(finish()).toEqual([
      { total: 3315, pcmWrite: 3015, queue: 300 },
      { total: 305, pcmRead: 165, queue: 140 },
      { total: 255, pcmRead: 165, queue: 90 },
    ]);
    expect(bench.monitor.count("pcm.writePauses")).toBe(1);
  });

  test("the write's own line does not join one", () => {
    expect(play(PAUSING, [16, 1000], [0, 1200]).latencies()).toEqual([3165, 305, 3165 - 1200 + 165]);
  });

  test("a write makes way for only so many reads", () => {
    const { latencies } = play({ ...PAUSING, "pcm.interruptions.readLimit": 1 }, [16, 1000], [32, 1200]);
    expect(latencies()).toEqual([3165, 305, 3165 - 1200 + 165]);
  });

  test("and is cancelled only so often", () => {
    const { latencies } = play({ ...CANCELLATION, "pcm.interruptions.cancelLimit": 1 }, [16, 1000], [32, 2000]);
    expect(latencies()).toEqual([4150, 165, 4150 - 2000 + 165]);
  });

  test("the verify follows the paused write", () => {
    const [write] = play({ ...PAUSING, scheme: "fail-stop" }, [16, 1000]).finish();
    expect(write).toEqual({ total: 114 + 3330, journal: 114, pcmWrite: 3015, queue: 150, verify: 165 });
  });

  test("a drain is not interrupted, nor is a write that it finds under way", () => {
    const { bench, latencies } = timedDevice({ ...BOTH, pcm: { drainFrom: 3, drainTo: 0 } });
    bench.write(0, 1);
    for (const line of [0, 16]) bench.write(0, line, undefined, 100);
    for (const line of [17, 32]) bench.read(0, line, 1000);
    expect(latencies()).toEqual([3015, 3015, 6030, 2015 + 165, 6130 - 1000 + 165]);
  });

  test("a full queue waits for the place of a paused write", () => {
    const { bench, arrivals, latencies } = play({ ...PAUSING, pcm: { writeQueue: 2 } }, [16, 1000]);
    bench.write(0, 1, undefined, 1100);
    bench.write(0, 2, undefined, 1200);
    expect([arrivals.at(-1), latencies()]).toEqual([3165, [3165, 305, 3015, 3015]]);
  });
});

// At 2 GHz the write senses its row until 240 and programs from 280 to 580, in iterations of 75. Line 1 is in its row,
// and line 32 in another. A hit follows 15 after programming and takes 25; a miss takes 245 more. The interface adds 55.
describe("with row buffers", () => {
  const ROWS = { preset: "nvmain-pcm", "pcm.interruptions.iterations": 4 };

  test.each([
    ["a hit pauses", PAUSING, [[1, 400]], [635 + 40, 30 + 40 + 55]],
    ["a miss pauses", PAUSING, [[32, 400]], [635 + 270, 30 + 270 + 55]],
    ["a hit cancels", CANCELLATION, [[1, 400]], [400 + 40 + 300 + 55, 40 + 55]],
    ["not past the threshold", CANCELLATION, [[1, 505]], [635, 75 + 40 + 55]],
    ["the write's own line waits", { ...BOTH, "pcm.forwarding": false }, [[0, 400]], [635, 180 + 40 + 55]],
  ])("%s", (_, settings, reads, expected) => {
    expect(play({ ...ROWS, ...settings }, ...reads).latencies()).toEqual(expected);
  });

  test("a second hit joins the pause at the bus's speed", () => {
    expect(play({ ...ROWS, ...PAUSING }, [1, 400], [2, 400]).latencies()).toEqual([635 + 60, 125, 145]);
  });

  test("a write of a drain is not interrupted after it", () => {
    const { bench, latencies } = timedDevice({
      ...ROWS,
      ...BOTH,
      capacity: "512KiB",
      pcm: { drainFrom: 3, drainTo: 0 },
    });
    for (const line of [0, 1, 2]) bench.write(16, line);
    bench.read(16, 3, 600);
    // The second write has its command at 560, in the drain; the third at 880, after it, and is cancelled at 921.
    expect(latencies()).toEqual([635, 955, 921 + 40 + 300 + 55, 921 + 40 + 55 - 600]);
  });
});

describe("a cancelled write", () => {
  test("wears its cells again, and a paused one does not", () => {
    const writes = (settings) => {
      const { bench, finish } = play(settings, [16, 1000], [32, 2000]);
      finish();
      return bench.cells.writesOf(0, 0);
    };
    expect([writes(CANCELLATION), writes(PAUSING)]).toEqual([3, 1]);
  });

  test("wears the cells that it flipped, though the line has been written since", () => {
    const { bench, finish } = timedDevice({ ...CANCELLATION, "cells.wear": "flips" });
    bench.write(0, 0, ZEROS.with(0, 0b011));
    bench.write(0, 0, ZEROS.with(0, 0b111));
    bench.read(0, 16, 1000);
    finish();
    expect([0, 1, 2, 3].map((cell) => bench.cells.wear.of(0, 0, cell))).toEqual([2, 2, 1, 0]);
    expect([bench.monitor.flipCount(Cause.pcmWrite), bench.wrongLines()]).toEqual([5, []]);
  });

  test("is paid for by its own cause, though a chore is under way", () => {
    const { bench, emulator } = timedDevice({ ...CANCELLATION, preset: "nvmain-pcm" });
    bench.write(0, 0);
    bench.read(0, 1, 400);
    emulator.clock.beginChore(Cause.leveling);
    emulator.drain();
    expect(bench.monitor.operationCount("pcmWrites", Cause.pcmWrite)).toBe(2);
  });

  test("costs a write's energy again, in a run whose baseline cancels too", async () => {
    const run = (settings) => {
      const small = { capacity: "1MiB", scheme: "none", leveler: "none", "workload.requests": 1000 };
      return runStudy(configOf({ ...small, ...settings }), { traces: [], baseline: true });
    };
    const [plain, { counters, energy, overhead, latency }] = [await run({}), await run(CANCELLATION)];
    const writeNj = (512 * (2.47 + 0.5 * 16.82)) / 1000;
    expect(latency.read.meanCycles).toBeLessThan(plain.latency.read.meanCycles);
    expect(energy.totalNj - plain.energy.totalNj).toBeCloseTo(counters["pcm.writeCancellations"] * writeNj, 6);
    expect(overhead).toMatchObject({ readCycles: 0, writeCycles: 0, slowdownPercent: 0 });
  });
});
