import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratch } from "../../support/cli.js";
import { DEVICES, runTrace, timedRequests, traceOf } from "../../support/timed-trace.js";

// The records are made here from docs/protocol.md, and not with the server's code.

const { folder, file } = scratch();
const GREETING = Buffer.from("chalco\x01\x00");
const NEVER = 2n ** 64n - 1n;
const COMMANDS = [undefined, "read", "write", "advance", "peek", "poke", "inject", "cut", "finish"];
const ANSWERS = ["facts", "completed", "result", "refused", "ready", "failed"];

function record(kind, { id = 0, cycle = 0, address = 0, data, mask, length = data?.length ?? 0, flags = 0 } = {}) {
  const header = Buffer.alloc(32);
  header[0] = COMMANDS.indexOf(kind);
  header[1] = flags | (data ? 1 : 0) | (mask ? 2 : 0);
  header.writeUInt32LE(length, 4);
  for (const [place, value] of [id, cycle, address].entries()) header.writeBigUInt64LE(BigInt(value), 8 + 8 * place);
  return Buffer.concat([header, Buffer.from(data ?? []), Buffer.from(mask ?? [])]);
}

const read = (id, cycle, address, length = 64) => record("read", { id, cycle, address, length, flags: 4 });
const DRAIN = record("advance", { id: 1e9, cycle: NEVER });
const FINISH = record("finish");

function serve(pieces, flags = []) {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [join(ROOT, "dist/bin/chalco.js"), "serve", "--capacity=1MiB", ...flags],
    { input: Buffer.concat(pieces), maxBuffer: 2 ** 26 },
  );
  const answers = [];
  for (let at = GREETING.length; at < stdout.length; ) {
    const [id, cycle, address] = [8, 16, 24].map((offset) => Number(stdout.readBigUInt64LE(at + offset)));
    const data = stdout.subarray(at + 32, at + 32 + stdout.readUInt32LE(at + 4));
    answers.push({ kind: ANSWERS[stdout[at] - 16], status: stdout[at + 2], id, cycle, address, data });
    at += 32 + data.length;
  }
  const all = (kind) => answers.filter((answer) => answer.kind === kind);
  const texts = (kind) => all(kind).map(({ data }) => String(data));
  return { status, stdout, stderr: String(stderr), answers, all, texts };
}

test("a batch of timed requests completes as in run, with run's report, and is recorded as it came", () => {
  const requests = timedRequests(1200);
  const flags = DEVICES["row buffers, pausing and channels"];
  const recording = join(folder, "recording.stl");
  const batch = requests.map((request) => record(request.write ? "write" : "read", request));
  const { status, stdout, all, texts } = serve([GREETING, ...batch, DRAIN, FINISH], [...flags, "--record", recording]);
  expect(status).toBe(0);
  expect(stdout.subarray(0, 8)).toEqual(GREETING);
  const [{ data: facts }] = all("facts");
  expect([facts.readBigUInt64LE(0), facts.readDoubleLE(8)]).toEqual([1n << 20n, 3]);
  expect([16, 20, 24].map((at) => facts.readUInt32LE(at))).toEqual([64, 64, 64]);

  expect(readFileSync(recording, "utf8")).toBe(traceOf(requests));
  const { cycles, result } = runTrace(recording, ["--capacity=1MiB", ...flags], folder);
  const completed = all("completed").sort((one, other) => one.id - other.id);
  expect(completed.map(({ cycle }) => cycle)).toEqual(cycles);
  expect(completed.every(({ data }) => data.length === 0)).toBe(true);
  expect({ ...JSON.parse(texts("result")[0]), traces: [] }).toEqual({ ...result, traces: [] });
});

test("an advance stops at its cycle or its count, and tells when to come back", () => {
  const { answers } = serve(
    [
      GREETING,
      ...[read(1, 2 ** 40, 0), read(2, 2 ** 40 + 1000, 64), read(3, 2 ** 40 + 2000, 128)],
      record("advance", { cycle: 5 }),
      record("advance", { id: 1, cycle: NEVER }),
      record("advance", { id: 2, cycle: 2 ** 40 + 1500 }),
      record("advance", { cycle: 2 ** 41 }),
      FINISH,
    ],
    ["--scheme=secded", "--leveler=none"],
  );
  const since = (cycle) => (cycle > 2 ** 63 ? "never" : cycle - 2 ** 40);
  const told = answers
    .slice(1, -2)
    .map(({ kind, id, cycle, address }) => [since(cycle), kind === "ready" ? since(address) : `id ${id}`]);
  // An idle read takes 165 cycles.
  expect(told).toEqual([
    [5 - 2 ** 40, 0],
    [165, "id 1"],
    [165, 1000],
    [1165, "id 2"],
    [1500, 2000],
    [2165, "id 3"],
    [2 ** 40, "never"],
  ]);
});

