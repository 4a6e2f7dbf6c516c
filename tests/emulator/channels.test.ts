import { describe, expect, test } from "vitest";
import { BankMap } from "../../emulator/timing/devices/bank-map.js";
import { timingOf } from "../../lab/config/timing.js";
import { describeController } from "../../lab/studies/describe/study.js";
import { runStudy } from "../../lab/studies/run/study.js";
import { writeRateOf } from "../../lab/traces/writes/write-rate.js";
import { configOf } from "../support/bench.js";
import { timedDevice } from "../support/timed-device.js";

const TWO = { "pcm.channels": 2 };

// In page 0 the even lines are in channel 0, and lines 0 and 32 share a bank.
describe("two channels: 150 cycles a read, 3,000 a write, and 15 a line on a bus", () => {
  test("each has its own bus and banks", () => {
    const { bench, latencies } = timedDevice(TWO);
    for (const line of [0, 1, 16, 33]) bench.read(0, line);
    expect(latencies()).toEqual([165, 165, 165 + 15, 150 + 165]);
  });

  test("a read waits for a place in its own channel's queue, and holds back those behind it", () => {
    const { bench, arrivals, finish } = timedDevice({ ...TWO, "pcm.readQueue": 1 });
    for (const line of [0, 2, 1]) bench.read(0, line);
    expect(arrivals).toEqual([0, 0, 150]);
    expect(finish().slice(1)).toEqual([
      { total: 315, queue: 150, pcmRead: 165 },
      { total: 165, pcmRead: 165 },
    ]);
  });

  test("each has its own write queue", () => {
    const { bench, arrivals, latencies } = timedDevice({ ...TWO, "pcm.writeQueue": 1 });
    for (const line of [0, 1, 2, 3]) bench.write(0, line);
    expect([arrivals, latencies()]).toEqual([
      [0, 0, 3015, 3015],
      [3015, 3015, 3015, 3015],
    ]);
  });

  // 240 to sense, 5 from the command to the data, 20 on the bus and 55 in the interface.
  test("with row buffers, each has its own open rows", () => {
    const { bench, emulator, latencies } = timedDevice({ ...TWO, preset: "nvmain-pcm" });
    for (const line of [0, 1, 2, 3]) bench.read(0, line);
    expect(latencies()).toEqual([320, 320, 340, 340]);
    expect(emulator.probes.rowCounts).toEqual({ hits: 2, misses: 2 });
  });
});

describe.each(["hashed", "row-bank-column"])("mapped %s", (mapping) => {
  const map = new BankMap(timingOf(configOf({ preset: "nvmain-pcm", "pcm.mapping": mapping, "pcm.channels": 4 })).pcm);

  test("consecutive lines, and one line of neighbouring pages, take every channel", () => {
    const steps = [0, 1, 2, 3];
    expect(steps.map((step) => map.channelOf(2 ** 27, 5 + step)).sort()).toEqual(steps);
    expect(steps.map((step) => map.channelOf(2 ** 27 + step, 5)).sort()).toEqual(steps);
  });

  test("every bank is used, and every buffered piece has 32 lines", () => {
    const [pieces, banks] = [new Map(), new Set()];
    for (let page = 0; page < 256; page++) {
      for (let line = 0; line < 64; line++) {
        const bank = `${map.channelOf(page, line)} ${map.bankOf(page, line)}`;
        const piece = `${bank} ${map.rowOf(page, line)}`;
        banks.add(bank);
        pieces.set(piece, (pieces.get(piece) ?? 0) + 1);
      }
    }
    expect([banks.size, new Set(pieces.values())]).toEqual([16, new Set([32])]);
  });
});

test.each([false, true])("two channels serve a saturated load 1.5 times as fast; row buffers: %s", async (enabled) => {
  const elapsed = async (channels) => {
    const workload = { requests: 1500, instructionsBetween: 0 };
    const config = configOf({ capacity: "4MiB", leveler: "none", workload, pcm: { channels, rowBuffer: { enabled } } });
    return (await runStudy(config, { traces: [] })).elapsedCycles;
  };
  expect((await elapsed(1)) / (await elapsed(2))).toBeGreaterThan(1.5);
});

test("the device's write limit and its description count every channel", () => {
  const config = configOf({ ...TWO, capacity: "4MiB", "pcm.readQueue": 8 });
  expect(writeRateOf(1, [], config).bytesPerSecond).toBeCloseTo((2 * 16 * 64 * 3e9) / 3015, 3);
  expect(describeController(config).pcm).toEqual({ channels: 2, banks: 32, readPlaces: 16, writePlaces: 64 });
});
