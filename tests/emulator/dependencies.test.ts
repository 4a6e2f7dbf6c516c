import { describe, expect, test } from "vitest";
import { Cause } from "../../hal/causes.js";
import { describeController } from "../../lab/studies/describe/study.js";
import { Bench, configOf, ZEROS } from "../support/bench.js";
import { parityGroup } from "../support/scenes.js";
import { timedDevice, watchTimings } from "../support/timed-device.js";

// Worked out by hand from the defaults, at 3 GHz. A DRAM access takes 42 to its data in an open row, 42 more in a
// closed bank, and 15 a burst. A journal record is two bursts. Lines 0 and 16 of a page share a PCM bank.
const RECORD = 42 + 42 + 30;
const RECORD_IN_OPEN_ROW = 42 + 30;
const WORD_IN_OPEN_ROW = 42 + 15;
const VERIFIED = 3015 + 165;

/** A parity group on an idle device, with nothing in the mapping cache and every DRAM row closed. */
function coldGroup(settings = {}) {
  const bench = parityGroup(settings, {});
  bench.rig.powerCycle();
  const start = (Math.floor(bench.rig.emulator.drain() / 23_400) + 2) * 23_400 + 1000;
  return { start, ...watchTimings(bench) };
}

describe("operations on one line keep their order", () => {
  test("the second of two writes waits until the first is verified and out of the journal", () => {
    const { bench, finish } = timedDevice({ scheme: "secded" });
    bench.write(0, 0);
    bench.write(0, 0);
    const first = RECORD + VERIFIED;
    expect(finish()).toEqual([
      { total: first, journal: RECORD, pcmWrite: 3015, verify: 165 },
      {
        total: first + WORD_IN_OPEN_ROW + RECORD_IN_OPEN_ROW + VERIFIED,
        ordering: first + WORD_IN_OPEN_ROW,
        journal: RECORD_IN_OPEN_ROW,
        pcmWrite: 3015,
        verify: 165,
      },
    ]);
  });

  test.each([
    ["of the same page", 0],
    ["of another member of its group", 1],
  ])("a write that waits for its mapping is not overtaken by one to the line %s", (_, page) => {
    const { bench, start, latencies } = coldGroup();
    bench.write(0, 0, undefined, start);
    bench.write(page, 0, undefined, start);
    const [first, second] = latencies();
    // Its record follows the first one's last word; then come its parity, in the journal and in the buffer.
    expect(second - first).toBe(3 * WORD_IN_OPEN_ROW + RECORD_IN_OPEN_ROW + VERIFIED);
  });

  test("a read of a queued line waits for the write, and one of another line does not", () => {
    const { bench, finish } = timedDevice();
    bench.write(0, 0);
    bench.read(0, 0);
    bench.read(0, 16);
    // The other read has the bank until 150 and the bus until 165.
    expect(finish().slice(1)).toEqual([
      { total: 165 + 3015 + 165, ordering: 165 + 3015, pcmRead: 165 },
      { total: 165, pcmRead: 165 },
    ]);
  });

  test("a write waits for an earlier read of its line, though a drain would put it first", () => {
    const { bench, latencies } = timedDevice({ pcm: { drainFrom: 1, drainTo: 0 } });
    for (const line of [16, 0]) bench.read(0, line);
    bench.write(0, 0);
    expect(latencies()).toEqual([165, 315, 315 + 3015]);
  });
});

