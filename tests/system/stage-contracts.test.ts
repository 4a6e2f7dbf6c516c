import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Cause, defineEvents, Machine, Part, rest, Status, t } from "chalco/firmware";
import { describe, expect, test } from "vitest";
import complement from "../../examples/complement-scheme.js";
import securityRefresh from "../../examples/security-refresh.js";
import { resolveConfig } from "../../lab/config/resolve.js";
import { conformanceChecks } from "../../lab/conformance.js";
import { createSystem, InputError } from "../../lab/index.js";
import { Rig } from "../../lab/rig/rig.js";
import { adoptStage } from "../../lab/rig/stages/guard.js";
import { RUNNING } from "../../lab/rig/stages/watchdog.js";
import { lifetimeStudy } from "../../lab/studies/lifetime/study.js";
import { wearStudy } from "../../lab/studies/wear/study.js";
import { chalco, ROOT, scratch } from "../support/cli.js";
import { layersWith, levelerWith, plainSpares } from "../support/own-stages.js";
import oneTry from "./rtl/designs/one-try.js";

const { folder, file } = scratch();

describe.each([securityRefresh, complement, plainSpares])("$name", (stage) => {
  for (const { name, run } of conformanceChecks(stage)) test(name, run);
});

describe("the conformance suite catches a leveler that", () => {
  const flipped = (frames, isFlipped) => ({
    read: (page, line, into) => frames.read(page, line ^ isFlipped(), into),
    write: (page, line, from) => frames.write(page, line ^ isFlipped(), from),
  });
  const leveler = {
    "folds two pages into one": [
      (_, frames) => ({ write: (page, line, from) => frames.write(page & ~1, line, from) }),
      "keeps what is written",
      "reads",
    ],
    "keeps its map in SRAM alone": [
      ({ sram }, frames) => {
        const registers = sram.registers("flip", { wasWritten: 0 });
        const { read, write } = flipped(frames, () => registers.wasWritten);
        return { read, write: (...values) => Object.assign(registers, { wasWritten: 1 }) && write(...values) };
      },
      "keeps it through power cuts",
      "reads",
    ],
    "counts in a plain field": [
      (_, frames) => ({
        writes: 0,
        write(page, line, from) {
          this.writes++;
          return frames.write(page, line, from);
        },
      }),
      "keeps its state in the arena",
      "changes this.writes",
    ],
    "draws from Math.random": [
      (_, frames) => {
        const key = Math.floor(Math.random() * 8);
        return flipped(frames, () => key);
      },
      "does the same from the same seed",
      "different cells",
    ],
    "hides a damaged line": [
      (_, frames) => ({ read: (page, line, into) => frames.read(page, line, into) && Status.ok }),
      "passes no damaged line off as good",
      "with status ok",
    ],
    "hides a refused write": [
      (_, frames) => ({ write: (page, line, from) => frames.write(page, line, from) && Status.ok }),
      "keeps it as the device wears out",
      "read-only device took a write",
    ],
  };
  test.each(Object.entries(leveler))("%s", (_, [change, check, message]) => {
    const { run } = conformanceChecks(levelerWith(change), { pcm: { pageSize: 512 } }).find(
      ({ name }) => name === check,
    );
    expect(run).toThrow(message);
  });
});

describe("a stage is stopped by name when it", () => {
  const cells = new Int32Array(18);
  const onWrite = (act) =>
    levelerWith((context, frames) => ({ write: (...values) => act(context, frames, ...values) }));
  const Event = defineEvents("go");
  const machineWith = (change) =>
    levelerWith(
      (context) =>
        new Machine(context, {
          name: "m",
          events: Event,
          maxSteps: 1,
          rows: [t("a", Event.go, "a", rest)],
          ...change,
        }) && {},
    );
  test.each([
    ["overdraws the arena", levelerWith(({ sram }) => sram.bytes("huge", 2 ** 40)), 'SRAM block "huge" needs'],
    [
      "overdraws its own budget",
      levelerWith(({ sram }) => sram.words("table", 3) && {}, { sramBudgetBytes: 8 }),
      "claims 12 bytes",
    ],
    ["claims after boot", onWrite(({ sram }) => sram.words("late", 1)), "claimed after boot"],
    ["claims another's region", levelerWith(({ dram }) => dram.claim("journal", 256)), "claimed twice"],
    ["claims half a word", levelerWith(({ sram }) => sram.words("half", 0.5)), "cannot have a size of 0.5"],
    [
      "overstates a shape",
      levelerWith(({ sram }) => sram.words("t", 1, { entries: 2, fields: { a: 17 } })),
      "its shape needs 5",
    ],
    [
      "leaves its frames",
      onWrite((_, frames, _page, line, from) => frames.write(16, line, from)),
      'from 0 to 15 for "page", not 16',
    ],
    [
      "leaves the PCM",
      onWrite(({ pcm }) => pcm.program(1e6, 0, cells, Part.data, Cause.leveling, 0)),
      "PCM has no line",
    ],
    ["names no cause", onWrite(({ pcm }) => pcm.read(0, 0, cells, undefined, 0)), 'a Cause for "cause"'],
    ["spends negative time", onWrite(({ clock }) => clock.spend(Cause.leveling, -1)), 'for "cycles", not -1'],
    ["leaves a chore open", onWrite(({ clock }) => clock.beginChore(Cause.leveling) && Status.ok), "did not end it"],
    ["returns nothing", onWrite(() => {}), "must return Status.ok or Status.readOnly, not undefined"],
    ["is async", onWrite(async () => Status.ok), "not an instance of Promise"],
    [
      "changes the host's data",
      onWrite((_, _frames, _page, _line, from) => from.fill(9) && Status.ok),
      "changed the line",
    ],
    ["throws", onWrite((context) => context.nothing.here), "threw TypeError"],
    [
      "never finishes",
      onWrite((_, frames, page, line, from) => {
        for (;;) frames.write(page, line, from);
      }),
      "never finished a request",
    ],
    ["lacks a method", levelerWith(() => ({ boot: undefined })), "has no method boot"],
    ["declares a row with no action", machineWith({ rows: [t("a", Event.go, "a")] }), "has no action in row 1"],
    ["refuses its settings", levelerWith(() => ({}), { check: () => "too small" }), "too small"],
    ["needs a fraction of a line", levelerWith(() => ({}), { extraLines: () => 0.5 }), "extraLines must return"],
  ])("%s", (_, stage, message) => {
    const use = () => createSystem({ capacity: "64KiB" }, { stages: [stage] }).write(0, new Uint8Array(64));
    expect(use).toThrow(message);
    expect(use).toThrow('leveler "mine"');
  });
});

