import { readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { InputError } from "../../../../lab/base/input-error.js";
import { TransactionChecker } from "../../../../lab/studies/check/checker.js";
import { RULES } from "../../../../lab/studies/check/findings.js";
import { drawCase, expectSound, play } from "../../../support/checked-runs.js";
import { ROOT, scratch } from "../../../support/cli.js";
import { REMOVALS } from "../../../support/removed-rules.js";

const { file } = scratch();
const SMALL = { capacity: "64KiB", scheme: "secded", leveler: "none" };

function check(lines) {
  const checker = new TransactionChecker("log");
  for (const line of lines) checker.read(typeof line === "string" ? line : JSON.stringify(line));
  return checker.finish();
}

test.each([2, 3, 4])("the random controller of seed %i keeps all rules", async (seed) => {
  await expectSound(drawCase(seed, file, 30));
});

test.each([{ afterCalls: 0 }, { afterCycles: 2 }])(
  "so does a cut in the logic before a first device call: %j",
  async (when) => {
    const layers = [{ capacity: "64KiB", "repram.filter.cycles": 9 }];
    const traces = [file("first.trace", "0x40 R\n0x80 W\n")];
    expect(await expectSound({ layers, traces, faults: [{ fault: "power-cut", ...when }] })).toMatchObject({
      powerCuts: 1,
    });
  },
);

describe("a log of two writes to one line and a read of it", () => {
  let records: object[];
  beforeAll(async () => {
    const lines = [];
    await play({ layers: [SMALL], traces: [file("three.csv", "op,address\nW,0\nW,0\nR,0\n")] }, (line) =>
      lines.push(line),
    );
    records = lines.map((line) => JSON.parse(line));
  });
  const first = (op) => records.find((record) => record.op === op);
  const changed = (record, fields) => records.map((each) => (each === record ? { ...each, ...fields } : each));

  test("passes, also with fields and kinds of step that a later chalco may add", () => {
    const { id, end } = records.at(-1);
    const added = { id: id + 5, op: "scrub", strand: 9, cause: "scrub", after: [id], ready: end, end };
    expect(check([...changed(first("pcmWrite"), { heat: 3 }), "", added])).toMatchObject({
      passed: true,
      operations: { pcmWrite: 2, pcmReadBack: 2, pcmRead: 1, scrub: 1 },
      warnings: [],
    });
  });

  test("fails if the read comes first, though it claims to wait for nothing", () => {
    const read = first("pcmRead");
    const write = records.findLast(({ op }) => op === "pcmWrite");
    const early = { after: [], ready: 0, queued: 0, start: 0, stretches: [[0, 150]], bus: 150, bank: 9 };
    const place = `pcmWrite ${write.id} (line ${records.indexOf(write) + 1})`;
    expect(check(changed(read, early)).violations).toEqual([
      {
        rule: "pcm-order",
        line: records.indexOf(read) + 1,
        steps: [read.id, write.id],
        message: `pcmRead ${read.id} goes ahead at cycle 0, but ${place} is done only at ${write.end}`,
      },
    ]);
  });

  test.each([
    [
      "forwarding",
      "a read takes the older write",
      () => changed(first("pcmRead"), { forwardedFrom: first("pcmWrite").id }),
    ],
    ["power-cut", "steps end after the cut", () => [...records, { op: "powerCut", cycle: 100 }]],
    ["power-cut", "steps begin before the cut", () => records.toSpliced(1, 0, { op: "powerCut", cycle: 100 })],
    ["power-cut", "a step is lost with no cut", () => changed(records.at(-1), { lost: true, end: undefined })],
    ["entry", "a line enters after its steps begin", () => changed(first("line"), { entered: 1 })],
  ])("breaks the rule %s if %s", (rule, _, damage) => {
    expect(Object.keys(check(damage()).broken)).toContain(rule);
  });

  test("fails if a slot is taken again with no release", () => {
    const held = records.filter(({ op }) => op !== "release").map((each) => ({ ...each, entry: 0 }));
    expect(check(held).broken).toEqual({ slot: 1 });
  });

  test("gets a warning if it ends in the middle of a request", () => {
    expect(check(records.slice(0, -1))).toMatchObject({
      passed: true,
      warnings: [expect.stringContaining("cut short")],
    });
  });

  test.each([
    ["log is empty", () => []],
    ["line 1: this is not the header of a log", () => records.slice(1)],
    ["line 1: the log is of version 2", () => changed(records[0], { version: 2, pcm: undefined })],
    ['line 1: "dram.banks" is missing', () => changed(records[0], { dram: null })],
    ["line 2: this is not a JSON object", () => [records[0], '{"id":0,"op":"lo']],
    ["a file can hold only one log", () => [...records, ...records]],
    ['"id" should rise', () => [...records, records.at(-1)]],
    ['"after" should be a list of earlier ids', () => changed(first("pcmRead"), { after: [1e6] })],
    ['"end" is missing', () => changed(first("pcmRead"), { end: undefined })],
    ['"start" should be a whole number', () => changed(first("pcmRead"), { start: "soon" })],
    ['"bank" should be a whole number below 16', () => changed(first("pcmRead"), { bank: 16 })],
    ['"stretches" should be a list of pairs', () => changed(first("pcmRead"), { stretches: [null] })],
    ['"data" should be as many hexadecimal digits', () => changed(first("dramWrite"), { words: 2 ** 40 })],
  ])("is refused when damaged: %s", (message, damage) => {
    expect(() => check(damage())).toThrow(InputError);
    expect(() => check(damage())).toThrow(message);
  });
});

test("what the checker remembers does not grow with the log", async () => {
  const checker = new TransactionChecker("log");
  const held = [];
  await play({ layers: [SMALL, { "workload.requests": 1500 }] }, (line) => {
    checker.read(line);
    held.push(checker.held);
  });
  expect(held.length).toBeGreaterThan(4000);
  expect(Math.max(...held)).toBeGreaterThan(0);
  expect(Math.max(...held)).toBeLessThan(400);
});

test.each([false, true])("without reads, pausing changes no time; verified: %s", async (isVerified) => {
  const load = { ...SMALL, scheme: isVerified ? "secded" : "none", "pcm.banks": 2, "pcm.writeQueue": 8 };
  const workload = { requests: 100, writeShare: 1, instructionsBetween: 3000 };
  const [plain, pausing] = [false, true].map((pauses) =>
    play({ layers: [load, { workload, "pcm.writePausing": pauses }] }),
  );
  expect((await pausing).rows).toEqual((await plain).rows);
});

test("the checker loads nothing of the emulator, the firmware or the HAL", () => {
  const modules = new Set([`${ROOT}/lab/studies/check/checker.ts`]);
  for (const module of modules) {
    for (const [, path] of readFileSync(module, "utf8").matchAll(/from "(\..*)\.js"/g))
      modules.add(resolve(dirname(module), `${path}.ts`));
  }
  const outside = [...modules]
    .map((module) => relative(ROOT, module))
    .filter((path) => !path.startsWith("lab/studies/check/"));
  expect(outside).toEqual(["lab/base/input-error.ts", "lab/rig/transactions/format.ts"]);
});

test("each rule is documented, and some test takes it out of the engine", () => {
  const page = readFileSync(`${ROOT}/docs/transactions.md`, "utf8").split("## Checking a log")[1];
  expect(RULES.filter((rule) => !page.includes(`\`${rule}\``))).toEqual([]);
  expect(new Set(REMOVALS.map(([, rule]) => rule))).toEqual(new Set(RULES));
});
