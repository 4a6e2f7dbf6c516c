import { describe, expect, test } from "vitest";
import { resolveConfig } from "../../../lab/config/resolve.js";
import { checkScenario } from "../../../lab/rig/faults/scenario.js";
import { Timeline } from "../../../lab/rig/waveform/timeline.js";
import { Waveform } from "../../../lab/rig/waveform/waveform.js";
import { readWindow } from "../../../lab/rig/waveform/window.js";
import { describeController } from "../../../lab/studies/describe/study.js";
import { runStudy } from "../../../lab/studies/run/study.js";
import { configOf } from "../../support/bench.js";
import { scratch } from "../../support/cli.js";
import { layersWith, levelerWith } from "../../support/own-stages.js";
import { lastOf, record, requestsIn, slotsIn, stepsOf, stretches, valueAt } from "../../support/waveform.js";

const { file } = scratch();
const scenarioOf = (...faults) => checkScenario({ version: 1, faults }, () => "test");
const sorted = (rows) => rows.map((row) => row.join(" ")).sort();

/** Writes of three lines, each line with bytes of its own, and then reads of the same. */
const WRITES = 8;
const addressOf = (request) => (request % WRITES) * 1024;
const dataOf = (request, line) =>
  Buffer.from(Array.from({ length: 64 }, (_, byte) => (request % WRITES) * 29 + line * 7 + byte + 1)).toString("hex");
const traceRows = Array.from({ length: 2 * WRITES }, (_, request) => {
  const data = [0, 1, 2].map((line) => dataOf(request, line)).join("");
  const [operation, payload] = request < WRITES ? ["write", data] : ["read", ""];
  return `${request * 40},${operation},${addressOf(request)},192,${payload}\n`;
});
const traces = [file("lines.csv", `time_ns,operation,address,size,data\n${traceRows.join("")}`)];
const SMALL = { capacity: "64KiB", "pcm.pageSize": 512 };
const MOVING = { ...SMALL, scheme: "secded", leveler: "page-swap", "leveling.pageSwap.interval": 7 };
const cutAt = (at, when) => ({ at, fault: "power-cut", tear: 3, ...when });

