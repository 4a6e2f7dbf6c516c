import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { SparseLines } from "../../emulator/sparse-lines.js";
import { hasRoomForThreads } from "../../lab/studies/run/helper-thread.js";
import { PageToucher } from "../../lab/studies/run/page-toucher.js";
import { ParallelBaseline } from "../../lab/studies/run/parallel-baseline.js";
import { runStudy } from "../../lab/studies/run/study.js";
import { configOf } from "../support/bench.js";
import { chalco, ROOT, scratch } from "../support/cli.js";

const { file } = scratch();
const records = (count) =>
  Array.from({ length: count }, (_, at) => `0x${(64 * 977 * at).toString(16)} ${at % 3 ? "W" : "R"}\n`).join("");
const BARELY_BEGUN = 1e-15;

test("the baseline on another thread is the run of the bare device", async () => {
  const traces = [file("short", records(2000))];
  const parallel = new ParallelBaseline({ config: configOf(), traces });
  parallel.startIfItPays(BARELY_BEGUN);
  const bare = await runStudy(configOf({ scheme: "none", leveler: "none" }), { traces, baseline: false });
  expect(await parallel.result).toEqual({
    breakdown: bare.breakdown,
    readCycles: bare.latency.read.meanCycles,
    writeCycles: bare.latency.write.meanCycles,
    elapsedCycles: bare.elapsedCycles,
  });
});

test("no thread starts for a run that is nearly done, or whose end cannot be foreseen", () => {
  const parallel = new ParallelBaseline({ config: configOf(), traces: [] });
  for (const share of [1, 0, undefined]) parallel.startIfItPays(share);
  expect(parallel.result).toBeUndefined();
});

test("a thread that fails leaves the baseline to its caller", async () => {
  const trace = file("gone", records(10));
  const parallel = new ParallelBaseline({ config: configOf(), traces: [trace] });
  rmSync(trace);
  parallel.startIfItPays(BARELY_BEGUN);
  await expect(parallel.result).resolves.toBeUndefined();
});

test("a pipe, and stages of a user's own, stay on the one thread", () => {
  const [config, traces] = [configOf(), [file("plain", records(10))]];
  expect(ParallelBaseline.canPlay({ config, traces })).toBe(true);
  expect(ParallelBaseline.canPlay({ config, traces: [...traces, "-"] })).toBe(false);
  expect(ParallelBaseline.canPlay({ config: { ...config, firmware: ["own.ts"] }, traces })).toBe(false);
});

test("touching a table's memory changes none of it, even where it is already in use", async () => {
  const table = new SparseLines(30, 64);
  const toucher = new PageToucher([table]);
  const add = () => {
    const record = table.add(table.count, 0);
    table.words.fill(-1, record, record + 30);
  };
  while (table.count < 10_000) add();
  toucher.keepAhead();
  while (table.count < 20_000) add();
  const before = Buffer.from(table.words.slice(0, 2 ** 20).buffer);
  // This makes the thread fail, once it has seen to all that came before.
  toucher.thread.postMessage(null);
  const [error] = await once(toucher.thread, "error");
  expect(error.message).toMatch(/null/);
  expect(before.equals(Buffer.from(table.words.slice(0, 2 ** 20).buffer))).toBe(true);
});

describe("the command, on a long trace", () => {
  const text = records(60_000).repeat(3);
  const trace = file("long", text);
  // Its clock races, so that the run seems long on any machine, and it says what becomes of its threads.
  const hook = file(
    "threads.mjs",
    `let now = 0;
    performance.now = () => (now += 1000);
    process.on("worker", (thread) => {
      console.error("started");
      thread.on("message", () => console.error("answered")).on("error", () => console.error("failed"));
    });`,
  );
  const nodeFlags = ["--import", hook];
  const withThreads = test.runIf(hasRoomForThreads());

  withThreads("gives with its threads what it gives on one", async () => {
    const { stdout, stderr } = chalco(["run", trace, "--aged=average", "--json"], { nodeFlags });
    expect(stderr.trim().split("\n").sort()).toEqual(["answered", "answered", "started", "started", "started"]);
    const expected = await runStudy(configOf({ aged: "average" }), { traces: [trace], baseline: true });
    expect(JSON.parse(stdout)).toEqual(expected);
  });

  withThreads("ends at a bad record, with one message", () => {
    const { status, stderr } = chalco(["run", file("bad", `${text}0x40 X\n`)], { nodeFlags });
    expect(status).toBe(2);
    // The baseline's thread may come to the record first.
    expect(stderr).toMatch(/^(started\n){3}(failed\n|answered\n)*chalco: .*line 180001: operation.*\n$/);
  });

  withThreads("names a time that the timing's thread cannot count, before a later record that is bad", () => {
    const timed = (at) => `0x40 READ ${at < 90_000 ? at : 2 ** 53 - 1}\n`;
    const late = Array.from({ length: 100_000 }, (_, at) => timed(at)).join("");
    const { status, stderr } = chalco(["run", file("late", `${late}0x40 X 1\n`), "--no-baseline"], { nodeFlags });
    expect(status).toBe(2);
    expect(stderr).toMatch(/^started\nanswered\nchalco: .*line 90001: the request comes after more than 2\^52 cycles/);
  });

  withThreads("times the run itself if its thread never begins", async () => {
    const idler = file(
      "idler.mjs",
      `import threads from "node:worker_threads";
      import { syncBuiltinESMExports } from "node:module";
      threads.Worker = class extends threads.Worker {
        constructor() {
          super("", { eval: true });
        }
      };
      syncBuiltinESMExports();`,
    );
    const flags = ["run", trace, "--no-baseline", "--json"];
    const { stdout } = chalco(flags, { nodeFlags: ["--import", idler] });
    expect(JSON.parse(stdout)).toEqual(await runStudy(configOf(), { traces: [trace], baseline: false }));
  });

  test.runIf(process.platform === "linux")("keeps to one thread where address space is limited", () => {
    const command = [process.execPath, ...nodeFlags, join(ROOT, "dist/bin/chalco.js"), "run", trace];
    const { status, stderr } = spawnSync("sh", ["-c", 'ulimit -v 2000000; exec "$@"', "sh", ...command], {
      encoding: "utf8",
    });
    expect([status, stderr]).toEqual([0, ""]);
  });
});
