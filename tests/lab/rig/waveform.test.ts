import { describe, expect, test } from "vitest";
import { resolveConfig } from "../../../lab/config/resolve.js";
import { checkScenario } from "../../../lab/rig/faults/scenario.js";
import { readWindow } from "../../../lab/rig/waveform/window.js";
import { runStudy } from "../../../lab/studies/run/study.js";
import { configOf } from "../../support/bench.js";
import { layersWith, oddlyNamed } from "../../support/own-stages.js";
import { lastOf, record, requestsIn, valueAt } from "../../support/waveform.js";

const BUSY = {
  capacity: "1MiB",
  aged: "average",
  "leveling.dsa.threshold": 20,
  workload: { kind: "zipf", requests: 600, instructionsBetween: 0 },
};

describe.each([
  ["a busy aged device", BUSY],
  [
    "row buffers that hold writes back",
    {
      preset: "nvmain-pcm",
      scheme: "secded",
      capacity: "1MiB",
      "pcm.rowBuffer.holdWrites": true,
      workload: { requests: 900, instructionsBetween: 900 },
    },
  ],
  [
    "an idle one at an odd clock",
    { capacity: "1MiB", clockGHz: 2.7, workload: { requests: 200, instructionsBetween: 1e7 } },
  ],
])("on %s", (_, settings) => {
  const recorded = record(configOf(settings));

  test("each request's cycles are those of its row", async () => {
    const { signals, rows } = await recorded;
    const expected = rows.map(({ index, address, operation, arrivalCycle, latencyCycles }) => ({
      index,
      address,
      operation,
      arrivalCycle,
      latencyCycles,
    }));
    expect(requestsIn(signals)).toMatchObject(expected);
  });

  test("time only goes forward, every device operation shows, and the result is as without a waveform", async () => {
    const { text, signals, result } = await recorded;
    const times = text.match(/(?<=^#)\d+/gm).map(Number);
    expect(times.filter((time, index) => time <= times[index - 1])).toEqual([]);
    const total = (...kinds) =>
      kinds.flatMap((kind) => Object.values(result.operations[kind])).reduce((sum, count) => sum + count);
    expect(lastOf(signals["hal.commands"])).toBe(total(...Object.keys(result.operations)));
    const begun = (kind) =>
      Object.entries(signals).flatMap(([name, changes]) =>
        changes.filter(([, count], index) => name.endsWith(kind) && count > changes[index - 1]?.[1]),
      ).length;
    expect([begun(".reading"), begun(".writing")]).toEqual([total("pcmReads"), total("pcmWrites")]);
    expect(await runStudy(configOf(settings), { traces: [], baseline: false })).toEqual(result);
  });
});

test("an idle read passes through its states at the cycles worked out by hand", async () => {
  const { signals } = await record(
    configOf({ capacity: "1MiB", workload: { requests: 1, writeShare: 0, instructionsBetween: 0 } }),
  );
  // DSA takes 2 cycles, the filter 3, and the read 150 in the bank and 15 on the bus.
  const states = (machine) => signals[`requests.slot0.machines.${machine}.state_name`].slice(1);
  expect(states("lookup")).toEqual([
    [2, "filtering"],
    [5, "idle"],
  ]);
  expect(
    Object.entries(signals)
      .filter(([name]) => name.startsWith("banks"))
      .map(([, changes]) => changes.slice(1)),
  ).toEqual([
    [
      [5, 1],
      [155, 0],
    ],
  ]);
  expect(states("codedRead")).toEqual([
    [5, "decoding"],
    [170, "idle"],
  ]);
});

test("a window starts from the values that the run had reached, and has the same changes", async () => {
  const config = configOf({ ...BUSY, workload: { ...BUSY.workload, requests: 100, instructionsBetween: 400 } });
  const whole = await record(config);
  const { signals } = await record(config, { window: "2000:3e4" });
  const inWindow = (changes) => changes.filter(([cycle]) => cycle > 2000 && cycle <= 30_000);
  for (const [name, changes] of Object.entries(signals)) {
    expect([changes[0][0], valueAt(changes, 2000), changes.filter(([cycle]) => cycle > 2000)], name).toEqual([
      2000,
      valueAt(whole.signals[name], 2000),
      inWindow(whole.signals[name]),
    ]);
  }
  expect(signals["hal.commands"].length).toBeGreaterThan(20);
});

test("faults show when and where they strike", async () => {
  const faults = [
    { at: 5, fault: "dead-line", page: 7, line: 3 },
    { at: 9, fault: "power-cut", afterCalls: 1 },
  ];
  const settings = {
    capacity: "64KiB",
    leveler: "none",
    "cells.meanEndurance": 20,
    workload: { kind: "hammer", requests: 100 },
  };
  const { signals, rows } = await record(configOf(settings), {
    scenario: checkScenario({ version: 1, faults }, () => "test"),
  });
  const { arrivalCycle } = rows[5];
  expect(signals["faults.injected"].slice(1)).toEqual([[arrivalCycle, 1]]);
  expect([valueAt(signals["faults.page"], arrivalCycle), valueAt(signals["faults.line"], arrivalCycle)]).toEqual([
    7, 3,
  ]);
  expect(lastOf(signals["faults.power_cuts"])).toBe(1);
  expect(lastOf(signals["faults.cell_deaths"])).toBeGreaterThan(0);
});

test("a user's names cannot end a declaration", async () => {
  const { text, signals } = await record(
    resolveConfig(layersWith(oddlyNamed, { capacity: "64KiB", "workload.requests": 30 })),
  );
  expect(lastOf(signals["counters.odd__end_count"])).toBe(10);
  for (const line of text.match(/^\$(var|scope).*/gm)) expect(line).toMatch(/^\$\w+( \w+)+ \$end$/);
});

test.each(["5", "9:3", "a:b", "1:2:3", "1.5:2"])("the window %s is refused", (text) => {
  expect(() => readWindow(text)).toThrow("--vcd-window takes");
});
