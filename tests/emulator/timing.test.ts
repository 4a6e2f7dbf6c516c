import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Core } from "../../emulator/host/core.js";
import { Calendar } from "../../emulator/timing/calendar.js";
import { DramChannel } from "../../emulator/timing/dram-channel.js";
import { DueTimes, NEVER } from "../../emulator/timing/due-times.js";
import { QueuePlaces } from "../../emulator/timing/queue-places.js";
import { timingOf } from "../../lab/config/timing.js";
import { Bench, configOf } from "../support/bench.js";

test("a calendar books the first gap, as a search cycle by cycle does", () => {
  const bookings = fc
    .constantFrom(300, 600)
    .chain((latest) => fc.array(fc.tuple(fc.nat(latest), fc.nat(19)), { maxLength: 60, size: "max" }));
  const property = fc.property(bookings, fc.integer({ min: 1, max: 8 }), (requests, leastCycles) => {
    const calendar = new Calendar(leastCycles);
    const busy = new Uint8Array(4000);
    for (const [earliest, moreCycles] of requests) {
      const cycles = leastCycles + moreCycles;
      let start = earliest;
      while (busy.subarray(start, start + cycles).includes(1)) start++;
      busy.fill(1, start, start + cycles);
      expect(calendar.firstGap(earliest, cycles)).toBe(start);
      expect(calendar.book(earliest, cycles)).toBe(start + cycles);
    }
  });
  fc.assert(property, { seed: 1 });
});

test("a calendar keeps recent bookings after forgetting old ones, past 2^32 cycles", () => {
  const calendar = new Calendar(10);
  for (let booking = 0; booking < 5000; booking++) calendar.book(2 ** 33 + 20 * booking, 10);
  expect(calendar.book(2 ** 33 + 20 * 4900, 10)).toBe(2 ** 33 + 20 * 4901);
});

test("queue places come free earliest first", () => {
  const property = fc.property(fc.array(fc.nat(1000), { maxLength: 80, size: "max" }), (cycles) => {
    const places = new QueuePlaces(7);
    const expected = new Array(7).fill(0);
    for (const cycle of cycles) {
      expect(places.take()).toBe(expected.sort((one, other) => one - other).shift());
      places.giveBack(cycle);
      expected.push(cycle);
    }
  });
  fc.assert(property, { seed: 1 });
});

test("the bank that is due first is the one that a search finds, the lowest on a tie", () => {
  const changes = fc.array(fc.tuple(fc.nat(63), fc.oneof(fc.nat(5), fc.constant(NEVER))), { size: "medium" });
  const property = fc.property(fc.constantFrom(1, 2, 16, 64), changes, (banks, changes) => {
    const due = new DueTimes(banks);
    const expected = new Array(banks).fill(NEVER);
    for (const [bank, cycle] of changes) {
      due.set(bank % banks, cycle);
      expected[bank % banks] = cycle;
      expect(due.firstBank).toBe(expected.indexOf(Math.min(...expected)));
      expect(due.of(due.firstBank)).toBe(Math.min(...expected));
    }
  });
  fc.assert(property, { seed: 1 });
});

describe("DDR3-1600 at 3 GHz: 42 cycles each to precharge, activate and read, and 15 a burst", () => {
  const channel = () => new DramChannel(timingOf(configOf()).dram);

  test("a closed row, a row hit and a row conflict", () => {
    const dram = channel();
    expect(dram.transfer(0, 64, 0)).toBe(42 + 42 + 15);
    expect(dram.transfer(64, 128, 1000)).toBe(1000 + 42 + 30);
    expect(dram.transfer(8 * 8192, 4, 2000)).toBe(2000 + 42 + 42 + 42 + 15);
  });

  test("two banks overlap and share the bus", () => {
    const dram = channel();
    expect([dram.transfer(0, 64, 0), dram.transfer(8192, 64, 0)]).toEqual([99, 114]);
  });

  test("a refresh every 23,400 cycles takes 480 and closes the row", () => {
    const dram = channel();
    dram.transfer(0, 64, 0);
    expect(dram.transfer(0, 64, 23_400 + 100)).toBe(23_400 + 480 + 99);
  });
});

