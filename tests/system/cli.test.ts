import { existsSync, openSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { chalco, scratch } from "../support/cli.js";

const { folder, file } = scratch();
const TRACE = "3 4096 64\n9 64\n";
const trace = file("trace.txt", TRACE);

test("run prints a summary", () => {
  const { status, stdout, stderr } = chalco(["run", trace, "--capacity", "1MiB", "--aged", "stress"]);
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/Requests +2 reads and 1 write; 3 completed\nIntegrity +2 reads checked, 0 wrong/);
  expect(stdout).toMatch(/^bloom +3\.0 +3\.0$/m);
});

test.each(["--vcd", "--accesses"])(
  "%s with its name forgotten leaves the trace alone, and replaces its own file",
  (flag) => {
    const path = file("forgotten.csv", "op,address\nW,64\n");
    const { status, stderr } = chalco(["run", flag, path, "--requests=10"]);
    expect([status, stderr, readFileSync(path, "utf8")]).toEqual([
      2,
      expect.stringContaining("it is a trace"),
      "op,address\nW,64\n",
    ]);
    const again = () => chalco(["run", trace, "--capacity=1MiB", flag, join(folder, `own${flag}.gz`)]).status;
    expect([again(), again()]).toEqual([0, 0]);
  },
);

test("columns that may have been the size or the time are named", () => {
  const { stdout } = chalco(["inspect", file("odd.csv", "op,address,req_size,elapsed_ms\nwrite,0,4096,5\n")]);
  expect(stdout).toContain("columns ignored: req_size, elapsed_ms");
});

test("the same inputs and seed give the same JSON, and another seed another", () => {
  const json = (seed) =>
    chalco(["run", "--requests=2000", "--capacity=1MiB", "--aged=average", "--json", "--seed", seed]).stdout;
  const first = json("5");
  expect(JSON.parse(first)).toMatchObject({ schemaVersion: 1, seed: 5, config: { aged: "average" } });
  expect(json("5")).toBe(first);
  expect(JSON.parse(json("6")).elapsedNs).not.toBe(JSON.parse(first).elapsedNs);
});

test("standard input, gzipped, gives what the file gives", () => {
  const [piped, direct] = [
    chalco(["run", "-", "--json"], { input: gzipSync(TRACE) }),
    chalco(["run", trace, "--json"]),
  ];
  expect({ ...JSON.parse(piped.stdout), traces: [] }).toEqual({ ...JSON.parse(direct.stdout), traces: [] });
});

test("flags override the file, and --no-baseline leaves the overhead out", () => {
  const config = file("config.yaml", "preset: repram\nseed: 3\nscheme: secded\npcm: {readNs: 60}\n");
  const args = ["run", trace, "--config", config, "--seed=4", "--set", "pcm.readNs=70ns", "--no-baseline", "--json"];
  const result = JSON.parse(chalco(args).stdout);
  expect(result.config).toMatchObject({ seed: 4, scheme: "secded", sparePages: 0, pcm: { readNs: 70 } });
  expect(result).not.toHaveProperty("overhead");
});

test("--accesses replaces its file only when the run succeeds", () => {
  const csv = file("accesses.csv", "earlier");
  expect(chalco(["run", file("bad.txt", `${TRACE}x\n`), "--accesses", csv]).status).toBe(2);
  expect(readFileSync(csv, "utf8")).toBe("earlier");
  expect(readdirSync(folder).filter((name) => name.startsWith("accesses"))).toEqual(["accesses.csv"]);
  chalco(["run", trace, "--accesses", csv]);
  expect(readFileSync(csv, "utf8")).toMatch(
    /^index,trace,operation,.*\n0,0,read,0x1000,64,ok,0,.*\n1,0,write,.*\n2,.*\n$/,
  );
});

test.skipIf(!existsSync("/dev/full"))("a result that cannot be written is an error", () => {
  const { status, stderr } = chalco(["run", trace], { stdout: openSync("/dev/full", "w") });
  expect([status, stderr]).toEqual([2, "chalco: cannot write the result: no space left on device\n"]);
});

test("wrong data gives exit status 1", () => {
  const { status, stderr } = chalco([
    "run",
    "--workload=hammer",
    "--scheme=none",
    "--leveler=none",
    "--set=cells.meanEndurance=50",
  ]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("reads gave wrong data")]);
});

test.each([
  [["run", "missing.trace"], "cannot read missing.trace: no such file or directory"],
  [["run", folder], "it is a directory"],
  [["run", file("malformed.txt", `${TRACE}7 seven\n`)], "malformed.txt, line 3: read address"],
  [["run", "--config", "missing.yaml"], "cannot read missing.yaml"],
  [["run", "--set", "cells.cvo=1"], '--set: unknown setting "cells.cvo"; did you mean "cells.cov"?'],
  [["run", "--set", "seed"], "--set takes key=value"],
  [["run", "--capacity", "5000"], "whole number of pages"],
  [["run", "--cov", "wide"], '--cov: cells.cov must be a number from 0 to 2, not "wide"'],
  [["run", trace, "--workload", "zipf"], "a trace was given"],
  [["run", trace, "--accesses", trace], "it is an input"],
  [["run", trace, "--accesses", join(folder, "no", "file.csv")], "cannot write"],
  [["run", join(trace, "x"), "--accesses", join(folder, "x.csv")], "not a directory"],
  [["run", "-", "-"], "only once"],
  [["run", "--frobnicate"], "unknown option"],
])("%j gives one message and exit status 2", (args, message) => {
  const { status, stdout, stderr } = chalco(args);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/^chalco: .*\n$/);
  expect(stderr).toContain(message);
});

test("wear gives no life to a leveler that drops every write", () => {
  const stage = file(
    "drop.mjs",
    `import { defineLeveler, Status } from "chalco/firmware";
    const ok = () => Status.ok;
    export default defineLeveler({ name: "drop", create: () => ({ boot() {}, read: ok, write: ok }) });`,
  );
  const { status, stderr } = chalco(["wear", trace, "--capacity=1MiB", "--firmware", stage]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("no write reached the device")]);
});
