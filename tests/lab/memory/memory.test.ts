import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { defineLeveler } from "../../../firmware/index.js";
import { createMemory, InputError, inspect, lifetime, run, wear } from "../../../lab/index.js";
import { scratch } from "../../support/cli.js";
import { drawRequests, HOSTS, playOn } from "../../support/hosts.js";

const { folder, file } = scratch();
const PLAIN = { capacity: "256KiB", scheme: "secded", leveler: "none" };
const BARE = { ...PLAIN, scheme: "none" };
const bytes = (...values) => Uint8Array.from(values);
const ends = (completions) => completions.map(({ id, cycle }) => [id, cycle]);
const readNow = (memory, address, length) => {
  memory.enqueue({ id: 999, address, length });
  return memory.advanceTo(Infinity).find(({ id }) => id === 999);
};

// The cycles are those of docs/timing.md, for an idle device.
describe("time", () => {
  test.each([
    [PLAIN, false, 165],
    [PLAIN, true, 3294],
    [BARE, true, 3015],
  ])("a completion is handed out in its very cycle", (settings, write, latency) => {
    const memory = createMemory(settings);
    expect(memory.submit({ id: 7, cycle: 120, address: 4096, write })).toBe(true);
    expect(memory.advanceTo(119 + latency)).toEqual([]);
    expect(memory.nextCycle).toBe(120 + latency);
    expect(ends(memory.advanceTo(120 + latency))).toEqual([[7, 120 + latency]]);
    expect([memory.nextCycle, memory.outstanding, memory.advanceTo(10 ** 12)]).toEqual([Infinity, 0, []]);
  });

  test("a read that answers a completion goes before a write that has waited for the bank", () => {
    const memory = createMemory({ ...BARE, "pcm.banks": 1 });
    for (const id of [0, 1]) memory.submit({ id, cycle: 0, address: 64 * id, write: true });
    expect(ends(memory.advanceUntilCompletion())).toEqual([[0, 3015]]);
    expect(memory.submit({ id: 0, address: 128 })).toBe(true);
    expect(ends(memory.advanceTo(Infinity))).toEqual([
      [0, 3015 + 165],
      [1, 3015 + 150 + 15 + 3015],
    ]);
  });

  test("so is that of a stage of your own, whose request ends with a turn of a loop", () => {
    const looping = defineLeveler({
      name: "looping",
      create: ({ clock }, frames) => ({
        boot() {},
        read: (page, line, into) => frames.read(page, line, into),
        write(page, line, from) {
          clock.beginOverlap();
          clock.nextTurn();
          const status = frames.write(page, line, from);
          clock.endOverlap();
          return status;
        },
      }),
    });
    const memory = createMemory({ capacity: "256KiB", scheme: "none" }, { stages: [looping] });
    memory.submit({ id: 0, address: 0, write: true });
    expect([memory.advanceTo(3014), ends(memory.advanceTo(3015))]).toEqual([[], [[0, 3015]]]);
  });

  test("nextCycle passes over what happens inside", () => {
    const memory = createMemory({ ...PLAIN, scheme: "repram-dim2" });
    memory.submit({ id: 0, address: 0, write: true });
    expect(memory.nextCycle).toBeGreaterThanOrEqual(3015 + 165);
    memory.submit({ id: 1, address: 64 });
    expect(memory.nextCycle).toBe(168);
  });

  test("a refused request leaves nothing behind, and the host is woken when there is room", () => {
    const memory = createMemory({ ...BARE, "pcm.readQueue": 1 });
    expect([0, 1].map((id) => memory.submit({ id, cycle: 0, address: 64 * id }))).toEqual([true, false]);
    expect([memory.outstanding, memory.nextCycle]).toEqual([1, 150]);
    expect([memory.advanceUntilCompletion(100), memory.now]).toEqual([[], 100]);
    expect([memory.advanceUntilCompletion(), memory.now]).toEqual([[], 150]);
    expect(memory.submit({ id: 1, address: 64 })).toBe(true);
    expect(memory.enqueue({ id: 2, address: 128 })).toBe(300);
    expect([memory.now, memory.submit({ id: 3, address: 0, write: true })]).toEqual([150, false]);
    expect(memory.finish().requests).toMatchObject({ reads: 3, writes: 0, completed: 3 });
  });

  test("a host that gives a refused request up is not woken for it for ever", () => {
    const memory = createMemory({ ...BARE, "pcm.readQueue": 1 });
    for (const id of [0, 1]) memory.submit({ id, address: 64 * id });
    const stops = [];
    for (; memory.nextCycle !== Infinity && stops.length < 9; stops.push(memory.now))
      memory.advanceTo(memory.nextCycle);
    expect(stops).toEqual([150, 151, 165]);
  });

  test("a refused read is not forgotten when a write is taken", () => {
    const memory = createMemory({ ...BARE, "pcm.readQueue": 1 });
    const taken = [false, false, true].map((write, id) => memory.submit({ id, address: 64 * id, write }));
    expect([taken, memory.advanceUntilCompletion(), memory.now]).toEqual([[true, false, true], [], 150]);
  });

  test("held writes start only when the host waits with no limit", () => {
    const memory = createMemory({ ...BARE, "pcm.rowBuffer": { enabled: true, holdWrites: true } });
    memory.submit({ id: 0, address: 0, write: true });
    expect([memory.advanceUntilCompletion(10 ** 6), memory.nextCycle]).toEqual([[], Infinity]);
    expect(ends(memory.advanceUntilCompletion())).toEqual([[0, 10 ** 6 + 150 + 30 + 15 + 3000]]);
    expect(memory.advanceUntilCompletion()).toEqual([]);
  });

  test("cycles and addresses may pass 2^32", () => {
    const memory = createMemory({ ...PLAIN, capacity: "16GiB" });
    const [cycle, address] = [2 ** 50, 2 ** 33 + 61];
    memory.submit({ id: 2 ** 40, cycle, address, write: true, data: bytes(1, 2, 3, 4, 5) });
    memory.submit({ id: 0, cycle: cycle + 10 ** 5, address: address + 1 });
    const [, read] = memory.advanceTo(2 ** 52);
    expect([read.cycle - cycle, ...read.data.slice(60)]).toEqual([10 ** 5 + 165, 0, 1, 2, 3]);
  });
});