describe("nothing is used before it has arrived", () => {
  test("a hit on a mapping waits for the miss that brings it", () => {
    const { bench, start, finish } = coldGroup();
    bench.read(0, 0, start);
    bench.read(0, 1, start + 100);
    expect(finish().map(({ mappingMiss }) => mappingMiss)).toEqual([500, 400]);
  });

  test("a hit in the read buffer waits for the line", () => {
    const { bench, start, latencies } = coldGroup({ "repram.readBuffer.lines": 4 });
    bench.read(0, 0, start);
    bench.read(0, 0, start);
    expect(latencies()).toEqual([720, 722]);
  });

  test("a write waits for its journal record, so a slow DRAM slows it", () => {
    const { bench, finish } = timedDevice({ scheme: "secded", "dram.burstNs": 500 });
    bench.write(0, 0);
    expect(finish()[0].journal).toBe(42 + 42 + 2 * 1500);
  });

  test("a move's write waits for its read, and the host's write for the move to be on record", () => {
    const { bench, finish } = timedDevice({ leveler: "start-gap", "leveling.startGap.interval": 1 });
    bench.write(0, 0);
    bench.write(0, 1, undefined, 10_000);
    const leveling = 1 + 165 + 3015 + 2;
    expect(finish()[1]).toEqual({ total: leveling + 99 - 2 + 3015, leveling: leveling + 99 - 2, pcmWrite: 3015 });
  });

  test("DSA looks a chunk up before it moves it", () => {
    const settings = { leveler: "dsa", leveling: { cycles: 1000, chunkSize: 64, "dsa.threshold": 1 } };
    const { bench, arrivals } = timedDevice(settings);
    for (const at of [0, 10_000]) bench.write(0, 0, undefined, at);
    bench.read(1, 0, 10_000);
    expect(arrivals[2]).toBe(10_000 + 1000 + 1 + 165);
  });

  test("a move keeps other requests out of the logic until its write is queued", () => {
    const { bench, arrivals } = timedDevice({ leveler: "start-gap", "leveling.startGap.interval": 1 });
    bench.write(0, 0);
    bench.write(0, 1, undefined, 10_000);
    bench.read(0, 2, 10_000);
    expect(arrivals).toEqual([0, 10_000, 10_000 + 1 + 165]);
  });
});

describe("what overlaps has hardware behind it", () => {
  test("with one journal slot, a write waits for the one before", () => {
    const { bench, finish } = timedDevice({ scheme: "secded", "logic.journalSlots": 1 });
    for (const line of [0, 1]) bench.write(0, line);
    expect(finish()[1]).toMatchObject({
      journalSlot: RECORD + VERIFIED + WORD_IN_OPEN_ROW,
      journal: RECORD_IN_OPEN_ROW,
    });
  });

  test("with two, they are a record apart", () => {
    const { bench, latencies } = timedDevice({ scheme: "secded", "logic.journalSlots": 2 });
    for (const line of [0, 1]) bench.write(0, line);
    expect(latencies()).toEqual([RECORD + VERIFIED, RECORD + 30 + VERIFIED]);
  });

  test.each([
    [1, 500],
    [2, undefined],
  ])("with %i slots for misses, the second waits %s", (misses, missSlot) => {
    const { bench, start, finish } = coldGroup({ "logic.misses": misses });
    bench.read(0, 0, start);
    bench.read(1, 2, start);
    expect(finish()[1].missSlot).toBe(missSlot);
  });

  test("a read keeps its request slot until its data is there, and a write until it is queued", () => {
    const { bench, arrivals, finish } = timedDevice({ scheme: "secded", "logic.requests": 1 });
    bench.read(0, 0);
    bench.write(0, 1);
    bench.read(0, 2);
    expect(finish().map(({ requestSlot }) => requestSlot)).toEqual([undefined, 165, RECORD]);
    expect(arrivals).toEqual([0, 0, 165]);
  });

  test.each([2, 4])("a move has %i lines under way", (moveLines) => {
    const settings = { leveler: "page-swap", "leveling.pageSwap.interval": 1, pcm: { pageSize: 256, banks: 64 } };
    const { bench, finish } = timedDevice({ ...settings, "logic.moveLines": moveLines });
    bench.write(0, 0);
    bench.write(0, 1, undefined, 10_000);
    // A swap is two copies of four lines. Each round is a read and a write, and the rest takes less than a round.
    expect(Math.floor(finish()[1].leveling / (165 + 3015))).toBe((2 * 4) / moveLines);
  });

  test("describe counts their memory", () => {
    const logic = { requests: 3, misses: 5, journalSlots: 7, moveLines: 9 };
    const { blocks } = describeController(configOf({ capacity: "1MiB", logic })).sram;
    const entriesOf = (name) => blocks.find((block) => block.name === name).entries;
    const names = ["logic.requests", "repram.mappingCaches.missSlots", "journal.heldRecords", "logic.moveLines"];
    expect(names.map(entriesOf)).toEqual([3, 5, 7 + 4, 9]);
  });
});

