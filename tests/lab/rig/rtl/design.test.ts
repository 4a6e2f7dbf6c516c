import { mkdirSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { laneOf } from "../../../../firmware/runtime/lanes.js";
import { DESIGN } from "../../../../lab/config/design.js";
import { readDesign } from "../../../../lab/config/design-file.js";
import { resolveConfig } from "../../../../lab/config/resolve.js";
import { createMemory } from "../../../../lab/index.js";
import { checkPorts, portGroupsOf } from "../../../../lab/rig/rtl/contract/ports.js";
import { roleOf } from "../../../../lab/rig/rtl/contract/roles.js";
import { strapsOf, strapValues } from "../../../../lab/rig/rtl/contract/straps.js";
import { plainLane } from "../../../../lab/rig/rtl/lanes.js";
import { claimsOf } from "../../../../lab/rig/rtl/unit-claims.js";
import { jobOf } from "../../../../lab/studies/order.js";
import { generatedRtl } from "../../../../scripts/generate-rtl.js";
import { configOf } from "../../../support/bench.js";
import { ROOT, scratch } from "../../../support/cli.js";

// All that needs no Verilator. tests/system/rtl has the rest.

const { folder, file } = scratch();
mkdirSync(join(folder, "parts"));
mkdirSync(join(folder, "empty"));
for (const name of ["top.sv", "parts/b.v", "parts/a.sv", "parts/notes.txt"]) file(name, "");

const GOOD = { version: 1, implements: { scheme: "ecp" }, top: "top", sources: ["parts", "top.sv"] };
const designWith = (fields) => file("design.json", JSON.stringify({ ...GOOD, ...fields }));

test("the generated files in rtl/ are those of today's firmware; npm run rtl renews them", async () => {
  for (const [path, text] of await generatedRtl()) expect(readFileSync(join(ROOT, path), "utf8"), path).toBe(text);
});

test("a design's paths are from its file, and a folder stands for its Verilog", async () => {
  const { sources, role } = await readDesign(designWith({}));
  expect(sources).toEqual(["parts/a.sv", "parts/b.v", "top.sv"].map((name) => join(realpathSync(folder), name)));
  expect(role).toEqual({ kind: "scheme", name: "ecp" });
});

test.each([
  [{ version: 2, novelty: 1 }, "design version 2 needs a newer chalco"],
  [{ version: undefined }, "version is missing"],
  [{ top: undefined }, "top is missing; it must be a module's name"],
  [{ top: "a; b" }, "top must be a module's name"],
  [{ source: "x.v" }, 'unknown field "source"; did you mean "sources"?'],
  [{ sources: [] }, "sources must be at least one file or folder"],
  [{ sources: ["gone.sv"] }, "gone.sv: no such file"],
  [{ sources: ["empty"] }, "empty has no .v or .sv file"],
  [{ implements: "ecp" }, "implements must be one kind of stage with its name"],
  [{ implements: { scheme: "ecp", leveler: "dsa" } }, "implements must name one leveler, sparing"],
  [{ parameters: { WIDTH: [1] } }, "parameters.WIDTH must be a number or text"],
])("a design file with %j is refused", async (fields, message) => {
  await expect(readDesign(designWith(fields))).rejects.toThrow(message);
});

test("a design chooses its stage and its settings over a file's, and refuses flags that differ", async () => {
  const rtl = designWith({ implements: { Scheme: "ECP" }, settings: { "verify.retries": 3 } });
  const config = file("older.yaml", "scheme: secded\nverify: { retries: 2 }\n");
  const configFor = async (settings) =>
    resolveConfig(
      (await jobOf({ operands: [], flags: { config: [config] }, layers: [{ origin: "--set", settings }] })).layers,
    );
  expect(await configFor({ rtl })).toMatchObject({ scheme: "ecp", verify: { retries: 3 } });
  expect((await configFor({ rtl }))[DESIGN].role).toEqual({ kind: "scheme", name: "ecp" });
  await expect(configFor({ rtl, "verify.retries": 1 })).rejects.toThrow(
    "is for verify.retries 3, and the settings choose",
  );
  await expect(configFor({ rtl: "secdd" })).rejects.toThrow("there is no design secdd; name a design file, or secded");
  expect(() => createMemory({ rtl })).toThrow("createMemory runs no RTL");
});

const role = roleOf({ role: { kind: "scheme", name: "secded" } });
const { claimed, context } = claimsOf(configOf({ scheme: "secded", capacity: "1MiB", leveler: "none" }), role);
const straps = strapsOf(context, { burstLines: 7 });
const groups = portGroupsOf(role, claimed);
const allPorts = groups.flatMap(({ ports }) => ports).map((port) => ({ ...port, bits: Number(port.bits) || 20 }));
const without = (pattern) => allPorts.filter(({ name }) => !pattern.test(name));
const changed = (name, change) => allPorts.map((port) => (port.name === name ? { ...port, ...change } : port));

test.each([/^$/, /^store_/, /^count_/, /^(waiting|chore|error)$/, /lane$/, /^up_recycled/])(
  "a design may leave out %s",
  (pattern) => {
    expect(() => checkPorts("it", without(pattern), groups, straps)).not.toThrow();
  },
);

test.each([
  [without(/^up_/), "it lacks the input up_valid"],
  [without(/^pcm_rsp_cells$/), "it lacks the input pcm_rsp_cells"],
  [without(/^entered_page$/), "it lacks the output entered_page"],
  [changed("pcm_ready", { isInput: false }), "pcm_ready must be an input"],
  [changed("pcm_valid", { bits: 2 }), "pcm_valid has 2 bits, and must have 1"],
  [changed("pcm_page", { bits: 33 }), "must have at most 32"],
  [changed("dram_data", { bits: 600 }), "must have a multiple of 32, up to 1024"],
  [[...allPorts, { name: "cfg_verify_retry", isInput: true, bits: 4 }], "did you mean cfg_verify_retries?"],
  [
    [...allPorts, { name: "below_valid", isInput: false, bits: 1 }],
    "has a port below_valid, which is not in its contract",
  ],
])("wrong ports are named (%#)", (ports, message) => {
  expect(() => checkPorts("it", ports, groups, straps)).toThrow(message);
});

test("straps carry the geometry, the settings, choices and a stage's own", () => {
  const expected = {
    cfg_pages: 256 + 6,
    cfg_line_bits: 6,
    cfg_layout_host_pages: 256,
    cfg_leveling_start_gap_interval: 100,
    cfg_repram_filter_kind_is_bloom: 1,
    cfg_repram_filter_kind_is_exact: 0,
    cfg_repram_parity_by_line_enabled: 0,
    cfg_stage_burst_lines: 7,
  };
  const valuesOf = (names, bits, limits = {}) =>
    strapValues(
      { label: "it", limits },
      names.map((name) => ({ name, bits })),
      straps,
    );
  expect(Object.fromEntries(valuesOf(Object.keys(expected), 9))).toEqual(expected);
  expect(() => valuesOf(["cfg_pages"], 8)).toThrow("it takes cfg_pages up to 255, and pages is 262");
  expect(() => valuesOf([], 8, { cfg_pages: 261 })).toThrow("up to 261");
  expect(() => valuesOf([], 8, { pages: 261 })).toThrow("has a limit for pages, which is no cfg_ port");
});

test("a lane is shown by the number that hardware would give", () => {
  for (const region of [0, 3, 9])
    for (const line of [0, 1, 4348, 999_999]) expect(plainLane(region, laneOf(region, line))).toBe(line);
  expect(plainLane(3, 17)).toBe(17);
});