test("data, masks, the debugger's accesses, faults and cuts reach the controller", () => {
  const large = Buffer.alloc(2 ** 20, "chalco");
  const { all, texts } = serve(
    [
      GREETING,
      record("write", { id: 1, data: large, mask: large }),
      record("write", { id: 2, cycle: 10, address: 62, data: [1, 2, 3, 4], mask: [1, 0, 255, 1] }),
      DRAIN,
      record("inject", { cycle: 1e8, data: '{"fault": "flip", "address": 4096, "bit": [0, 1]}' }),
      record("poke", { cycle: 1e8, address: 66, data: [9] }),
      record("peek", { cycle: 1e8, address: 62, length: 5 }),
      ...[read(1, 1e8, 62, 5), read(2, 1e8, 4096), read(3, 1e8, 8192, 2 ** 20 - 8192)],
      DRAIN,
      record("cut", { cycle: 2e8 }),
      FINISH,
    ],
    ["--scheme=secded", "--leveler=none", "--power-cuts"],
  );
  const expected = Buffer.of(1, large[63], 3, 4, 9);
  const reads = all("completed")
    .slice(2)
    .sort((one, other) => one.id - other.id);
  expect(reads.map(({ status }) => status)).toEqual([0, 2, 0]);
  expect(reads[0].data).toEqual(expected);
  expect(reads[2].data.equals(large.subarray(8192))).toBe(true);
  expect(all("result").slice(0, 2)).toMatchObject([{ data: expected }, { cycle: 2e8 }]);
  expect(JSON.parse(texts("result")[2]).requests).toMatchObject({ completed: 5, uncorrectableReads: 1 });
});

test("a wrong command is refused, and the session goes on", () => {
  const wrong = [
    [read(2, 99, 0), "time cannot go backwards, from cycle 100 to cycle 99"],
    [read(1, 100, 0), "id 1 is that of a request in flight"],
    [read(2, 100, 2 ** 20 - 1, 2), "past the capacity of 1 MiB"],
    [read(2, 100, NEVER), "address must be a whole number"],
    [read(2 ** 53, 100, 0), "id must be a whole number"],
    [read(2, NEVER, 0), "at most 2^52"],
    [read(2, 100, 0, 0), "length must be 1 or more"],
    [record("advance", { cycle: 49 }), "from cycle 50 to cycle 49"],
    [record("advance", { cycle: NEVER }), "at most 2^52"],
    [record("peek", { cycle: 50, address: 2 ** 20, length: 1 }), "past the capacity"],
    [record("inject", { cycle: 50, data: "{" }), "in JSON"],
    [record("inject", { cycle: 50, data: '{"fault": "rust"}' }), "expected stuck"],
    [record("cut", { cycle: 101 }), "--power-cuts"],
  ];
  const start = [GREETING, read(1, 100, 0), record("advance", { cycle: 50 })];
  const { status, all, texts } = serve([...start, ...wrong.map(([bytes]) => bytes), DRAIN, FINISH]);
  expect(texts("refused")).toEqual(wrong.map(([, text]) => expect.stringContaining(text)));
  expect(all("completed")).toMatchObject([{ id: 1, status: 0 }]);
  expect(status).toBe(0);
});

test.each([
  ["a later version", [Buffer.from("chalco\x02\x00")], "the host speaks version 2, and this server 1"],
  [
    "an unknown kind",
    [GREETING, read(1, 0, 0), Buffer.alloc(32, 99)],
    "record 2 is malformed: no command is of kind 99",
  ],
  ["a mask with no data", [GREETING, record("write", { length: 1, mask: [1] })], "cannot have the flags 2"],
  ["an oversized record", [GREETING, record("write", { length: 2 ** 32 - 1, flags: 1 })], "is oversized"],
  ["a record that is cut short", [GREETING, record("write", { length: 64, data: [1] })], "record 1 is cut short"],
  ["a host that leaves", [GREETING, read(1, 0, 0), DRAIN], "the host left without finishing"],
])("%s ends the server, which tells the host why and keeps an older recording", (_, pieces, cause) => {
  const older = "0: (64) write 0x40\n";
  const recording = file("older.stl", older);
  const { status, stderr, answers } = serve(pieces, ["--record", recording]);
  expect(answers.at(-1).kind).toBe("failed");
  expect(String(answers.at(-1).data)).toContain(cause);
  expect(stderr).toBe(`chalco: ${answers.at(-1).data}\n`);
  expect(status).toBe(2);
  expect(readFileSync(recording, "utf8")).toBe(older);
});

test.each([
  ["other input", [Buffer.from("hi\n")], [], "the input is not chalco's protocol"],
  ["settings from standard input", [GREETING], ["--config", "-"], "the host has standard input"],
  ["a scenario from it by another name", [GREETING], ["--faults", "/dev/fd/0"], "the host has standard input"],
])("%s is refused before the greeting", (_, pieces, flags, cause) => {
  const recording = join(folder, "none.stl");
  const { status, stdout, stderr } = serve(pieces, [...flags, "--record", recording]);
  expect([status, stdout.length, existsSync(recording)]).toEqual([2, 0, false]);
  expect(stderr).toContain(cause);
});

test("what a user's stage logs stays out of the protocol", () => {
  const example = join(ROOT, "examples/security-refresh.ts");
  const stage = file("loud.mjs", `console.log("loaded");\nexport { default } from ${JSON.stringify(example)};\n`);
  const { stdout, stderr, all } = serve([GREETING, read(1, 0, 0), DRAIN, FINISH], ["--firmware", stage]);
  expect([stdout.subarray(0, 8), stderr]).toEqual([GREETING, "loaded\n"]);
  expect(all("completed")).toHaveLength(1);
});
