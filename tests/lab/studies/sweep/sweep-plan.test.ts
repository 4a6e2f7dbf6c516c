import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { InputError } from "../../../../lab/base/input-error.js";
import { STUDIES } from "../../../../lab/studies/list.js";
import { jobOf } from "../../../../lab/studies/order.js";
import { pointsIn } from "../../../../lab/studies/sweep/grid.js";
import { definitionOf } from "../../../../lab/studies/sweep/grid-definition.js";
import { Inputs } from "../../../../lab/studies/sweep/inputs.js";
import { Plan } from "../../../../lab/studies/sweep/plan.js";
import { arrayLimit, asRanges } from "../../../../lab/studies/sweep/slurm.js";
import { scratch } from "../../../support/cli.js";
import { memoryTrace } from "../../../support/sweep.js";

const { folder, file } = scratch();
const trace = file("a.trace", memoryTrace(10));

const planOf = (text) => new Plan(definitionOf(parse(text)));

async function checked(text) {
  const plan = planOf(text);
  await plan.check(plan.points, () => {});
  return plan;
}

const sweep = (command, grid, base = "") => `{ command: ${command}, grid: { ${grid} }, base: { ${base} } }`;
const valuesOf = ({ points }) => points.map(({ values }) => Object.values(values).join(" "));

describe("the grid", () => {
  test("changes its last axis fastest, and leaves out what is excluded", async () => {
    const plan = await checked(`
      command: run
      grid: { sparing: [ps, pcd], leveler: [dsa, start-gap, none] }
      exclude: [{ sparing: pcd, leveler: [start-gap, none] }]`);
    expect(valuesOf(plan)).toEqual(["ps dsa", "ps start-gap", "ps none", "pcd dsa"]);
  });

  test("has ranges that end where they say", () => {
    expect(valuesOf(planOf(sweep("run", "cov: { from: 0.1, to: 0.3, step: 0.1 }")))).toEqual(["0.1", "0.2", "0.3"]);
    expect(valuesOf(planOf(sweep("run", "seeds: { from: 4, to: 9, step: 2 }")))).toEqual(["4", "6", "8"]);
  });

  test.each([1, 2, 7, 20])("is dealt to %i shards with each point in one", (count) => {
    const { points } = planOf(sweep("run", "seed: { from: 1, to: 13 }"));
    const shards = Array.from({ length: count }, (_, at) => pointsIn(points, { index: at + 1, count }));
    expect(shards.flat().toSorted((one, other) => one.number - other.number)).toEqual(points);
    expect(Math.max(...shards.map(({ length }) => length))).toBe(Math.ceil(13 / count));
  });

  test("takes flags, dotted and nested names, and overrides the base under any of them", () => {
    const base = "cells.cov: 0.9, write-rate: 1MiB/s, os: linux, trace: { timeUnit: ns }, traces: [a, b]";
    const plan = planOf(sweep("wear", "cov: [0.1], PCM: { read_ns: [75] }, Spares: [8]", base));
    const {
      layers: [{ settings }],
      operands,
    } = plan.orderOf(plan.points[0]);
    expect(operands).toEqual(["a", "b"]);
    // The tables would show it as if it had been used.
    expect(Object.keys(plan.definition.base)).toEqual(["os", "trace", "trace.timeUnit", "write-rate"]);
    expect(settings).toEqual({
      "cells.cov": 0.1,
      "pcm.readNs": 75,
      sparePages: 8,
      "wear.writeRate": "1MiB/s",
      "os.model": "linux",
      "trace.timeUnit": "ns",
    });
  });

  test("reads a flag as its own command does", () => {
    const plan = planOf(sweep("spares", "spares: [8]"));
    expect(plan.orderOf(plan.points[0]).layers[0].settings).toEqual({ "spares.count": 8 });
  });
});