describe("debug access", () => {
  test("agrees with a plain array, among timed writes", () => {
    const memory = createMemory(PLAIN);
    const shadow = new Uint8Array(2 ** 14);
    for (const request of drawRequests(5, { count: 400, span: shadow.length, longShare: 0.8, hasData: true })) {
      const { id, address, length, data } = request;
      if (data && id % 2) memory.poke(address, data);
      else memory.enqueue(request);
      if (data) shadow.set(data, address);
      else
        expect(Buffer.compare(memory.peek(address, length).data, shadow.subarray(address, address + length))).toBe(0);
    }
    expect(Buffer.compare(readNow(memory, 0, shadow.length).data, shadow)).toBe(0);
  });

  test("changes no cycle and no count", () => {
    const requests = drawRequests(3, { count: 300, hasData: true });
    const [plain, watched] = [false, true].map((isWatched) => {
      const memory = createMemory({ capacity: "256KiB", aged: "stress", "repram.readBuffer.lines": 8 });
      const completions = playOn(memory, requests, (host, request) => {
        HOSTS["by completions"](host, request);
        if (isWatched) memory.poke(request.address, memory.peek(request.address, request.length).data);
      });
      return { completions, report: memory.finish() };
    });
    expect(watched).toEqual(plain);
  });

  test("keeps its place in the order of requests", () => {
    const memory = createMemory(PLAIN);
    memory.submit({ id: 0, address: 62, write: true, data: bytes(1, 1, 1, 1) });
    memory.submit({ id: 1, address: 62, length: 4 });
    memory.poke(61, bytes(2, 2, 2, 2), bytes(1, 0, 255, 1));
    memory.submit({ id: 2, address: 61, length: 5 });
    memory.submit({ id: 3, address: 63, write: true, data: bytes(3, 3), mask: bytes(0, 1) });
    expect(memory.peek(60, 7)).toEqual({ status: "ok", data: bytes(0, 2, 1, 2, 3, 1, 0) });
    const reads = memory.advanceTo(Infinity).filter(({ data }) => data);
    expect(reads.map(({ data }) => [...data])).toEqual([
      [1, 1, 1, 1],
      [2, 1, 2, 2, 1],
    ]);
  });
});

