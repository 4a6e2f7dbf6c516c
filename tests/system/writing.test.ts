import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT, scratch } from "../support/cli.js";

const { folder, file } = scratch();
const TRACE = "op,address\nW,64\nR,64\n";
const trace = file("trace.csv", TRACE);
const long = file("long.txt", "0x40 W\n".repeat(50_000));
const grid = file("grid.yaml", "command: spares\nbase: {distribution: constant}\ngrid: {seed: [1, 2]}\n");

/** Root may write anywhere until it gives that up. */
const AS_USER = process.getuid() === 0 ? "setpriv --bounding-set=-dac_override" : "";
const canBeUser = spawnSync("sh", ["-c", `${AS_USER} true`]).status === 0;

/** Runs a shell's line, in which `chalco` is the command, in a folder that also takes its temporary files. */
function shell(line, { home = mkdtempSync(join(folder, "home-")), prefix = "" } = {}) {
  const { status, stdout, stderr } = spawnSync("sh", ["-c", `chalco() { ${prefix} "$NODE" "$MAIN" "$@"; }; ${line}`], {
    cwd: home,
    env: {
      ...process.env,
      TMPDIR: home,
      NODE_DISABLE_COMPILE_CACHE: "1",
      NODE: process.execPath,
      MAIN: join(ROOT, "dist/bin/chalco.js"),
    },
    encoding: "utf8",
  });
  const read = (name) => readFileSync(join(home, name), "utf8");
  return { status, stdout, stderr, home, read, left: readdirSync(home, { recursive: true }).sort() };
}

const oneLine = (pattern) => expect.stringMatching(new RegExp(`^chalco: ${pattern}.*\\n$`));

