// The two promises: what was written against a release keeps working, and what was stored with one opens whole.
import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createSystem } from "chalco";
import { conformanceChecks } from "chalco/conformance";
import { parse as parseCsv } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT, scratch } from "../support/cli.js";
import { fieldsOf, projectOf, RELEASES, settingsIn } from "../support/releases.js";

const { folder } = scratch();
const VERSIONS = readdirSync(RELEASES).filter((name) => /^\d/.test(name));

const missingFrom = (today, released) => released.filter((item) => !today.includes(item));

describe.each(VERSIONS)("release %s", (version) => {
  const project = projectOf(version, ROOT, join(folder, version));
  const readJson = (path) => JSON.parse(project.read(path));
  const record = readJson("record.json");

  test("its program type-checks, and prints the same", () => {
    expect(project.runProgram()).toEqual(record.printed);
  });

  test("the flags before a command are still there", () => {
    expect(missingFrom(project.flagsOf(""), record.flags)).toEqual([]);
  });

  describe.each(Object.entries(record.commands))("%s", (command, { flags, statuses, fields }) => {
    test("has every flag", () => {
      expect(missingFrom(project.flagsOf(command), flags)).toEqual([]);
    });

    test("ends each call as it did, and has every field with its type", () => {
      const calls = Object.keys(statuses).map((line) => ({ line, ...project.call(line) }));
      expect(Object.fromEntries(calls.map(({ line, status }) => [line, status]))).toEqual(statuses);
      const today = calls.flatMap(({ result }) => fieldsOf(result));
      expect(missingFrom(today, fields)).toEqual([]);
    });
  });

  test.each(Object.entries(record.configurations))("%s gives every setting the same value", (file, config) => {
    const { status, result } = project.call(`run traces/memory.txt --config configurations/${file}`);
    expect([status, result.config]).toMatchObject([0, config]);
  });

  test("every choice of a setting is still taken", () => {
    for (const [name, values] of Object.entries(record.choices)) {
      for (const value of values) {
        const { config } = createSystem({ capacity: "1MiB", [name]: value });
        expect(String(Object.fromEntries(settingsIn(config))[name]), name).toBe(value);
      }
    }
  });

  test("every fault of its scenario is injected", () => {
    const { faults } = parse(project.read("faults.yaml"));
    const { result } = project.call("run --faults faults.yaml");
    expect(result.faults).toMatchObject({ injected: faults.length, notReached: 0 });
    expect(result.faults.powerCuts).toBeGreaterThan(0);
  });

  test("its shrunk failure fails in the same way, and passes under a sound leveler", () => {
    const { status, result } = project.call("stress --faults failure.yaml");
    expect([status, result.failures[0].kind]).toEqual([1, record.failure.kind]);
    expect(result.config).toMatchObject(record.failure.scenario.settings);
    const mended = project.call("stress --faults failure.yaml --leveler none");
    expect([mended.status, mended.result.powerCuts]).toEqual([0, result.powerCuts]);
  });

  const soundStages = project.list("stages").filter((file) => file !== "forgetful.ts");
  test.each(soundStages)("its stage %s conforms", async (file) => {
    const { default: stage } = await import(join(RELEASES, version, "stages", file));
    for (const { name, run } of conformanceChecks(stage)) expect(run, name).not.toThrow();
  });

  const studies = project.list("sweeps").filter((name) => !name.endsWith(".yaml"));
  describe.each(studies)("its half-finished sweep of %s", (study) => {
    const out = `sweeps/${study}`;
    const finished = project.list(`${out}/points`).map((name) => `${out}/points/${name}`);
    const table = () => parseCsv(project.read(`${out}/results.csv`), { columns: true });

    test("resumes, runs no point again, and gives a whole table and a page", () => {
      const stamps = () => finished.map((path) => [project.read(path), statSync(join(project.folder, path)).mtimeMs]);
      const [before, rows] = [stamps(), table()];
      const isDone = ({ status }) => status === "done";
      expect([...new Set(rows.map(({ status }) => status))]).toEqual(["done", "pending"]);

      const { status, result } = project.call(`sweep ${out}.yaml --out ${out} --workers 1 --html ${study}.html`);
      expect([status, result.counts.done]).toEqual([0, rows.length]);
      expect(stamps()).toEqual(before);
      const filled = Object.keys(rows[0]).filter((column) => rows[0][column] !== "");
      const whole = Object.fromEntries(filled.map((column) => [column, expect.stringMatching(/./)]));
      expect(table()).toMatchObject(rows.map((row) => (isDone(row) ? row : { ...whole, status: "done" })));
      expect(project.read(`${study}.html`)).toContain("<svg");
      expect(project.chalco(`sweep ${out}.yaml --out ${out} --collect`).status).toBe(0);
    });

    test("has results whose config is still a configuration", () => {
      const { config, traces = [] } = readJson(finished[0]).result;
      writeFileSync(join(project.folder, `${out}.config.json`), JSON.stringify(config));
      const paths = traces.map(({ name }) => name);
      const { status, result } = project.call([study, ...paths, `--config=${study}.config.json`].join(" "), "sweeps");
      expect([status, result.config]).toMatchObject([0, config]);
    });
  });
});