describe("a stage's settings", () => {
  const configWith = (settings) =>
    createSystem({ capacity: "64KiB", ...settings }, { stages: [securityRefresh] }).config;

  test("have defaults, are read as people type them, and can be given back", () => {
    const config = configWith({ "stages.security-refresh.interval": "1e2" });
    expect([config.leveler, config.stages]).toEqual([
      "security-refresh",
      { "security-refresh": { interval: 100, regionLines: 256 } },
    ]);
    expect(configWith(config)).toEqual(config);
    expect(configWith({ leveler: "dsa" }).leveler).toBe("dsa");
  });

  test.each([
    [{ stages: { "security-refresh": { regionLines: 3 } } }, "regionLines must be a power of two"],
    [{ stages: { "security-refresh": { intreval: 3 } } }, 'did you mean "stages.security-refresh.interval"'],
    [{ leveler: "secure" }, "or security-refresh"],
  ])("%j is refused", (settings, message) => expect(() => configWith(settings)).toThrow(message));
});

test.each([
  [class {}, "but got a function or class"],
  [{ kind: "leveler", name: "My Leveler", create() {} }, "name: expected lower-case"],
  [{ kind: "leveler", name: "mine" }, "create: expected a function"],
  [{ kind: "leveler", name: "mine", create() {}, extraLine() {} }, "extraLine"],
  [{ kind: "leveler", name: "dsa", create() {} }, 'a built-in leveler is named "dsa"'],
  [
    { ...securityRefresh, settings: { a: { type: "whole", min: 1, max: 2, default: 3 } } },
    "must be a whole number from 1 to 2, not 3",
  ],
])("a definition of the wrong shape is refused (%#)", (definition, message) => {
  expect(() => adoptStage(definition, "file")).toThrow(InputError);
  expect(() => adoptStage(definition, "file")).toThrow(message);
});

test("Security Refresh spreads a hammered line over its region, with one extra write for each interval", async () => {
  const settings = {
    capacity: "64KiB",
    workload: { kind: "hammer", requests: 200_000, writeShare: 1 },
    stages: { "security-refresh": { regionLines: 16, interval: 4 } },
  };
  const { wear, leveling } = await wearStudy(resolveConfig(layersWith(securityRefresh, settings)), { traces: [] });
  expect(wear.linesWritten).toBe(16);
  expect(wear.maxLineWrites).toBeLessThan(1.2 * (wear.deviceLineWrites / 16));
  // A round moves every line once, unless it draws the same key again.
  expect(wear.writeAmplification).toBeCloseTo(1 + 15 / 16 / 4, 2);
  expect(wear.deviceLineWrites).toBe(200_000 + leveling.moves.refresh.lineWrites);
  expect(leveling.tableBytes.dram).toBe(4 * (64 * 4 + 3 + 17));
});

test("the complement scheme stores any data over one stuck cell in every word", () => {
  const system = createSystem({ capacity: "64KiB", leveler: "none", sparePages: 0 }, { stages: [complement] });
  system.inject({ fault: "stuck", address: 0, bit: Array.from({ length: 16 }, (_, word) => 33 * word) });
  for (const byte of [0xff, 0x00, 0x5a]) {
    const data = new Uint8Array(64).fill(byte);
    expect([system.write(0, data).status, system.read(0, 64).data]).toEqual(["ok", data]);
  }
});