describe("faults", () => {
  test("a damaged line is reported, and a write of part of it does not pass it off as sound", () => {
    const memory = createMemory(PLAIN);
    memory.inject({ fault: "flip", address: 64, bit: [0, 1] });
    memory.submit({ id: 0, address: 100, write: true, data: bytes(1) });
    expect(memory.advanceUntilCompletion()[0].status).toBe("uncorrectable");
    expect([memory.peek(64, 1).status, readNow(memory, 64, 1).status]).toEqual(["uncorrectable", "uncorrectable"]);
    expect(memory.finish().faults).toEqual({ injected: 1, notReached: 0, powerCuts: 0 });
  });

  test("with no protection, the host gets what the cells hold, and the report says that it was wrong", () => {
    const memory = createMemory(BARE);
    memory.inject({ fault: "flip", address: 0, bit: 3 });
    memory.submit({ id: 0, address: 1, write: true, data: bytes(5) });
    expect(readNow(memory, 0, 2).data).toEqual(bytes(8, 5));
    expect(memory.finish().integrity.wrongReads).toBe(1);
  });

  test("a cut spares what completes in its cycle, and has the rest made again", () => {
    const memory = createMemory(PLAIN, { powerCuts: true });
    const data = bytes(1, 2, 3);
    memory.submit({ id: 0, address: 0 });
    memory.submit({ id: 1, address: 64, write: true, data });
    data.fill(9);
    expect(ends(memory.advanceTo(165))).toEqual([[0, 165]]);
    expect(memory.cutPower()).toBe(165);
    expect(memory.advanceUntilCompletion()[0].cycle).toBeGreaterThan(2 * 165 + 3294);
    expect(readNow(memory, 64, 3).data).toEqual(bytes(1, 2, 3));
    const { faults, requests, breakdown } = memory.finish();
    expect([faults.powerCuts, requests.writes, breakdown.write.boot > 0]).toEqual([1, 1, true]);
  });

  test("a cut among work in flight needs the option", () => {
    const memory = createMemory(PLAIN);
    memory.submit({ id: 0, address: 0, write: true });
    expect(() => memory.cutPower(50)).toThrow("option powerCuts");
    expect(() => memory.inject({ fault: "power-cut", afterCycles: 5 })).toThrow("option powerCuts");
    memory.advanceTo(10 ** 4);
    expect(memory.cutPower()).toBe(10 ** 4);
    memory.advanceTo(10 ** 4 + 1);
    expect(memory.finish().faults.powerCuts).toBe(1);
  });
});

describe("a mistake is named, and loses nothing", () => {
  const sound = { id: 2, cycle: 900, address: 0 };
  const write = { ...sound, write: true };
  test.each([
    [(memory) => memory.submit({ ...sound, cycle: 99 }), "time cannot go backwards, from cycle 100 to cycle 99"],
    [(memory) => memory.advanceTo(99), "time cannot go backwards"],
    [(memory) => memory.advanceUntilCompletion(99), "time cannot go backwards"],
    [(memory) => memory.cutPower(99), "time cannot go backwards"],
    [(memory) => memory.enqueue({ ...sound, id: 1 }), "id 1 is in use"],
    [(memory) => memory.submit({ ...sound, address: 2 ** 18 }), "past the capacity of 256 KiB"],
    [(memory) => memory.submit({ ...sound, address: 2 ** 18 - 1, length: 2 }), "past the capacity"],
    [(memory) => memory.peek(2 ** 18, 1), "past the capacity"],
    [(memory) => memory.poke(2 ** 18, bytes(1)), "past the capacity"],
    [(memory) => memory.inject({ fault: "dead-line", address: 2 ** 18 }), "past the capacity"],
    [(memory) => memory.submit(), "a request must be an object"],
    [(memory) => memory.submit({ ...sound, isWrite: true }), "not 'isWrite'"],
    [(memory) => memory.submit({ ...sound, id: "a" }), "id must be a whole number"],
    [(memory) => memory.submit({ ...sound, address: 64n }), "not the bigint 64"],
    [(memory) => memory.submit({ ...sound, cycle: 100.5 }), "cycle must be a whole number"],
    [(memory) => memory.submit({ ...sound, cycle: Infinity }), "cycle must be a whole number"],
    [(memory) => memory.advanceTo(), "cycle must be a whole number"],
    [(memory) => memory.advanceTo(2 ** 52 + 1), "at most 2^52"],
    [(memory) => memory.submit({ ...sound, length: -1 }), "length must be a whole number"],
    [(memory) => memory.submit({ ...sound, write: 1 }), "write must be true or false"],
    [(memory) => memory.submit({ ...sound, data: bytes(1) }), "only a write has data"],
    [(memory) => memory.submit({ ...write, data: [1] }), "data must be a Uint8Array"],
    [(memory) => memory.submit({ ...write, data: bytes(1), length: 2 }), "length must be that of the data"],
    [(memory) => memory.submit({ ...write, data: bytes(1), mask: bytes(1, 1) }), "mask must have the data's length"],
  ])("%#: %s", (mistake, message) => {
    const memory = createMemory(PLAIN);
    memory.submit({ id: 1, cycle: 100, address: 0 });
    expect(() => mistake(memory)).toThrow(InputError);
    expect(() => mistake(memory)).toThrow(message);
    expect([memory.now, ends(memory.advanceTo(Infinity))]).toEqual([100, [[1, 265]]]);
  });

  test.each([
    [{}, { recording: "a" }, 'unknown option "recording"'],
    [{}, { powerCuts: 1 }, "powerCuts must be true or false"],
    [{}, { record: folder }, "cannot write"],
    [{}, { record: join(file("plain", ""), "below") }, "cannot write"],
    [{}, { record: join(folder, "a.xz") }, "only with gzip"],
    [{ "os.model": "linux" }, {}, "os.model must be none"],
  ])("at the start: %o %o", (settings, options, message) => {
    expect(() => createMemory({ ...PLAIN, ...settings }, options)).toThrow(message);
  });

  test("after the end", () => {
    const { submit, advanceTo, finish } = createMemory(PLAIN);
    expect(finish().requests.completed).toBe(0);
    for (const call of [() => submit(sound), () => advanceTo(1), finish]) expect(call).toThrow("has finished");
  });
});

