import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Ajv } from "ajv";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { InputError } from "../../lab/base/input-error.js";
import { readConfigFile } from "../../lab/config/file.js";
import { mergeLayers } from "../../lab/config/layers.js";
import { PRESETS } from "../../lab/config/presets.js";
import { resolveConfig } from "../../lab/config/resolve.js";
import { SETTING_NAMES } from "../../lab/config/schema.js";
import { layerOf, readScenario } from "../../lab/rig/faults/scenario-text.js";
import { definitionOf } from "../../lab/studies/sweep/grid-definition.js";
import { Plan } from "../../lab/studies/sweep/plan.js";
import { ROOT, scratch } from "../support/cli.js";

const { file } = scratch();
const example = (name) => readFileSync(`${ROOT}/examples/${name}`, "utf8");
const schemaOf = (name) => createRequire(import.meta.url)(`chalco/schemas/${name}.json`);
const ajv = new Ajv({ allowUnionTypes: true, strictTypes: false });

/** Both chalco and the schema must take each of `sound`, and refuse each of `faulty`. */
function agreeOn(name, read, sound, faulty) {
  const validate = ajv.compile(schemaOf(name));
  test.each(sound)("takes a sound file (%#)", async (text) => {
    await read(text);
    expect(validate(parse(text)), JSON.stringify(validate.errors)).toBe(true);
  });
  test.each(faulty)("refuses %s", async (text) => {
    await expect((async () => read(text))()).rejects.toThrow(InputError);
    expect(validate(parse(text))).toBe(false);
  });
  return validate;
}

describe("the schema of configurations", () => {
  const validate = agreeOn(
    "config",
    async (text) => resolveConfig([await readConfigFile(file("config.yaml", text))]),
    [
      '{ "$schema": "node_modules/chalco/dist/schemas/config.json", "version": 1 }',
      "{ capacity: 4GiB, pcm.writeNs: 0.5us, cells: { cov: 25%, meanEndurance: 10^6 }, aged: 90% }",
      "{ capacity: 2 gb, seed: '0x10', workload.requests: '1,500', wear: { writeRate: 10MiB/s } }",
      "{ repram: { filter.kind: exact }, repram.mappingCache: { entries: 4 }, cells: , aged: average }",
      "{ lifetime: { compare: 'ecp,drm', compareLevelers: [none], samplePages: auto } }",
      "{ trace: { addressBase: 16, device: 3, columns: [op, address], skipBadLines: 'yes' } }",
    ],
    [
      "shceme: ecp",
      "scheme: repram-dim3",
      "cells: { cvo: 0.1 }",
      "cells.cvo: 0.1",
      "repram: { filter: { hash: 2 } }",
      "cells: 0.1",
      "cells.cov: 7",
      "capacity: 4GiG",
      "pcm.readNs: 50MiB",
      "pcm.banks: 12",
      "seed: 1.5",
      "aged: old",
      "cells.flipNWrite: maybe",
      "lifetime.method: modle",
      "version: 2",
    ],
  );

  test("takes each preset, and each result's configuration", () => {
    for (const [preset, settings] of Object.entries(PRESETS)) {
      expect(validate(settings)).toBe(true);
      expect(validate(resolveConfig([{ origin: "test", settings: { preset } }]))).toBe(true);
    }
  });

  test("takes the name and the settings of a stage from a file", () => {
    expect(validate({ firmware: "mine.ts", leveler: "mine", stages: { mine: { rate: 2 } } })).toBe(true);
  });

  test("describes every setting, and agrees with chalco on numbers, switches and nonsense for each", () => {
    const { definitions } = schemaOf("config");
    expect(Object.keys(definitions)).toEqual(SETTING_NAMES);
    const isTaken = (settings) => {
      try {
        return !!mergeLayers([{ origin: "test", settings }]);
      } catch {
        return false;
      }
    };
    for (const name of SETTING_NAMES) {
      expect(definitions[name].description).toMatch(/^Default: [^|]+\. [^|]+\.$/);
      for (const value of [-1, 0, 0.5, 1, 3, 16, 4096, 1e7, 1e16, true, null, {}]) {
        expect(validate({ [name]: value }), `${name}: ${value}`).toBe(isTaken({ [name]: value }));
      }
    }
  });
});

describe("the schema of scenarios", () => {
  agreeOn(
    "scenario",
    (text) => resolveConfig([layerOf(readScenario(text, "scenario.yaml"))]),
    [
      example("faults.yaml"),
      "{ $schema: scenario.json, faults: [{ fault: dead-line, address: 4KiB }], settings: { cells.cov: 0.1 } }",
      "{ timed: true, accesses: [{ write: 0, data: 1 }, { read: '0x40' }], faults: [] }",
      "faults: [{ fault: flip, page: 1, line: 2, bit: 3, cells: check }]",
    ],
    [
      "fualts: []",
      "faults: [{ fault: stuk, address: 0, bit: 1 }]",
      "faults: [{ fault: stuck, adress: 0, bit: 1 }]",
      "faults: [{ fault: stuck, address: 0 }]",
      "faults: [{ fault: flip, address: 0, bit: 512 }]",
      "faults: [{ fault: power-cut, bit: 1 }]",
      "faults: [{ fault: dead-page, page: first }]",
      "{ faults: [], accesses: [{ write: 0 }] }",
      "{ faults: [], settings: { shceme: ecp } }",
    ],
  );
});

describe("the schema of sweeps", () => {
  const trace = `${ROOT}/examples/bzip2.trace.gz`;
  agreeOn(
    "sweep",
    (text) => {
      const plan = new Plan(definitionOf(parse(text)));
      return plan.check(plan.points, () => {});
    },
    [
      example("sweep.yaml"),
      "{ $schema: sweep.json, command: lifetime, grid: { scheme: ['ecp,drm', [ecp, coset]], seeds: [1, 2] } }",
      `{ command: wear, base: { write-rate: 1MiB/s, os: linux }, grid: { trace: [${trace}, [${trace}, ${trace}]] } }`,
      "{ command: run, base: { baseline: false, workload: zipf }, grid: { pcm: { writeNs: [500, 1us] } } }",
      "{ command: spares, base: { spares: { pages: 100 } }, grid: { spares: { from: 2, to: 6, step: 2 } } }",
      "{ command: run, grid: { sparing: [ps, pcd], seed: [1, 2] }, exclude: [{ sparing: pcd, seed: [1] }] }",
    ],
    [
      "{ command: inspect, grid: { seed: [1] } }",
      "{ command: run, grids: { seed: [1] } }",
      "{ command: run, grid: {} }",
      "{ command: run, grid: { cov: 0.1 } }",
      "{ command: run, grid: { cov: [7] } }",
      "{ command: run, grid: { shceme: [ecp] } }",
      "{ command: run, grid: { scheme: [epc] } }",
      "{ command: run, grid: { seed: { from: 1, too: 2 } } }",
      "{ command: run, grid: { seed: [1] }, base: { html: page.html } }",
      "{ command: run, grid: { seed: [1] }, exclude: [{ sed: 1 }] }",
    ],
  );
});