describe.each([
  ["groups", { ...SMALL, aged: "stress" }, []],
  ["moves and row buffers", { ...MOVING, "pcm.rowBuffer.enabled": true }, []],
  ["a cut after calls", MOVING, [cutAt(3, { afterCalls: 4, recoveryCuts: [2] })]],
  ["cuts after cycles", { ...SMALL, leveler: "dsa" }, [cutAt(2, { afterCycles: 900 }), cutAt(12, { afterCycles: 3 })]],
])("with requests of several lines, and %s", (_, settings, faults) => {
  const config = configOf(settings);
  const options = { traces, scenario: faults.length > 0 ? scenarioOf(...faults) : undefined };
  const both = Promise.all([record(config, options), stepsOf(config, options)]);

  test("each request has the cycles and status of its row, and the result is as without a waveform", async () => {
    const [{ signals, rows, result }] = await both;
    expect(rows).toMatchObject(requestsIn(signals).map(({ slot, ...request }) => request));
    for (const { slot, arrivalCycle, latencyCycles } of requestsIn(signals)) {
      const statusAt = (cycle) => valueAt(signals[`${slot}.status`], arrivalCycle + cycle);
      expect([statusAt(0), statusAt(latencyCycles - 1), statusAt(latencyCycles)]).toEqual([7, 7, 0]);
    }
    expect(await runStudy(config, { ...options, baseline: false })).toEqual(result);
  });

  test("each line has the trace's data, and a read's comes when its line ends", async () => {
    const [{ signals, samples }, steps] = await both;
    const linesOf = (kind) => slotsIn(signals).flatMap((slot) => samples(slot, `${kind}_data`));
    for (const kind of ["read", "write"]) {
      for (const { index, [`${kind}_data`]: data, [`${kind}_page`]: page, [`${kind}_line`]: line } of linesOf(kind))
        expect([page * 512, data]).toEqual([addressOf(index), dataOf(index, line)]);
    }
    expect(new Set(linesOf("write").map(({ write_data }) => write_data)).size).toBe(3 * WRITES);
    const ends = steps.filter(({ op, request, lost }) => op === "line" && request >= WRITES && !lost);
    expect(sorted(linesOf("read").map(({ index, cycle }) => [index, cycle]))).toEqual(
      sorted(ends.map(({ request, end }) => [request, end])),
    );
  });

  test("each device read arrives at the end of its step, with its data", async () => {
    const [{ samples }, steps] = await both;
    const shown = samples("hal.arrived", "reads").map((read) =>
      read.command_name === "dramRead"
        ? [read.cycle, read.command_name, read.dram_offset, read.dram_data.slice(0, 8 * read.dram_words)]
        : [read.cycle, read.command_name, read.pcm_page, read.pcm_line, read.pcm_data],
    );
    const logged = steps
      .filter(({ op, lost, words = 0 }) => /^(pcm|dram)Read/.test(op) && !lost && words <= 32)
      .map(({ end, op, offset, page, line, data }) => [
        end,
        op,
        ...(op === "dramRead" ? [offset] : [page, line]),
        data,
      ]);
    expect(sorted(shown)).toEqual(sorted(logged));
  });

  test("each write that reached a device was sent with its data, before it was ready", async () => {
    const [{ samples }, steps] = await both;
    const commands = samples("hal", "commands");
    const writes = steps.filter(({ op, start, words = 0 }) => /^(pcm|dram)Write/.test(op) && start >= 0 && words <= 32);
    const isSent = ({ op, data, page, line, offset, ready }) =>
      commands.some(
        (sent) =>
          sent.cycle <= ready &&
          (op === "pcmWrite"
            ? sent.command_name === "pcmProgram" &&
              sent.pcm_page === page &&
              sent.pcm_line === line &&
              sent.pcm_data === data
            : sent.command_name === "dramWrite" && sent.dram_offset === offset && sent.dram_data.startsWith(data)),
      );
    expect([writes.length > 3 * WRITES, writes.filter((write) => !isSent(write))]).toEqual([true, []]);
  });

  test("machines work only in the slot of a busy request, and cuts come at the log's cycles", async () => {
    const [{ signals }, steps] = await both;
    for (const slot of slotsIn(signals)) {
      const busy = stretches(signals[`${slot}.busy`]);
      const states = Object.keys(signals).filter((name) => name.startsWith(`${slot}.m`) && name.endsWith(".state"));
      const cycles = states.flatMap((name) => signals[name].slice(1).map(([cycle]) => cycle));
      expect(cycles.filter((cycle) => !busy.some(({ from, to }) => from <= cycle && cycle <= to))).toEqual([]);
    }
    expect(signals["faults.power_cuts"].slice(1).map(([cycle]) => cycle)).toEqual(
      steps.filter(({ op }) => op === "powerCut").map(({ cycle }) => cycle),
    );
  });
});

test.each([false, true])("a torn write keeps its bank until the cut; row buffers: %s", async (enabled) => {
  const workload = { requests: 1, writeShare: 1, instructionsBetween: 0 };
  const config = configOf({ ...SMALL, scheme: "none", leveler: "none", "pcm.rowBuffer.enabled": enabled, workload });
  const scenario = scenarioOf(cutAt(0, { afterCycles: 1000 }));
  const { signals } = await record(config, { scenario });
  const [torn, again] = (await stepsOf(config, { scenario })).filter(({ op }) => op === "pcmWrite");
  expect(stretches(signals[`banks.bank${torn.bank}.writing`])).toEqual([
    { from: torn.start, to: 1000, value: 1 },
    { from: again.stretches[0][0], to: again.stretches[0][1], value: 1 },
  ]);
});

test.each([
  [
    "writes are held until nothing else happens",
    { seed: 40, scheme: "secded", leveler: "page-swap", "leveling.pageSwap.interval": 30 },
    [cutAt(240, { afterCalls: 24 })],
  ],
  [
    "a cut meets a request that waits for a slot",
    { seed: 64, aged: "average", leveler: "none", "logic.requests": 2 },
    [cutAt(240, { afterCycles: 3 })],
  ],
])("a waveform changes no result where %s", async (_, settings, faults) => {
  const pcm = { channels: 2, rowBuffer: { enabled: true, holdWrites: true } };
  const workload = { kind: "zipf", requests: 250, instructionsBetween: settings.aged ? 20 : 0 };
  const config = configOf({ capacity: "128KiB", pcm, workload, ...settings });
  const options = { traces: [], baseline: false, scenario: scenarioOf(...faults) };
  const timeline = new Timeline({ write() {} }, readWindow(), config.clockGHz);
  const result = await runStudy(config, { ...options, waveform: new Waveform(timeline) });
  timeline.finish(result.elapsedCycles);
  expect(result).toEqual(await runStudy(config, options));
});