test.each([
  ["[1]", "expected command, base and grid"],
  ["{ version: 2, novelty: 1 }", "needs a newer chalco"],
  ["{ command: run, grids: {} }", 'did you mean "grid"'],
  ["{ command: run, seeds: [1] }", "go under base or grid"],
  [sweep("inspect", "seed: [1]"), "command must be run, wear, lifetime, spares or stress"],
  [sweep("run", ""), "grid is missing or empty"],
  [sweep("run", "cov: 0.1"), "a single value goes under base"],
  [sweep("run", "cov: []"), "cov has no values"],
  [sweep("run", "cov: [0.1, ~]"), "empty value"],
  [sweep("run", "cov: [{ a: 1 }]"), "a number, a name, or a list"],
  [sweep("run", "a: &a { b: *a }"), "nested deeper"],
  [sweep("run", "cov: [0.1, 0.10]"), "has 0.1 twice"],
  [sweep("run", "capacity: [1GiB, 1024MiB]"), "as 1GiB and as 1024MiB"],
  [sweep("run", `trace: [${trace}, ${folder}/./a.trace]`), "one value twice"],
  [sweep("run", "cov: [0.1], cells: { cov: [0.2] }"), "cov and cells.cov are the same setting"],
  [sweep("run", "seed: [1], seeds: [2]"), "grid has seed twice"],
  [sweep("run", "seed: { from: 2, to: 1 }"), "goes upward"],
  [sweep("run", "seed: { from: 1, to: 1e12 }"), "more values than a sweep has points"],
  [sweep("run", "seed: { from: 1, to: 1000 }, requests: { from: 1, to: 1000 }"), "(1000 × 1000)"],
  [sweep("run", "shceme: [ecp]"), 'did you mean "scheme"'],
  [sweep("run", "cov: [0.1, 7]"), "at cov 7: cells.cov must be"],
  [sweep("run", "seed: [1]", "accesses: a.csv"), "--accesses has no place"],
  [sweep("run", "seed: [1]", "baseline: maybe"), "true or false"],
  [sweep("wear", "seed: [1]", "faults: f.yaml"), 'unknown setting "faults"'],
  [sweep("run", "sparing: [ps, pcd], leveler: [dsa, start-gap]"), "at sparing pcd, leveler start-gap: pcd needs"],
  [sweep("stress", "sparing: [ps, pcd], leveler: [start-gap]"), "at sparing pcd, leveler start-gap: pcd needs"],
  [sweep("run", "trace: [absent.trace]"), "relative to the sweep file"],
  [sweep("run", `trace: [${folder}]`), "not a regular file"],
  [sweep("run", "trace: ['-']"), "standard input"],
  [sweep("run", `trace: [${trace}, ${file("prose.txt", "no trace\n")}]`), "prose.txt"],
  [sweep("run", `trace: [${trace}]`, "workload: zipf"), "a trace was given"],
  [sweep("spares", `trace: [${trace}]`), "takes no trace"],
  [sweep("wear", "seed: [1]"), "wear needs a trace"],
  ["{ command: run, grid: { seed: [1] }, exclude: [{ cov: 1 }] }", "cov is not in the grid"],
  ["{ command: run, grid: { seed: [1] }, exclude: [{ seed: 2 }] }", "seed has no 2"],
  ["{ command: run, grid: { seed: [1] }, exclude: [{ seed: 1 }] }", "leaves no point"],
])("%s is refused", async (text, problem) => {
  const error = await checked(text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(problem);
});

test.each([
  ["lifetime", "scheme: none"],
  ["lifetime", "scheme: [ecp, none]"],
  ["lifetime", "aged: average"],
  ["lifetime", "os.model: linux"],
  ["lifetime", `method: model, trace: ${trace}`],
  ["lifetime", "method: replay"],
  ["lifetime", "lifetime.compareLevelers: none"],
  ["wear", "aged: average, workload: zipf"],
  ["wear", "os: linux, capacity: 1MiB, pin: 2MiB, workload: zipf"],
  ["run", `os: linux, trace: ${file("disk.csv", "128166372000000000,web,0,Write,4096,512,9\n")}`],
  ["run", "os: linux, faults: examples/faults.yaml"],
  ["stress", "capacity: 1GiB"],
])("what %s refuses with %s is refused beforehand", async (command, base) => {
  const plan = planOf(sweep(command, "seed: [1]", base));
  const { perform } = await STUDIES[command].task();
  await expect(perform(await jobOf(plan.orderOf(plan.points[0])))).rejects.toThrow(InputError);
  await expect(plan.check(plan.points, () => {})).rejects.toThrow(InputError);
});

test("stress campaigns that would share runs get a warning", async () => {
  expect([...(await checked(sweep("stress", "seed: [1, 10]", "runs: 10"))).warnings].join()).toContain("share runs");
  expect([...(await checked(sweep("stress", "seed: [1, 11]", "runs: 10"))).warnings]).toEqual([]);
});

test("a stage's inputs include the files that it imports", async () => {
  const inputs = new Inputs();
  const [helper, leaf] = [file("helper.ts", 'import "./leaf.mjs"; import "./stage.js";'), file("leaf.mjs", "abc")];
  inputs.addModule(file("stage.ts", 'import { a } from "./helper.js";\nimport b from "chalco/firmware";'));
  const digests = await inputs.digests();
  expect(Object.keys(digests)).toEqual([helper, leaf, `${folder}/stage.ts`]);
  // The first example of FIPS 180.
  expect(digests[leaf]).toBe("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
});

test("an array is limited by both of Slurm's settings, and written in ranges", () => {
  expect(arrayLimit("MaxArraySize            = 1001\nSchedulerParameters     = (null)\n")).toBe(1001);
  expect(arrayLimit("MaxArraySize = 1001\nSchedulerParameters = defer,max_array_tasks=50\n")).toBe(50);
  expect(asRanges([10, 0, 1, 2, 5, 9])).toBe("0-2,5,9-10");
});