test.each(["firmware", "replay"])(
  "by %s, a user's sparing reaches its first loss when the built-in one does",
  async (method) => {
    const settings = {
      capacity: "32KiB",
      scheme: "fail-stop",
      sparePages: 4,
      "pcm.pageSize": 512,
      "cells.meanEndurance": 300,
      "lifetime.method": method,
    };
    const own = await lifetimeStudy(layersWith(plainSpares, settings), {});
    const builtIn = await lifetimeStudy([{ origin: "test", settings }], {});
    expect(own.end.writes / builtIn.firstCapacityLoss.writes).toBeCloseTo(1, 2);
  },
);

describe("on the command line", () => {
  test.each([
    ["absent.ts", undefined, "no such file"],
    ["throws.js", 'throw new Error("not today");', "failed to load: not today"],
    ["syntax.ts", "export default {", "failed to load"],
    ["unexported.js", "export const leveler = 1;", "has no default export"],
    ["number.cjs", "module.exports = 7;", "but got 7"],
  ])("%s gets a message and exit status 2", (name, text, message) => {
    const { status, stderr } = chalco(["describe", "--firmware", text ? file(name, text) : join(folder, name)]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).not.toMatch(/\n\s+at /);
  });

  test("a CommonJS file in a folder with no package can require chalco/firmware", () => {
    const firmware = file(
      "common.cjs",
      `module.exports = require("chalco/firmware").defineLeveler({ name: "mine", create: (_, frames) => ({ ...frames, boot() {} }) });`,
    );
    const { stdout, stderr } = chalco(["describe", "--capacity", "64KiB", "--firmware", firmware]);
    expect([stderr, stdout]).toEqual(["", expect.stringContaining("leveler mine")]);
  });

  const levelerFile = (name, write) =>
    file(
      name,
      `import { defineLeveler } from "chalco/firmware";
      export default defineLeveler({ name: "mine", create: (_, frames) => ({ boot() {}, read: frames.read, write(page: number, line: number, from: Int32Array) { ${write} } }) });`,
    );

  test("a faulty leveler in a folder with no package is caught, and its scenario replays", () => {
    const firmware = levelerFile("faulty.ts", "return frames.write(page === 3 ? 2 : page, line, from);");
    const out = join(folder, "failure.yaml");
    const { status, stdout } = chalco(["stress", "--runs", "2", "--firmware", firmware, "--out", out, "--json"]);
    const { shrunk } = JSON.parse(stdout);
    expect(status).toBe(1);
    // The write that goes astray, and perhaps the read that misses it.
    expect(shrunk.scenario.accesses.length).toBeLessThanOrEqual(2);
    const replayed = chalco(["stress", "--faults", out]);
    expect([replayed.status, replayed.stderr]).toEqual([1, expect.stringContaining(shrunk.message)]);
  });

  test("a loop that makes no HAL call is stopped, and leaves no file", () => {
    const accesses = join(folder, "stuck.csv");
    const { status, stderr } = chalco([
      "run",
      "--firmware",
      levelerFile("stuck.ts", "for (;;);"),
      "--accesses",
      accesses,
    ]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^chalco: .*leveler "mine" .* never finished.*\n$/)]);
    expect(readdirSync(folder).filter((name) => name.startsWith("stuck.csv"))).toEqual([]);
  });
});

test("wear runs a user's scheme, on cells that keep its data", async () => {
  const twice = {
    ...complement,
    create(...parts) {
      const scheme = complement.create(...parts);
      const write = scheme.write.bind(scheme);
      return Object.assign(scheme, { write: (...values) => write(...values) || write(...values) });
    },
  };
  const settings = { capacity: "64KiB", leveler: "none", workload: { requests: 500, writeShare: 1 } };
  const { wear } = await wearStudy(resolveConfig(layersWith(twice, settings)), { traces: [] });
  expect([wear.hostLineWrites, wear.deviceLineWrites]).toEqual([500, 1000]);
});

test("a configuration file finds its firmware beside itself, and sets its settings", () => {
  file("beside.mjs", `export { default } from ${JSON.stringify(join(ROOT, "examples/security-refresh.ts"))};`);
  const path = file(
    "beside.yaml",
    "capacity: 1MiB\nfirmware: beside.mjs\nstages: { security-refresh: { interval: 7 } }\n",
  );
  const { config } = JSON.parse(chalco(["describe", "--config", path, "--json"]).stdout);
  expect([config.leveler, config.stages["security-refresh"].interval]).toEqual(["security-refresh", 7]);
});

test("a getter that calls the stage below leaves the watchdog at rest", () => {
  const watchdog = { words: new Int32Array(2), watch: () => 1 };
  const stages = [adoptStage(oneTry, "test", watchdog)];
  const layer = { origin: "test", settings: { sparing: "one-try", capacity: "64KiB" }, stages };
  const { sparing } = new Rig(resolveConfig([layer])).controller;
  expect([sparing.isReadOnly, watchdog.words[RUNNING]]).toEqual([false, 0]);
});