describe("PCM banks: 150 cycles a read, 3,000 a write, and 15 a line on the bus", () => {
  // Lines 0, 16, 32 and 48 of a page share a bank.
  const bare = (settings) => new Bench({ scheme: "none", ...settings }, {});
  const latencyOfRead = (bench, line, at) => {
    bench.read(0, line, at);
    return bench.rig.emulator.clock.access.latency;
  };

  test("reads of different banks share only the bus, and reads of one bank take turns", () => {
    const bench = bare();
    expect([0, 1, 16].map((line) => latencyOfRead(bench, line, 0))).toEqual([165, 180, 315]);
    expect(bench.lastTiming).toEqual({ total: 315, queue: 150, pcmRead: 165 });
  });

  test("a read waits for a write that has begun, and goes ahead of one that has not", () => {
    const bench = bare();
    bench.write(0, 0);
    bench.write(0, 16);
    expect(latencyOfRead(bench, 32, 1000)).toBe(3015 - 1000 + 165);
    expect(bench.rig.emulator.drain()).toBe(3015 + 150 + 15 + 3015); // the second write lets the read off the bus first
  });

  test("a read goes between a write and its verify", () => {
    const bench = bare({ scheme: "fail-stop" });
    bench.write(0, 0);
    expect(latencyOfRead(bench, 16, 1000)).toBe(3015 - 1000 + 165);
    bench.rig.emulator.drain();
    expect(bench.lastTiming).toEqual({
      total: 3015 + 150 + 165,
      pcmWrite: 3015,
      verify: 150 + 165,
    });
  });

  test("at the high-water mark writes drain first", () => {
    const bench = bare({ pcm: { writeQueue: 8, drainFrom: 4, drainTo: 1 } });
    for (const line of [0, 16, 32, 48]) bench.write(0, line);
    expect(latencyOfRead(bench, 0, 1)).toBe(3 * 3015 - 1 + 165);
  });

  test("a full write queue holds the next request back", () => {
    const bench = bare({ pcm: { writeQueue: 2 } });
    for (const line of [0, 16, 32]) bench.write(0, line);
    bench.read(0, 1);
    expect(bench.rig.emulator.clock.access.arrival).toBe(3015);
  });

  test("a full read queue holds the next read back", () => {
    const bench = bare({ pcm: { readQueue: 2 } });
    for (const line of [0, 1, 2]) bench.read(0, line);
    expect(bench.rig.emulator.clock.access.arrival).toBe(165);
  });

  test("time past 2^32 cycles changes nothing", () => {
    const bench = bare();
    bench.write(0, 0, undefined, 2 ** 40);
    expect(latencyOfRead(bench, 16, 2 ** 40 + 1000)).toBe(3015 - 1000 + 165);
  });
});

describe("the core", () => {
  const core = () => new Core({ width: 4, window: 128 });

  test("runs four instructions a cycle, and overlaps the loads of one window", () => {
    const model = core();
    expect(model.execute(400)).toBe(100);
    model.load(1100);
    expect(model.execute(126)).toBe(131);
    model.load(1131);
    // The next instruction is the 128th after the first load, and enters when that retires.
    expect(model.execute(0)).toBe(1100);
  });

  test("agrees with a model that steps through every instruction", () => {
    const loads = fc.array(fc.tuple(fc.nat(200), fc.integer({ min: 1, max: 600 })), { maxLength: 30 });
    const property = fc.property(loads, (program) => {
      const model = core();
      const retired = [];
      let entered = -0.25;
      const enter = () => {
        entered = Math.max(entered + 0.25, retired.at(-128) ?? 0);
        return entered;
      };
      const retire = (done) => retired.push(Math.max(done, (retired.at(-1) ?? -0.25) + 0.25));
      for (const [others, latency] of program) {
        for (let instruction = 0; instruction < others; instruction++) retire(enter());
        const issue = Math.floor(enter());
        expect(model.execute(others)).toBe(issue);
        model.load(issue + latency);
        retire(issue + latency);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});