test("a damaged line makes its request uncorrectable", async () => {
  const scenario = scenarioOf({ at: WRITES, fault: "flip", address: 64, bit: [0, 1] });
  const config = configOf({ ...SMALL, scheme: "secded", leveler: "none" });
  const { signals, samples, rows } = await record(config, { traces, scenario });
  const requests = requestsIn(signals);
  expect(requests.map(({ status }) => status)).toEqual(rows.map(({ status }) => status));
  const { slot, status, arrivalCycle, latencyCycles } = requests[WRITES];
  expect([status, valueAt(signals[`${slot}.status`], arrivalCycle + latencyCycles)]).toEqual(["uncorrectable", 2]);
  expect(samples(slot, "read_damaged")[0]).toMatchObject({ index: WRITES, read_line: 1, read_damaged: 1 });
});

test("a user's registers show in each request's slot, when they change and as wide as their shape", async () => {
  const counting = levelerWith(({ sram, clock }, frames) => {
    const fields = { reads: 5, isOdd: 1, last: 9 };
    const own = sram.registers("my file", { reads: 0, isOdd: 0, last: -1 }, { entries: 1, fields });
    const plain = sram.registers("plain", { limit: Number.POSITIVE_INFINITY });
    return {
      read(page, line, into) {
        clock.spend(0, 10);
        own.reads++;
        own.isOdd = own.reads & 1;
        const status = frames.read(page, line, into);
        own.last = Math.min(own.reads, plain.limit);
        return status;
      },
    };
  });
  const workload = { requests: 3, writeShare: 0, instructionsBetween: 0 };
  const { signals, widths } = await record(
    resolveConfig(layersWith(counting, { ...SMALL, scheme: "secded", workload })),
  );
  const requests = requestsIn(signals);
  expect(requests.map(({ slot }) => slot.at(-1))).toEqual(["0", "1", "2"]);
  for (const { slot, index, arrivalCycle, latencyCycles } of requests) {
    const at = (name, cycle) => valueAt(signals[`${slot}.registers.my_file.${name}`], arrivalCycle + cycle);
    expect([at("reads", 9), at("reads", 10), at("isOdd", 10)]).toEqual([index, index + 1, (index + 1) % 2]);
    expect([at("last", latencyCycles - 1), at("last", latencyCycles)]).toEqual([index || 511, index + 1]);
  }
  const paths = ["my_file.reads", "my_file.isOdd", "my_file.last", "plain.limit"];
  expect(paths.map((path) => widths[`requests.slot0.registers.${path}`])).toEqual([5, 1, 9, 32]);
});

test("widths and events are those that describe gives", async () => {
  const config = configOf({ ...SMALL, aged: "stress" });
  const { widths, samples } = await record(config, { traces });
  const { machines, dram } = describeController(config);
  const bits = (values) => (values - 1).toString(2).length;
  expect(widths).toMatchObject({
    "requests.slot0.address": 16,
    "requests.slot0.bytes": 8,
    "requests.slot0.write_page": 7,
    "requests.slot0.write_data": 512,
    "hal.pcm_line": 3,
    "hal.pcm_data": 576,
    "hal.dram_region": bits(dram.tables.length),
    "hal.dram_offset": bits(Math.max(...dram.tables.map(({ bytes }) => bytes / 4))),
  });
  const { states, events, transitions } = machines.find(({ name }) => name === "lookup");
  const scope = "requests.slot0.machines.lookup";
  expect([widths[`${scope}.state`], widths[`${scope}.event`]]).toEqual([bits(states.length), bits(events.length)]);
  const taken = samples(scope, "event_name");
  expect(taken.length).toBeGreaterThan(2);
  for (const { event, event_name, state_name } of taken) {
    expect(events[event]).toBe(event_name);
    expect(transitions).toContainEqual(expect.objectContaining({ event: event_name, to: state_name }));
  }
});

test("a virtual address beyond the capacity widens the signal", async () => {
  const far = [file("far.csv", `operation,address\nread,64\nread,${2 ** 40}\n`)];
  const { signals, widths } = await record(configOf({ ...SMALL, "trace.addresses": "virtual" }), { traces: far });
  expect([widths["requests.slot0.address"], lastOf(signals["requests.slot1.address"])]).toEqual([41, 2 ** 40]);
});