test("a write is held from its arrival, while its record is written", () => {
  const timing = (scheme) => {
    const { bench, finish } = timedDevice({ scheme, "pcm.writeHoldNs": 100 });
    bench.write(0, 0);
    return finish()[0];
  };
  expect(timing("none")).toEqual({ total: 300 + 3015, queue: 300, pcmWrite: 3015 });
  expect(timing("secded")).toEqual({
    total: 300 + VERIFIED,
    journal: RECORD,
    queue: 300 - RECORD,
    pcmWrite: 3015,
    verify: 165,
  });
});

describe("loops take cycles", () => {
  const cyclesOf = (cause, settings, play) =>
    [5000, 10_000].map((turnCycles) => {
      const bench = new Bench({ ...settings, logic: { turnCycles }, "dram.refreshNs": 0, "dram.activateNs": 0 }, {});
      let cycles = 0;
      bench.rig.emulator.clock.observer = {
        completed({ cyclesByCause }) {
          cycles += cyclesByCause[cause];
        },
      };
      play(bench);
      bench.rig.emulator.drain();
      return cycles;
    });

  test("matching takes a turn for each trial and each line that it compares", () => {
    const small = { capacity: "2KiB", pcm: { pageSize: 256 }, "dram.prechargeNs": 0 };
    const turns = (pages) =>
      cyclesOf(Cause.recycling, small, (bench) => {
        for (let page = 0; page < pages; page++) {
          bench.breakByte(page, 1, 10 * page);
          bench.rig.emulator.drain();
        }
      }).reduce((fast, slow) => Math.round((slow - fast) / 5000));
    // Each page has a turn for its reserve page, and one for each line of its copy and its test. The third page reads its
    // own four vectors, tries two pages against them, takes one from the shortlist to try, and has its group built.
    expect([turns(2), turns(3)]).toEqual([2 * 9, 3 * 9 + 4 + 3 * (1 + 4) + 1 + 4]);
  });

  test("the search for the least worn segment takes a turn for each place", () => {
    const settings = { scheme: "none", leveler: "segment-swap", "leveling.segmentSwap.threshold": 1 };
    const [fast, slow] = cyclesOf(Cause.leveling, { ...settings, capacity: "4KiB", "dram.prechargeNs": 0 }, (bench) => {
      bench.write(0, 0);
      bench.write(0, 1, undefined, 1e6);
    });
    // Eight segments and the gap, and two copies of eight lines.
    expect(Math.round((slow - fast) / 5000)).toBe(9 + 2 * 8);
  });
});

describe("a write that changes no cell", () => {
  const twice = (settings) => {
    const { bench, latencies } = timedDevice(settings);
    for (const at of [0, 10_000]) bench.write(0, 0, ZEROS.with(3, 7), at);
    return latencies();
  };

  test("ends once the line has been sensed, where wear follows real flips", () => {
    expect(twice({ "cells.wear": "flips" })).toEqual([3015, 15 + 150]);
    expect(twice({ "cells.wear": "flips", "pcm.endsUnchangedWrites": false })).toEqual([3015, 3015]);
    expect(twice({})).toEqual([3015, 3015]);
  });

  test("is not one that only a stuck cell refuses", () => {
    const { bench, latencies } = timedDevice({ "cells.wear": "flips" });
    bench.stick(0, 0, [0]);
    bench.write(0, 0, ZEROS.with(0, 1));
    expect(latencies()).toEqual([3015]);
  });
});
