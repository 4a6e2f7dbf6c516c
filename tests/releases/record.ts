// Usage: npx tsx tests/releases/record.ts BUILD. Adds to a release's folder what that release itself writes.
import assert from "node:assert";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "yaml";
import { fieldsOf, projectOf, RELEASES, settingsIn } from "../support/releases.js";

assert(process.argv[2], "name the folder of a build of the release");
const build = resolve(process.argv[2]);
const { version, exports } = JSON.parse(readFileSync(join(build, "package.json"), "utf8"));
const { createSystem } = await import(pathToFileURL(join(build, exports["."].default)).href);
const project = projectOf(version, build, mkdtempSync(join(tmpdir(), "chalco-release-")));
process.on("exit", () => rmSync(project.folder, { recursive: true }));

function keep(path) {
  rmSync(join(RELEASES, version, path), { recursive: true, force: true });
  cpSync(join(project.folder, path), join(RELEASES, version, path), { recursive: true });
}

function storeFailure() {
  const { result } = project.call(
    "stress --runs 5 --scheme secded --sparing ps --firmware stages/forgetful.ts --out failure.yaml",
  );
  keep("failure.yaml");
  return { kind: result.failures[0].kind, scenario: result.shrunk.scenario };
}

function storeHalfFinishedSweeps() {
  for (const file of project.list("sweeps").filter((name) => name.endsWith(".yaml"))) {
    const out = `sweeps/${file.replace(".yaml", "")}`;
    rmSync(join(project.folder, out), { recursive: true, force: true });
    for (const flag of ["--shard=1/2", "--collect"]) project.call(`sweep sweeps/${file} --out ${out} ${flag}`);
    keep(out);
  }
}

const defaults = settingsIn(createSystem().config);

function resolvedConfigurations() {
  const bare = (name) => name.toLowerCase().replace(/[_-]/g, "");
  return project.list("configurations").map((file) => {
    const given = settingsIn(parse(project.read(`configurations/${file}`).replace(/^\s*\/\/.*/gm, "")));
    const missing = defaults.filter(([name]) => !given.some(([typed]) => bare(typed) === bare(name)));
    assert.deepEqual(missing, [], `${file} must give every setting`);
    return [file, project.call(`run traces/memory.txt --config configurations/${file}`).result.config];
  });
}

/** The values that each setting offers when it refuses another, but for those that other settings rule out. */
function choices() {
  const refusalOf = (name, value) => {
    try {
      createSystem({ capacity: "1MiB", [name]: value });
    } catch (error) {
      return error.message;
    }
  };
  return defaults.flatMap(([name]) => {
    const [, offered] = /must be ((?:[\w-]+, )*[\w-]+ or [\w-]+), not/.exec(refusalOf(name, "?")) ?? [];
    return offered ? [[name, offered.split(/, | or /).filter((value) => !refusalOf(name, value))]] : [];
  });
}

function checkProgramNamesEveryExport() {
  const imports = [...project.read("program.ts").matchAll(/import \{([^}]*)\} from "chalco([^"]*)"/g)];
  for (const [entry, { types }] of Object.entries(exports).filter(([, { types }]) => types)) {
    const declared = readFileSync(join(build, types), "utf8").matchAll(
      /^export (?:(?:type )?\{(.*)\}|(?:declare )?\w+ (\w+))/gm,
    );
    const names = [...declared].flatMap(([, list, name]) => list?.match(/\w+(?=\s*(,|$))/g) ?? name ?? []);
    const imported = imports.find(([, , path]) => `.${path}` === entry)?.[1].match(/\w+/g) ?? [];
    assert(names.length > 0, `found no export in ${types}`);
    assert.deepEqual(
      names.filter((name) => !imported.includes(name)),
      [],
      `program.ts must use all of ${entry}`,
    );
  }
}

function commands() {
  const names = [...project.chalco("--help").stdout.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
  return names.map((name) => {
    const calls = project.calls.filter((line) => line.split(" ")[0] === name).map((line) => [line, project.call(line)]);
    assert(calls.length > 0, `calls.yaml must call ${name}`);
    const statuses = Object.fromEntries(calls.map(([line, { status }]) => [line, status]));
    const fields = [...new Set(calls.flatMap(([, { result }]) => fieldsOf(result)))];
    return [name, { flags: project.flagsOf(name), statuses, fields }];
  });
}

checkProgramNamesEveryExport();
storeHalfFinishedSweeps();
const record = {
  failure: storeFailure(),
  printed: project.runProgram(),
  configurations: Object.fromEntries(resolvedConfigurations()),
  choices: Object.fromEntries(choices()),
  flags: project.flagsOf(""),
  commands: Object.fromEntries(commands()),
};
writeFileSync(join(RELEASES, version, "record.json"), `${JSON.stringify(record, null, 1)}\n`);
