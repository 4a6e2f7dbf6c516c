import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { ROOT, scratch } from "../support/cli.js";

const { folder, file } = scratch();
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];
/** In the kernel's hundredths of a second. It is well past the command's start. */
const BUSY_TICKS = 120;

const giant = file("giant.csv", "0,host,0,Write,0,1073741824,0\n");
const grid = (name, base, seeds) => file(name, JSON.stringify({ command: "spares", base, grid: { seed: seeds } }));

/** The command works in a folder of its own, which also takes its temporary files. */
function start(args, nodeFlags = []) {
  const home = mkdtempSync(join(folder, "home-"));
  writeFileSync(join(home, "kept.html"), "earlier");
  const child = spawn(process.execPath, [...nodeFlags, join(ROOT, "dist/bin/chalco.js"), ...args], {
    cwd: home,
    env: { ...process.env, TMPDIR: home, NODE_DISABLE_COMPILE_CACHE: "1" },
    stdio: ["pipe", "ignore", "inherit"],
  });
  const ending = once(child, "exit").then(([status, signal]) => ({
    endedBy: signal ?? status,
    left: readdirSync(home, { recursive: true }).sort(),
    kept: readFileSync(join(home, "kept.html"), "utf8"),
  }));
  return { child, ending };
}

/** Goes by the processor time that it has had, which a loaded machine does not shorten. */
async function untilBusy(child) {
  while (child.exitCode === null) {
    const fields = readFileSync(`/proc/${child.pid}/stat`, "utf8").split(") ")[1].split(" ");
    if (Number(fields[11]) + Number(fields[12]) >= BUSY_TICKS) return;
    await setTimeout(20);
  }
}

/** Node flags with which the command signals itself after its nth call of a function of `fs`. */
function signalAfter(call, nth, signal) {
  const hook = `import fs from "node:fs";
    import { syncBuiltinESMExports } from "node:module";
    const real = fs.${call};
    let calls = 0;
    fs.${call} = (...args) => {
      real(...args);
      if (++calls === ${nth}) process.kill(process.pid, "${signal}");
    };
    syncBuiltinESMExports();`;
  return ["--import", file(`${call}-${signal}.mjs`, hook)];
}

describe.skipIf(!existsSync("/proc/self/stat"))("in a long step", () => {
  test.each([
    ["SIGINT", "lifetime --capacity 1GiB --html kept.html --svg charts"],
    ["SIGTERM", "spares --pages 1e9 --trials 1e6 --html kept.html"],
    ["SIGHUP", `run ${giant} --capacity 2GiB --accesses kept.html --vcd new.vcd`],
    ["SIGINT", `convert ${giant} --to nvmain --out kept.html`],
    ["SIGKILL", `convert ${giant} --to nvmain --out new.gz`],
    ["SIGTERM", `convert ${giant} --to nvmain`],
    ["SIGHUP", "stress --runs 1000000 --out new.yaml"],
    ["SIGINT", "vectors --count 100000 --out new"],
    ["SIGTERM", "reproduce --html kept.html"],
  ])("%s ends %s and leaves nothing", async (signal, command) => {
    const { child, ending } = start(command.split(" "));
    await untilBusy(child);
    child.kill(signal);
    expect(await ending).toEqual({ endedBy: signal, left: ["kept.html"], kept: "earlier" });
  });

  test("a sweep stops while its threads are busy, and leaves what resumes it", async () => {
    const slow = grid("slow.json", { pages: 1e9, trials: 1e6 }, [1]);
    const { child, ending } = start(["sweep", slow, "--out", "out", "--html", "kept.html"]);
    await untilBusy(child);
    child.kill("SIGHUP");
    const left = ["kept.html", "out", "out/.work", "out/.work/1.started", "out/manifest.json", "out/points"];
    expect(await ending).toEqual({ endedBy: "SIGHUP", left, kept: "earlier" });
  });
});

test("a command that waits on a pipe leaves no copy of it", async () => {
  const { child, ending } = start(["run", "-", "--accesses", "new.csv"]);
  // This is more than a pipe holds, so most of it has been read when the write ends.
  await new Promise((resolve) => child.stdin.write("0x40 W\n".repeat(100_000), resolve));
  child.kill("SIGINT");
  expect(await ending).toEqual({ endedBy: "SIGINT", left: ["kept.html"], kept: "earlier" });
});

test.each(SIGNALS)("%s takes away a draft that is being filled", async (signal) => {
  const trace = file("16MiB.csv", "0,host,0,Write,0,16777216,0\n");
  const { ending } = start(
    ["convert", trace, "--to=nvmain", "--out=kept.html"],
    signalAfter("ftruncateSync", 2, signal),
  );
  expect(await ending).toEqual({ endedBy: signal, left: ["kept.html"], kept: "earlier" });
});

test.each([
  ["manifest", 1],
  ["first point", 2],
  ["tables", 4],
])("a sweep that is stopped as it writes its %s leaves no draft", async (_, nth) => {
  const quick = grid("quick.json", { distribution: "constant" }, [1, 2]);
  const { ending } = start(["sweep", quick, "--out=out", "--workers=1"], signalAfter("fsyncSync", nth, "SIGTERM"));
  const { endedBy, left } = await ending;
  expect([endedBy, left.filter((name) => name.endsWith(".part"))]).toEqual(["SIGTERM", []]);
  expect(left).toContain("out/manifest.json");
});
