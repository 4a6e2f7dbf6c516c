import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ROOT, scratch } from "../support/cli.js";
import { TROUBLEMAKER } from "../support/sweep.js";

const { folder, file } = scratch();
const temporary = join(folder, "temporary");
mkdirSync(temporary);

/** Runs a program that must end by itself, and in which only the program prints. Gives what it printed. */
function outputOf(body, nodeFlags = []) {
  const program = file(
    "program.mjs",
    `import { readdirSync } from "node:fs";
    import * as chalco from "${pathToFileURL(join(ROOT, "dist/lab/index.js"))}";
    const endless = { capacity: "1MiB", workload: { requests: 1e12 } };
    ${body}`,
  );
  const env = { ...process.env, TMPDIR: temporary, TSX_DISABLE_CACHE: "1" };
  const options = { cwd: folder, env, encoding: "utf8", timeout: 300_000 };
  const { status, stdout, stderr } = spawnSync(process.execPath, [...nodeFlags, program], options);
  expect([status, stderr, readdirSync(temporary)]).toEqual([0, "", []]);
  return stdout.trim().split("\n");
}

test.skipIf(!existsSync("/proc/self"))("an abort in any step leaves no thread, open file or signal handler", () => {
  const lines = outputOf(`
    const held = () => ["task", "fd"].map((kind) => readdirSync("/proc/self/" + kind).length)
      .concat(["SIGINT", "SIGTERM", "SIGHUP"].map((name) => process.listenerCount(name))).join();
    function* forever() { try { for (;;) yield { address: 0 }; } finally { console.log("generator ended"); } }
    async function* silent() { yield { address: 0 }; await new Promise(() => {}); }
    await chalco.describe();
    console.log("held", held());
    for (const [study, options] of [
      ["run", { settings: endless }],
      ["run", { requests: forever() }],
      ["run", { requests: silent() }],
      ["wear", { traces: [${JSON.stringify(join(ROOT, "examples/bzip2.trace.gz"))}], settings: { wear: { passes: 1e9 } } }],
      ["lifetime", { settings: { capacity: "1MiB", cells: { meanEndurance: 2e4 }, lifetime: { method: "replay" } } }],
      ["spares", { settings: { spares: { trials: 1e6 } } }],
      ["stress", { settings: { stress: { runs: 1e9 } }, workers: 2 }],
    ]) {
      console.log(await chalco[study]({ ...options, signal: AbortSignal.timeout(3000) }).catch((error) => error.name));
      await new Promise(setImmediate);
      console.log("held", held());
    }`);
  expect(new Set(lines.filter((line) => line.startsWith("held"))).size).toBe(1);
  expect(lines.filter((line) => !line.startsWith("held")).sort()).toEqual([
    ...Array(7).fill("TimeoutError"),
    "generator ended",
  ]);
});

test("hundreds of calls take turns, and one signal ends them all", () => {
  const lines = outputOf(`
    const stopper = new AbortController();
    const calls = Array.from({ length: 500 }, () => chalco.run({ settings: endless, signal: stopper.signal }).catch(String));
    const last = chalco.describe();
    setTimeout(() => stopper.abort("stop"), 1000);
    console.log([...new Set(await Promise.all(calls))].join(), (await last).command);`);
  expect(lines).toEqual(["stop describe"]);
});

test("a stage that exits, crashes or hangs ends its call, and not the program", () => {
  file("troublemaker.js", TROUBLEMAKER);
  const lines = outputOf(`
    for (const trouble of ["exit", "crash", "hang"]) {
      const settings = { firmware: "troublemaker.js", capacity: "1MiB", stages: { troublemaker: { trouble } } };
      console.log(await chalco.run({ settings }).catch((error) => error.message));
    }`);
  expect(lines).toEqual(
    ["process.exit(3)", "out of the blue", "never finished"].map((text) => expect.stringContaining(text)),
  );
});

test("a generator's requests are not held in memory, even for the baseline", () => {
  const lines = outputOf(
    `function* many() { for (let at = 0; at < 3e6; at++) yield { address: 64 * (at % 1000), write: at % 3 === 0 }; }
    let most = 0;
    const onProgress = () => { most = Math.max(most, process.memoryUsage().arrayBuffers); };
    const { requests, overhead } = await chalco.run({ requests: many(), settings: { capacity: "1MiB" }, onProgress });
    console.log(requests.completed, overhead.baseline.elapsedNs > 0, most < 2 ** 24);`,
    ["--max-old-space-size=64"],
  );
  expect(lines).toEqual(["3000000 true true"]);
});

test("paths start from the folder that the program was in at the call", () => {
  for (const [name, requests] of [
    ["a", 30_000],
    ["b", 5],
  ]) {
    mkdirSync(join(folder, name));
    file(`${name}/trace`, "0x40 W\n".repeat(requests));
    file(`${name}/config.yaml`, `capacity: ${requests > 5 ? "1MiB" : "2MiB"}\nfirmware: own.ts\n`);
    cpSync(join(ROOT, "examples/complement-scheme.ts"), join(folder, name, "own.ts"));
  }
  const [first, second, alone] = outputOf(`
    const call = () => chalco.run({ traces: ["trace"], config: "config.yaml" });
    const calls = ["a", "../b"].map((next) => (process.chdir(next), call()));
    process.chdir("..");
    for (const result of await Promise.all(calls)) console.log(JSON.stringify(result));
    process.chdir("a");
    console.log(JSON.stringify(await call()));`).map((line) => JSON.parse(line));
  expect(first).toEqual(alone);
  expect([first.requests.writes, first.traces[0].name, second.requests.writes]).toEqual([30_000, "trace", 5]);
});

test.runIf(process.platform === "linux")("a named pipe is read whole, and a wait for it can be aborted", () => {
  spawnSync("mkfifo", [join(folder, "pipe")]);
  const lines = outputOf(`
    const { spawn } = await import("node:child_process");
    await chalco.inspect({ traces: ["pipe"], signal: AbortSignal.timeout(3000) }).catch(({ name }) => console.log(name));
    spawn("sh", ["-c", "sleep 1; yes 0x40 R | head -50000 > pipe"]);
    console.log((await chalco.run({ traces: ["pipe"] })).requests.reads);`);
  expect(lines).toEqual(["TimeoutError", "50000"]);
});

test("a scenario's path in place of its text is refused by name", () => {
  const body =
    'await chalco.stress({ scenario: "examples/faults.yaml" }).catch(({ message }) => console.log(message));';
  expect(outputOf(body)).toEqual([expect.stringMatching(/YAML text, not a path/)]);
});
