import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { SweepFolder } from "../../../../lab/studies/sweep/folder.js";
import { definitionOf } from "../../../../lab/studies/sweep/grid-definition.js";
import { chalco, scratch } from "../../../support/cli.js";
import { memoryTrace, tableRows, tableText } from "../../../support/sweep.js";

const { folder, file } = scratch();
const sweep = (path, out, ...flags) => chalco(["sweep", path, "--out", join(folder, out), ...flags]);

test("a row holds what the command itself gives, for each scheme compared", () => {
  const text = `command: lifetime
base: { preset: repram, method: model }
grid: { scheme: [ecp, [repram-dim2, drm]], cov: [0.1, 0.3] }`;
  expect(sweep(file("lifetime.yaml", text), "lifetime", "--workers", "1").status).toBe(0);
  const flags = "lifetime --preset repram --method model --scheme repram-dim2,drm --cov 0.3 --json";
  const alone = JSON.parse(chalco(flags.split(" ")).stdout);

  const rows = tableRows(join(folder, "lifetime"));
  expect(rows.map(({ scheme, cov }) => `${scheme} ${cov}`)).toEqual([
    "ecp 0.1",
    "ecp 0.3",
    "repram-dim2,drm 0.1",
    "repram-dim2,drm 0.3",
  ]);
  expect(rows[0]["schemes.drm.end.writes"]).toBe("");
  expect(rows[3]).toMatchObject({
    status: "done",
    preset: "repram",
    normalizedLifetime: `${alone.normalizedLifetime}`,
    "schemes.drm.end.writes": `${alone.schemes[1].end.writes}`,
    "result.scheme": "repram-dim2",
    "config.cells.checkCellsWear": "false",
  });
  expect(JSON.parse(readFileSync(join(folder, "lifetime/points/4.json"), "utf8")).result).toEqual(alone);
});

test("repeated seeds get Student's interval, and shards give the same bytes", () => {
  const text = "command: spares\nbase: { pages: 500, trials: 5 }\ngrid: { seed: [1, 2, 3], spares: [10, 50] }";
  const path = file("spares.yaml", text);
  const { means } = JSON.parse(sweep(path, "whole", "--workers", "2", "--json").stdout);
  const rows = tableRows(join(folder, "whole"));
  const [a, b, c] = rows.filter(({ spares }) => spares === "50").map((row) => Number(row["ps.writes"]));
  const mean = (a + b + c) / 3;
  // With two degrees of freedom, t = (2p - 1) / sqrt(2p(1 - p)).
  const margin = (0.95 / Math.sqrt(2 * 0.975 * 0.025)) * Math.sqrt(((a - b) ** 2 + (b - c) ** 2 + (a - c) ** 2) / 18);
  const [, row] = tableRows(join(folder, "whole"), "means.csv");
  expect([row.spares, row.seeds]).toEqual(["50", "3"]);
  expect(row["ps.writes.mean"] / mean).toBeCloseTo(1, 12);
  expect((row["ps.writes.high"] - mean) / margin).toBeCloseTo(1, 6);
  expect(means[1].fields["ps.writes"].interval).toEqual([Number(row["ps.writes.low"]), Number(row["ps.writes.high"])]);
  expect(Number(rows[0]["ps.interval.low"])).toBeLessThan(Number(rows[0]["ps.writes"]));

  const { counts } = JSON.parse(sweep(path, "shards", "--shard", "2/2", "--workers", "1", "--json").stdout);
  expect([counts.points, counts.done, existsSync(join(folder, "shards/results.csv"))]).toEqual([3, 3, false]);
  sweep(path, "shards", "--shard", "1/2", "--workers", "1");
  for (const name of ["results.csv", "means.csv"])
    expect(tableText(join(folder, "shards"), name)).toBe(tableText(join(folder, "whole"), name));
});

test("a sweep goes on past a failed point, keeps names as text, can be moved, and notices a changed trace", () => {
  const [formula, far] = ['=1+1,"x".trace', "@far.trace"];
  mkdirSync(join(folder, "here"));
  file(`here/${formula}`, memoryTrace(20));
  file(`here/${far}`, "0x40000000 W\n");
  const text = JSON.stringify({ command: "run", base: { capacity: "256KiB" }, grid: { trace: [far, formula] } });
  const first = sweep(file("here/sweep.json", text), "here/out", "--workers", "1");
  expect([first.status, first.stdout]).toEqual([2, expect.stringContaining("FAILED point 1")]);
  expect(tableRows(join(folder, "here/out"))).toMatchObject([
    { trace: `'${far}`, status: "error", message: expect.stringMatching(/^'@far.trace, line 1: .*past the capacity/) },
    { trace: `'${formula}`, "traces.1.name": `'${formula}`, status: "done", "requests.completed": "20" },
  ]);

  cpSync(join(folder, "here"), join(folder, "there"), { recursive: true });
  file("there/out/points/2.json", '{"point": 2, "sta');
  const moved = join(folder, "there/sweep.json");
  expect(sweep(moved, "there/out").stderr).toContain("1 of 2 points were run before");
  expect(tableText(join(folder, "there/out"))).toBe(tableText(join(folder, "here/out")));

  file(`there/${far}`, "0x00000000 W\n");
  expect(sweep(moved, "there/out").stderr).toContain("holds a different sweep: @far.trace has changed");
});

test("a bad grid leaves no folder", () => {
  const { status, stderr } = sweep(file("bad.yaml", "command: lifetime\ngrid: { scheme: [ecp, none] }"), "bad");
  expect(stderr).toContain("bad.yaml: at scheme none: ");
  expect([status, existsSync(join(folder, "bad"))]).toEqual([2, false]);
});

describe("a folder", () => {
  const identity = (changes = {}) => ({
    definition: definitionOf({ command: "run", base: { cov: 0.1, seed: 2 }, grid: { spares: [4, 8] }, ...changes }),
    files: {},
  });
  const holding = (name, files) => {
    mkdirSync(join(folder, name));
    for (const [path, text] of Object.entries(files)) writeFileSync(join(folder, name, path), text);
    return new SweepFolder(join(folder, name));
  };

  // As the first release wrote it. Every later one must open it.
  const MANIFEST = `{"format": "chalco-sweep", "version": 1, "files": {}, "definition": {"command": "run",
    "base": {"cov": 0.1, "seed": 2}, "grid": [{"name": "spares", "values": [4, 8]}], "exclude": []}}`;

  test("of version 1 opens for its own sweep, however that is laid out, and for no other", () => {
    const old = holding("old", { "manifest.json": MANIFEST });
    old.open(identity({ version: 1, base: { seed: 2, cov: 0.1 }, grid: { spares: { from: 4, to: 8, step: 4 } } }));
    expect(() => old.open(identity({ command: "wear" }))).toThrow("its command differs");
    expect(() => old.open(identity({ base: { cov: 0.1 } }))).toThrow("its base differs");
    expect(() => old.open(identity({ grid: { spares: [8, 4] } }))).toThrow("its grid differs");
    expect(readFileSync(join(old.path, "manifest.json"), "utf8")).toBe(MANIFEST);
  });

  test.each([
    ["newer", "manifest.json", '{"format": "chalco-sweep", "version": 2}', "needs a newer chalco"],
    ["foreign", "manifest.json", '{"name": "an app"}', "is not a sweep's"],
    ["in use", "results.csv", "mine", "has a results.csv and no manifest.json"],
  ])("that is %s is refused, and left as it is", (name, path, text, problem) => {
    expect(() => holding(name, { [path]: text }).open(identity())).toThrow(problem);
    expect(readFileSync(join(folder, name, path), "utf8")).toBe(text);
  });
});
