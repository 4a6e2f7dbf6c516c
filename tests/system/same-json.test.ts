import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as entry from "../../lab/index.js";
import { chalco, scratch } from "../support/cli.js";
import { memoryTrace } from "../support/sweep.js";

const library = { ...entry };
const { folder, file } = scratch();
const trace = file("a.trace", memoryTrace(300));

describe("the library, the command and a sweep's point give the same JSON", () => {
  const scenario = "{ settings: { scheme: ecp }, faults: [{ at: 9, fault: stuck, address: 0, bit: 3 }] }";
  const [faults, config] = [file("faults.yaml", scenario), file("config.yaml", "capacity: 1MiB\ncells: { cov: 0.3 }")];
  test.each([
    ["run", { traces: [trace], config, scenario }, { faults, config }],
    ["wear", { traces: [trace], settings: { capacity: "1MiB", wear: { passes: 3 } } }, { capacity: "1MiB", passes: 3 }],
    [
      "lifetime",
      { settings: { scheme: "ecp", lifetime: { method: "model", compare: ["drm"] } } },
      { scheme: "ecp,drm", method: "model" },
    ],
    ["spares", { settings: { spares: { pages: 500, count: 20 } } }, { pages: 500, spares: 20 }],
    ["stress", { settings: { stress: { runs: 1 }, scheme: "secded" } }, { runs: 1, scheme: "secded" }],
    ["inspect", { traces: [trace] }],
    ["describe", { config }, undefined, { config }],
  ])("for %s", async (...[study, options, base, flags = base ?? {}]) => {
    const { traces = [] } = options;
    const result = await library[study]({ ...options, settings: { ...options.settings, seed: 5 } });
    const words = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
    expect(chalco([study, ...traces, ...words, "--seed=5", "--json"]).stdout).toBe(
      `${JSON.stringify(result, null, 2)}\n`,
    );
    if (!base) return;
    const sweep = file(
      "sweep.json",
      JSON.stringify({ command: study, base: { ...base, traces }, grid: { seed: [5] } }),
    );
    expect(chalco(["sweep", sweep, "--out", join(folder, study)]).status).toBe(0);
    const point = JSON.parse(readFileSync(join(folder, study, "points/1.json"), "utf8"));
    expect(JSON.stringify(point.result)).toBe(JSON.stringify(result));
  });
});