describe("a recording", () => {
  test.runIf(existsSync("/dev/full"))(
    "that cannot be written stops the memory, or leaves the report with the error",
    () => {
      const [long, short] = [0, 1].map(() => createMemory(PLAIN, { record: "/dev/full" }));
      expect(() => long.submit({ id: 0, address: 0, write: true, data: new Uint8Array(2 ** 18) })).toThrow(
        "cannot write",
      );
      expect(() => long.advanceTo(1)).toThrow("the memory has stopped: cannot write");
      short.submit({ id: 0, address: 0 });
      expect(short.finish).toThrow(
        expect.objectContaining({ report: expect.objectContaining({ elapsedCycles: 165 }) }),
      );
    },
  );

  test("appears at the end, with what masked bytes hold", () => {
    const record = join(folder, "masked.stl");
    const memory = createMemory(PLAIN, { record });
    memory.submit({ id: 0, cycle: 5, address: 16, write: true, data: bytes(1, 2, 3) });
    memory.submit({ id: 1, cycle: 6, address: 17, write: true, data: bytes(7, 8), mask: bytes(0, 1) });
    memory.submit({ id: 2, cycle: 9, address: 70 });
    expect(existsSync(record)).toBe(false);
    memory.finish();
    expect(readFileSync(record, "utf8")).toBe(
      "5: (3) write 0x10 0x030201\n6: (2) write 0x11 0x0802\n9: (64) read 0x40\n",
    );
  });

  test("is read back, also where data comes late or is long", async () => {
    const record = join(folder, "host.stl.gz");
    const settings = { capacity: "2MiB", "trace.data": "use" };
    const memory = createMemory(settings, { record });
    for (let id = 0; id < 20_000; id++) memory.enqueue({ id, address: 64 * id });
    memory.enqueue({ id: 20_000, address: 0, length: 0 });
    memory.enqueue({ id: 20_001, address: 0, write: true, data: new Uint8Array(2 ** 20).map((_, at) => at * at) });
    const report = memory.finish();
    const study = { traces: [record], settings };
    const again = await run({ ...study, baseline: false });
    expect([again.lines, again.energy.totalNj, again.warnings]).toEqual([report.lines, report.energy.totalNj, []]);
    expect((await inspect(study)).reads).toBe(20_001);
    expect((await wear({ ...study, settings: { ...settings, "wear.passes": 1 } })).wear.hostLineWrites).toBe(2 ** 14);
  });

  test("gives the life of a device under the host's workload", async () => {
    const record = join(folder, "hot.stl");
    const settings = { capacity: "16KiB", scheme: "fail-stop", leveler: "none", sparePages: 0 };
    const memory = createMemory(settings, { record });
    for (let id = 0; id < 100; id++) memory.enqueue({ id, cycle: 10_000 * id, address: 0, write: true });
    memory.finish();
    const { wear: counted } = await wear({ traces: [record], settings: { ...settings, "wear.passes": 3 } });
    expect(counted.maxLineWrites).toBe(300);
    const [hot, even] = await Promise.all([[record], []].map((traces) => lifetime({ traces, settings })));
    expect(hot.normalizedLifetime).not.toBe(even.normalizedLifetime);
  });
});

test.each(["host.rstl", "host.RSTL.gz"])("a recording is not named %s, which stands for relative times", (record) => {
  expect(() => createMemory({ capacity: "1MiB" }, { record })).toThrow("would be read as delays");
});
