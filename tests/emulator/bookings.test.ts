import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../emulator/random.js";
import { checkBookings, recordBookings } from "../support/bookings.js";
import { timedDevice } from "../support/timed-device.js";

const REQUESTS = 150;
const RUNS = 30;

const devices = (hasRowBuffers) =>
  fc.record({
    channels: fc.constantFrom(1, 2, 4),
    banks: fc.constantFrom(1, 2, 4),
    mapping: fc.constantFrom("hashed", "row-bank-column"),
    rowSize: fc.constant(512),
    writeNs: fc.constantFrom(7, 150, 1000),
    readQueue: fc.constantFrom(1, 4, 32),
    writeQueue: fc.constantFrom(1, 3, 8, 32),
    writePausing: fc.boolean(),
    writeCancellation: fc.boolean(),
    interruptions: fc.record({
      iterations: fc.constantFrom(1, 7, 8, 64),
      cancelBelow: fc.constantFrom(0.2, 0.75, 1),
      cancelLimit: fc.constantFrom(1, 4),
      readLimit: fc.constantFrom(1, 3, 32),
    }),
    rowBuffer: fc.record({ enabled: fc.constant(hasRowBuffers), size: fc.constant(256), holdWrites: fc.boolean() }),
  });

// Groups read several lines, mapping misses and spills book out of order, and a leveler posts reads and writes.
const controllers = fc.constantFrom(
  { scheme: "none" },
  { scheme: "secded", leveler: "start-gap" },
  { scheme: "repram-dim2", aged: "average", repram: { agedParity: "cold", spillCycles: 4000 } },
);

const loads = fc.record({ seed: fc.nat(), mostGap: fc.constantFrom(1, 400, 3000) });

function play({ bench }, { seed, mostGap }, writeShare) {
  const random = new Random(seed);
  const below = (bound) => (random.word() >>> 0) % bound;
  for (let request = 0, at = 2 ** 33; request < REQUESTS; request++, at += below(mostGap)) {
    if (below(100) < 100 * writeShare) bench.write(below(16), below(3), undefined, at);
    else bench.read(below(16), below(3), at);
  }
}

const total = (monitor, operation) =>
  monitor.causeNames.reduce((sum, _, cause) => sum + monitor.operationCount(operation, cause), 0);

test.each([false, true])("the bookings of any device keep every rule; row buffers: %s", (hasRowBuffers) => {
  const seen = { pause: 0, cancellation: 0 };
  const property = fc.property(devices(hasRowBuffers), controllers, loads, (pcm, controller, load) => {
    const device = timedDevice({ ...controller, pcm });
    const { rig, config, monitor } = device.bench;
    const record = recordBookings(rig);
    play(device, load, 0.4);
    device.bench.read(1, 1);
    const forecast = rig.emulator.clock.access.completion;
    const timings = device.finish();

    const { broken, counts } = checkBookings(record, config);
    const cancellation = monitor.count("pcm.writeCancellations");
    const [reads, writes] = [total(monitor, "pcmReads"), total(monitor, "pcmWrites") - cancellation];
    const pause = monitor.count("pcm.writePauses");
    expect([broken, counts]).toEqual([[], { reads, writes, transfers: reads + writes, pause, cancellation }]);
    const summing = timings.filter(({ total, ...causes }) => total === Object.values(causes).reduce((a, b) => a + b));
    expect(summing.length).toBe(REQUESTS + 1);
    if (!pcm.rowBuffer.holdWrites) expect(device.arrivals.at(-1) + timings.at(-1).total).toBe(forecast);
    seen.pause += pause;
    seen.cancellation += cancellation;
  });
  fc.assert(property, { seed: 1, numRuns: RUNS });
  expect(Math.min(seen.pause, seen.cancellation)).toBeGreaterThan(50);
});

// Writes are long here. Where the bus is the limit, the banks may take it in another order.
test("without reads, a device that could interrupt its writes times them as one that cannot", () => {
  const property = fc.property(devices(false), fc.constantFrom("none", "secded"), loads, (pcm, scheme, load) => {
    const [plain, pausing] = [false, true].map((writePausing) => {
      const device = timedDevice({ scheme, pcm: { ...pcm, writeNs: 1000, writePausing, writeCancellation: false } });
      play(device, load, 1);
      return [device.latencies(), device.arrivals];
    });
    expect(pausing).toEqual(plain);
  });
  fc.assert(property, { seed: 1, numRuns: RUNS });
});
