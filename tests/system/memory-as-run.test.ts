import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Random } from "../../emulator/random.js";
import { createMemory } from "../../lab/index.js";
import { drawHardware } from "../support/checked-runs.js";
import { scratch } from "../support/cli.js";
import { drawRequests, endsOf, HOSTS, playOn, runTrace, writeTrace } from "../support/hosts.js";

const { folder } = scratch();

const BARE = { scheme: "none", leveler: "none" };
const ROWS = { "pcm.rowBuffer.enabled": true };
const HELD = { ...ROWS, "pcm.rowBuffer.holdWrites": true };
const BREAKS = { "pcm.writePausing": true, "pcm.writeCancellation": true };
const cutAt = (at, afterCycles) => ({ at, fault: "power-cut", afterCycles, tear: at + 1 });
const CUTS = [cutAt(0, 900), cutAt(200, 0), cutAt(201, 4000), { at: 400, fault: "power-cut", afterCalls: 3 }];

const CASES = [
  ["the defaults", {}],
  ["a bare device", BARE],
  ["a bare device that pauses and cancels", { ...BARE, ...BREAKS }],
  ["row buffers", ROWS],
  ["row buffers and pausing", { ...ROWS, "pcm.writePausing": true }],
  ["writes that stay open to their end", { ...BARE, ...ROWS, ...BREAKS, "pcm.rowBuffer.writeDelayNs": 0 }],
  ["held writes", { ...HELD, "logic.journalSlots": 8 }],
  ["four channels with short queues", { "pcm.channels": 4, "pcm.readQueue": 2, "pcm.writeQueue": 2, ...BREAKS }],
  ["few slots", { "logic.requests": 2, "pcm.forwarding": true }],
  ["an aged device", { aged: "stress", scheme: "repram-dim1" }],
  ["a device that wears out", { capacity: "16KiB", "cells.meanEndurance": 8 }, { span: 2 ** 14 }],
  ["data", { leveler: "start-gap", "pcm.writeCancellation": true }, { hasData: true }],
  [
    "data that wears a faulty device out",
    { capacity: "16KiB", "cells.meanEndurance": 12 },
    { span: 2 ** 14, hasData: true },
    { faults: [{ fault: "stuck", address: 64, bit: 0 }] },
  ],
  ["power cuts", { aged: "average" }, {}, { faults: [...CUTS, { at: 300, fault: "dead-line", address: 64 }] }],
];

describe.each(CASES.map((each, seed) => [...Array.from({ length: 4 }, (_, at) => each[at]), seed]))(
  "with %s",
  async (_, own, load, scenario, seed) => {
    const settings = { capacity: "256KiB", ...own };
    const requests = drawRequests(seed, { count: 600, ...load });
    let expected: ReturnType<typeof runTrace>;

    test.each(Object.keys(HOSTS))("a host gets run's cycles and report, %s", async (name) => {
      expected ??= runTrace(writeTrace(join(folder, `${seed}.stl`), requests), settings, scenario);
      const { ends, report } = await expected;
      const record = join(folder, `${seed} ${name}.stl`);
      const memory = createMemory(settings, { scenario, record });
      expect(endsOf(playOn(memory, requests, HOSTS[name]))).toEqual(ends);
      expect({ ...memory.finish(), traces: [] }).toEqual({ ...report, traces: [] });
      if (name === "by nextCycle") expect((await runTrace(record, settings, scenario)).ends).toEqual(ends);
    });
  },
);

test("a recording has a request wait from when it had held writes start", async () => {
  // A device on which the queues fill with writes that wait for a held one's slot in the journal.
  const hardware = drawHardware(new Random(90));
  const settings = { capacity: "256KiB", scheme: "secded", leveler: "none", ...hardware };
  Object.assign(settings.pcm.rowBuffer, { enabled: true, holdWrites: true });
  const record = join(folder, "held.stl");
  const memory = createMemory(settings, { record });
  const ends = endsOf(playOn(memory, drawRequests(90, { count: 150, span: 2 ** 14 }), HOSTS["by nextCycle"]));
  memory.finish();
  expect((await runTrace(record, settings)).ends).toEqual(ends);
});
