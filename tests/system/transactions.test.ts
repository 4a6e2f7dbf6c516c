import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { drawCase, expectSound, SEEDS_FOR_ALL_PAIRS } from "../support/checked-runs.js";
import { chalco, scratch } from "../support/cli.js";

const { file, folder } = scratch();

test("every scheme with every leveler keeps all rules, on random devices and through power cuts", async () => {
  const seen = {};
  for (let seed = 0; seed < SEEDS_FOR_ALL_PAIRS; seed++) {
    const counts = await expectSound(drawCase(seed, file, 90)).catch((cause) => {
      throw new Error(`seed ${seed}`, { cause });
    });
    for (const [event, count] of Object.entries(counts)) seen[event] = (seen[event] ?? 0) + count;
  }
  expect(Object.entries(seen).filter(([, count]) => count < 10)).toEqual([]);
});

describe("chalco check", () => {
  const path = `${folder}/log.jsonl`;
  let log: string;
  beforeAll(() => {
    chalco(["run", "--capacity", "1MiB", "--requests", "50", "--transactions", path]);
    log = readFileSync(path, "utf8");
  });

  test("passes a run's log, from a file or gzipped on standard input", () => {
    expect(chalco(["check", path])).toMatchObject({ status: 0, stdout: expect.stringMatching(/Broken rules +none/) });
    const { status, stdout } = chalco(["check", "-", "--json"], { input: gzipSync(log) });
    expect([status, JSON.parse(stdout)]).toMatchObject([0, { passed: true, steps: log.split("\n").length - 2 }]);
  });

  test("exits with 1 and names the rule, the step and the line", () => {
    const input = log.replace('"readCycles":150', '"readCycles":151');
    const line = log.split("\n").findIndex((each) => each.includes('"op":"pcmRead'));
    const { status, stdout, stderr } = chalco(["check", "-"], { input });
    expect(status).toBe(1);
    expect(stdout).toMatch(/Broken rules +duration: \d+/);
    expect(stderr).toMatch(new RegExp(`line ${line + 1} breaks the rule "duration": pcmRead\\w* \\d+ has 150 cycles`));
  });

  test("exits with 2 for a file that is no log", () => {
    const { status, stdout, stderr } = chalco(["check", "examples/bzip2.trace.gz"]);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toContain("line 1: this is not the header of a log of transactions");
  });
});
