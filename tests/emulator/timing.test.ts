import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Core } from "../../emulator/host/core.js";
import { AddressOrder } from "../../emulator/timing/address-order.js";
import { DramChannel } from "../../emulator/timing/devices/dram-channel.js";
import { Events, NEVER } from "../../emulator/timing/events.js";
import { Step } from "../../emulator/timing/step.js";
import { timingOf } from "../../lab/config/timing.js";
import { configOf } from "../support/bench.js";
import { timedDevice } from "../support/timed-device.js";

test("events come by cycle and then by rank, as a sort has them, also when some have run meanwhile", () => {
  const move = fc.record({ delay: fc.nat(20), runsOne: fc.boolean() });
  const property = fc.property(fc.array(move, { maxLength: 80, size: "max" }), fc.nat(80), (moves, turn) => {
    const events = new Events(2 ** 40, () => expect.unreachable());
    const planned = [];
    let seen = [];
    const runOne = () => {
      events.runNext();
      expect(seen).toEqual(planned.sort((one, other) => one[0] - other[0] || one[1] - other[1]).shift());
    };
    for (const [index, { delay, runsOne }] of moves.entries()) {
      const [cycle, rank] = [events.now + delay, (index + turn) % moves.length];
      planned.push([cycle, rank]);
      events.schedule({ act: () => (seen = [events.now, rank]) }, cycle, rank);
      if (runsOne) runOne();
    }
    while (planned.length > 0) runOne();
    expect(events.nextAt).toBe(NEVER);
  });
  fc.assert(property, { seed: 1 });
});

test("a step follows, directly or through others, exactly the earlier ones that conflict with it", () => {
  const use = fc.record({ address: fc.nat(40), length: fc.integer({ min: 1, max: 8 }), isWrite: fc.boolean() });
  const conflict = (one, other) =>
    (one.isWrite || other.isWrite) &&
    one.address < other.address + other.length &&
    other.address < one.address + one.length;
  const property = fc.property(fc.array(use, { maxLength: 30, size: "max" }), (uses) => {
    const before = new Map();
    const order = new AddressOrder(8, (step, earlier) => {
      expect(conflict(step, earlier)).toBe(true);
      for (const other of [earlier, ...before.get(earlier)]) before.get(step).add(other);
    });
    for (const each of uses) {
      const step = new Step(undefined);
      const conflicting = [...before.keys()].filter((other) =>
        conflict(other, { ...each, address: 2 ** 40 + each.address }),
      );
      before.set(step, new Set());
      order.orderBehind(Object.assign(step, each, { address: 2 ** 40 + each.address }));
      order.add(step);
      expect(conflicting.every((other) => before.get(step).has(other))).toBe(true);
    }
  });
  fc.assert(property, { seed: 1 });
});

describe("DDR3-1600 at 3 GHz: 42 cycles each to precharge, activate and read, and 15 a burst", () => {
  function channel() {
    const dram = new DramChannel(timingOf(configOf()).dram);
    return (address, bytes, now) => dram.serve({ address: address / 4, length: bytes / 4 }, now);
  }

  test("a closed row, a row hit and a row conflict", () => {
    const transfer = channel();
    expect(transfer(0, 64, 0)).toBe(42 + 42 + 15);
    expect(transfer(64, 128, 1000)).toBe(1000 + 42 + 30);
    expect(transfer(8 * 8192, 4, 2000)).toBe(2000 + 42 + 42 + 42 + 15);
  });

  test("two banks overlap and share the bus", () => {
    const transfer = channel();
    expect([transfer(0, 64, 0), transfer(8192, 64, 0)]).toEqual([99, 114]);
  });

  test("a refresh every 23,400 cycles takes 480 and closes the row", () => {
    const transfer = channel();
    transfer(0, 64, 0);
    expect(transfer(0, 64, 23_400 + 100)).toBe(23_400 + 480 + 99);
  });
});

describe("PCM banks: 150 cycles a read, 3,000 a write, and 15 a line on the bus", () => {
  // Lines 0, 16, 32 and 48 of a page share a bank.
  test("reads of different banks share only the bus, and reads of one bank take turns", () => {
    const { bench, finish } = timedDevice();
    for (const line of [0, 1, 16]) bench.read(0, line);
    expect(finish()).toEqual([
      { total: 165, pcmRead: 165 },
      { total: 180, queue: 15, pcmRead: 165 },
      { total: 315, queue: 150, pcmRead: 165 },
    ]);
  });

  test("a read waits for a write that has begun, and goes ahead of one that has not", () => {
    const { bench, latencies } = timedDevice();
    for (const line of [0, 16]) bench.write(0, line);
    bench.read(0, 32, 1000);
    // The second write lets the read off the bus first.
    expect(latencies()).toEqual([3015, 3015 + 150 + 15 + 3015, 3015 - 1000 + 165]);
  });

  test("a read goes between a write and its verify", () => {
    const { bench, finish } = timedDevice({ scheme: "fail-stop" });
    bench.write(0, 0);
    bench.read(0, 16, 1000);
    expect(finish()).toEqual([
      { total: 114 + 3015 + 150 + 165, journal: 114, pcmWrite: 3015, verify: 150 + 165 },
      { total: 114 + 3015 - 1000 + 165, queue: 114 + 3015 - 1000, pcmRead: 165 },
    ]);
  });

  test("at the high-water mark writes drain first", () => {
    const { bench, latencies } = timedDevice({ pcm: { writeQueue: 8, drainFrom: 4, drainTo: 1 } });
    for (const line of [0, 16, 32, 48]) bench.write(0, line);
    bench.read(1, 15, 1);
    expect(latencies().at(-1)).toBe(3 * 3015 - 1 + 165);
  });

  test("a full write queue holds the next write back, and the requests behind it", () => {
    const { bench, arrivals } = timedDevice({ pcm: { writeQueue: 2 } });
    for (const line of [0, 16, 32]) bench.write(0, line);
    bench.read(0, 1);
    expect(arrivals).toEqual([0, 0, 3015, 3015]);
  });

  test("a full read queue holds the next read back", () => {
    const { bench, arrivals } = timedDevice({ pcm: { readQueue: 2 } });
    for (const line of [0, 1, 2]) bench.read(0, line);
    expect(arrivals).toEqual([0, 0, 150]);
  });

  test("time past 2^32 cycles changes nothing", () => {
    const { bench, latencies } = timedDevice();
    bench.write(0, 0, undefined, 2 ** 40);
    bench.read(0, 16, 2 ** 40 + 1000);
    expect(latencies()).toEqual([3015, 3015 - 1000 + 165]);
  });
});

describe("the core", () => {
  const core = () => new Core({ width: 4, window: 128 });

  test("runs four instructions a cycle, and overlaps the loads of one window", () => {
    const model = core();
    expect(model.execute(400)).toBe(100);
    const first = model.load();
    expect(model.execute(126)).toBe(131);
    model.loadDone(model.load(), 1131);
    // The next instruction is the 128th after the first load, and enters when that retires.
    expect(model.execute(0)).toBe(NEVER);
    model.loadDone(first, 1100);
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
        model.loadDone(model.load(), issue + latency);
        retire(issue + latency);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});
