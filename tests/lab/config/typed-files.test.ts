import { expect, test } from "vitest";
import { layersOfFlags } from "../../../lab/cli/command.js";
import { readConfigFile } from "../../../lab/config/file.js";
import { resolveConfig } from "../../../lab/config/resolve.js";
import { layerOf, readScenario } from "../../../lab/rig/faults/scenario-text.js";
import { STUDIES } from "../../../lab/studies/list.js";
import { scratch } from "../../support/cli.js";

const { file } = scratch();
const configIn = async (content, set) =>
  resolveConfig([await readConfigFile(file("c.yaml", content)), ...layersOfFlags(STUDIES.run, { set })]);

test.each([
  "capacity: 2GiB\ncells:\n  meanEndurance: 1e6\nscheme: ecp\n",
  "CAPACITY: 2 gb\nCells:\n\tmean_endurance: 1,000,000\nScheme: ECP\n",
  "; saved by hand\ncapacity: 2GiB ; two\ncells:\n  ; flips\n  meanEndurance: 1e6\t;mean\nscheme: ecp\n",
  "// saved by hand\n{ “capacity”: “2^31”, cells.mean-endurance: 10^6, scheme: ecp, }",
  "---\ncapacity:\u00a00x80000000 # two\r\ncells: { meanEndurance: 1 000 000 }\r\nscheme: ecp\r\n---\r\n",
  Buffer.from('\ufeff{"capacity":"2147483648 bytes","cells":{"meanEndurance":"1_000_000"},"scheme":"ecp"}', "utf16le"),
])("a configuration as people type it (%#)", async (content) => {
  expect(await configIn(content)).toMatchObject({ capacity: 2 ** 31, cells: { meanEndurance: 1e6 }, scheme: "ecp" });
});

test("--set takes the same spellings", async () => {
  expect((await configIn("seed: 1", ["Workload.Requests=1,500"])).workload.requests).toBe(1500);
  expect((await configIn("seed: 1", ["cells.cov=25%"])).cells.cov).toBe(0.25);
});

const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join("\n");

test.each([
  ["capacity: 1,500 GiB", "capacity must be a size"],
  ["; device\nCLK 400\nBANKS 4\ntRCD 48\n", /configuration of NVMain.* --preset nvmain-pcm/],
  ["cells:\n\tcov: 0.25\n  flipNWrite: true\n", "line 2: a tab indents this line"],
  ["clockGHz: 1,500", "clockGHz must be a number"],
  ["seed: 1\nSeed: 2", "seed is given twice"],
  ["seed: 1\nseed: 2", "unique at line 2"],
  ["seed: 1\n---\nseed: 2", "line 2: a second document"],
  ["Cells: { cvo: 1 }", 'did you mean "cells.cov"'],
  ["[".repeat(1e6), "line 1: nested more than 32 deep"],
  [lines(100, (at) => `${" ".repeat(at)}a:`), "nested more than 32 deep"],
  [lines(90_000, (at) => `k${at}: 1`), "more than 1,000 names"],
  [
    `a0: &a0 [x]\n${lines(12, (at) => `a${at + 1}: &a${at + 1} [${Array(9).fill(`*a${at}`)}]`)}`,
    "an alias is used more",
  ],
  ["cells: &a { cov: *a }", "cells.cov must be"],
  [`#${" ".repeat(2 ** 20)}`, "larger than 1 MiB"],
])("a bad configuration is refused (%#)", async (content, message) => {
  await expect(configIn(content)).rejects.toThrow(message);
});

test("a scenario as people type it", () => {
  const text =
    'Version: "1"\nSETTINGS: { Scheme: ecp }\nFaults:\n\t- { At: "1e3", Fault: Dead_Line, Address: 4 KiB }\n';
  const scenario = readScenario(text, "s.yaml");
  expect(resolveConfig([layerOf(scenario)]).scheme).toBe("ecp");
  expect(scenario.faults).toEqual([{ at: 1000, fault: "dead-line", address: 4096 }]);
  expect(() => readScenario(text.replace("Address", "adress"), "s.yaml")).toThrow(/line 4: .*did you mean "address"/);
});

test("a scenario with no version is of version 1", () => {
  expect(readScenario("faults:\n  - { at: 1, fault: flip, address: 0, bit: [3, 4] }\n", "s.yaml")).toMatchObject({
    version: 1,
    faults: [{ fault: "flip", bit: [3, 4] }],
  });
});