describe("where only a part fits", () => {
  // A limit on a file's size cuts a write short, as a disk that fills does.
  const limited = (line) => shell(`ulimit -f 1; ${line}`);

  test.each([
    `run ${trace} --json`,
    "describe",
    "run --help",
    `convert ${file("some.txt", "0x40 W\n".repeat(3))} --to nvmain`,
  ])("%s tells that its output is cut short", (command) => {
    const { status, stderr } = limited(`printf %400s . > f; chalco ${command} >> f`);
    expect([status, stderr]).toEqual([2, oneLine("cannot write the (result|help|trace): file too large")]);
  });

  test.each([
    `run ${long} --accesses f`,
    `run ${trace} --vcd f`,
    `convert ${long} --to nvmain --out f`,
    `convert ${long} --to nvmain`,
    `run - < ${long}`,
    "spares --html f",
    "spares --svg new/charts",
    "vectors --count 50 --out new/vectors",
  ])("%s leaves nothing", (command) => {
    const { status, stderr, left } = limited(`chalco ${command}`);
    expect([status, stderr, left]).toEqual([2, oneLine("cannot write .*: file too large"), []]);
  });

  test("a sweep leaves no part of a point, and resumes", () => {
    const { status, stderr, left, home } = limited(`chalco sweep ${grid} --out out`);
    expect([status, stderr]).toEqual([2, oneLine("cannot write .*json: file too large")]);
    expect(left.filter((name) => /\.part$|points\//.test(name))).toEqual([]);
    expect(shell(`chalco sweep ${grid} --out out`, { home }).status).toBe(0);
  });
});

describe.skipIf(!existsSync("/dev/full"))("on a full device", () => {
  test.each(["--help", "--version", "help run"])("%s gives one line", (command) => {
    const { status, stderr } = shell(`chalco ${command} > /dev/full`);
    expect([status, stderr]).toEqual([2, oneLine("cannot write the \\w+: no space left on device")]);
  });

  test("the page is written though the result is lost", () => {
    const { status, read } = shell("chalco spares --html p.html > /dev/full");
    expect([status, read("p.html")]).toEqual([2, expect.stringContaining("</html>")]);
  });

  test("a usage error keeps its status", () => {
    expect(shell("chalco run --frobnicate 2> /dev/full").status).toBe(2);
  });
});

test("a reader that stops early is no error", () => {
  const { stdout, stderr } = shell(`{ chalco convert ${long} --to nvmain; echo "status $?" >&2; } | head -n 1`);
  expect([stdout, stderr]).toEqual(["NVMV0\n", expect.stringMatching(/\nstatus 0\n$/)]);
});

describe.skipIf(!canBeUser)("without permission", () => {
  test.each([
    "vectors --out locked/a/b",
    "vectors --out locked",
    `sweep ${grid} --out locked/a`,
    "spares --svg locked/a",
    "stress --out locked/f",
    "run --vcd sealed",
  ])("%s says so", (command) => {
    const home = mkdtempSync(join(folder, "home-"));
    mkdirSync(join(home, "locked"), 0o555);
    writeFileSync(join(home, "sealed"), "earlier");
    chmodSync(join(home, "sealed"), 0o444);
    const { status, stderr } = shell(`chalco ${command}`, { home, prefix: AS_USER });
    expect([status, stderr]).toEqual([2, oneLine("cannot write (locked|sealed).*: permission denied")]);
  });
});

test.each([
  ["chalco run /dev/zero", "/dev/zero: this is a binary file"],
  ["yes | chalco wear - --passes 3", "standard input"],
  [`{ cat ${long}; yes; } | chalco run -`, "standard input, line 50001"],
  [`{ cat ${long} /dev/zero; } | chalco lifetime -`, "standard input, line 50001: the line is longer"],
])("%s is refused before much is copied", (line, message) => {
  const { status, stderr, left } = shell(`ulimit -f 8192; ${line}`);
  expect([status, stderr, left]).toEqual([2, expect.stringContaining(`chalco: ${message}`), []]);
});

test("a pipe that is read three times gives what its file gives", () => {
  const mixed = file(
    "mixed.txt",
    Array.from({ length: 30_000 }, (_, at) => `0x${((at * 832) % 2 ** 19).toString(16)} ${"RW"[at % 2]}\n`).join(""),
  );
  const flags = "--capacity 1MiB --aged 10% --json";
  const [piped, direct] = [`gzip < ${mixed} | chalco run -`, `chalco run ${mixed}`].map((line) =>
    JSON.parse(shell(`${line} ${flags}`).stdout),
  );
  expect({ ...piped, traces: [] }).toEqual({ ...direct, traces: [] });
});

test("an allocation that fails gives one line, even inside a user's stage", () => {
  const stage = file(
    "greedy.mjs",
    `import { defineLeveler } from "chalco/firmware";
    export default defineLeveler({ name: "greedy", create: () => new ArrayBuffer(2 ** 52) });`,
  );
  const { status, stderr, left } = shell(`chalco run ${trace} --firmware ${stage} --accesses f`, {
    prefix: "TSX_DISABLE_CACHE=1",
  });
  expect([status, stderr, left]).toEqual([2, oneLine("out of memory"), []]);
});

describe.runIf(process.platform === "linux")("with little address space", () => {
  const confined = (command) => shell(`ulimit -v 2000000; chalco ${command}`);
  const seeds = Array.from({ length: 16 }, (_, at) => at + 1);
  const wide = file("wide.yaml", `command: spares\nbase: {distribution: constant}\ngrid: {seed: [${seeds}]}\n`);

  test.each(["describe --capacity 512GiB", `sweep ${wide} --out out --workers 16`])("%s gives one line", (command) => {
    const { status, stderr } = confined(command);
    expect([status, stderr]).toEqual([2, oneLine("out of memory")]);
  });
});

describe("an existing file", () => {
  test.each([
    `run ${trace} --accesses`,
    `run ${trace} --vcd`,
    `run ${trace} --html`,
    ...["nvmain", "ramulator", "ramulator2", "dramsim3"].map((to) => `convert ${trace} --to ${to} --out`),
  ])("is replaced by %s if it is an earlier output, and not if it is a trace", (command) => {
    const { stdout, stderr, read } = shell(
      `cp ${trace} t; for f in own.gz own.gz t; do chalco ${command} $f > /dev/null; echo $?; done`,
    );
    expect([stdout, stderr, read("t")]).toEqual(["0\n0\n2\n", oneLine("cannot write t: it is a trace"), TRACE]);
  });

  test.each([
    ["chalco stress --out t", "it is a trace"],
    ["chalco convert - --to nvmain --out t < t", "it is an input"],
    ["chalco spares --html t >> t", "standard output goes there too"],
  ])("is kept by %s", (line, reason) => {
    const { status, stderr, read } = shell(`cp ${trace} t; ${line}`);
    expect([status, stderr, read("t")]).toEqual([2, oneLine(`cannot write t: ${reason}`), TRACE]);
  });

  test("is kept by vectors if it is a sweep's manifest, and replaced if it is their own", () => {
    const { stdout, read, left } = shell(
      `chalco sweep ${grid} --out s > /dev/null; for f in v v s; do chalco vectors --count 1 --out $f > /dev/null; echo $?; done`,
    );
    expect([stdout, JSON.parse(read("s/manifest.json")).format]).toEqual(["0\n0\n2\n", "chalco-sweep"]);
    expect(left.filter((name) => /^s.*hex$/.test(name))).toEqual([]);
  });

  test("that holds standard output is added to by /dev/stdout", () => {
    const { read } = shell(`echo earlier > log; chalco run ${trace} --accesses /dev/stdout >> log`);
    expect(read("log")).toMatch(/^earlier\nindex,trace,.*\n0,0,write.*\n1,0,read.*\nTrace /);
  });
});

test.each([
  "inspect T",
  "inspect T --json",
  "run T",
  "wear T",
  "convert T --to nvmain",
  "run T --device absent",
  "run absent\x1b[2J",
  "run --\x1b[2J",
])("%j prints control characters as text", (command) => {
  const names = ["a\x1b]0;title\x07", "b\x9b2J\x7f"];
  const odd = file("odd.csv", `device,op,offset,size\n${names.map((name) => `${name},write,0,4096\n`).join("")}`);
  const { stdout, stderr } = shell(`chalco ${command.replace("T", odd)}`);
  expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]/u);
  expect(stdout + stderr).toContain("\\u001b");
});
