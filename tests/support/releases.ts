// What the recorder of a release and the test of its promises both do. `build` is the folder of a built chalco.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parse } from "yaml";

export const RELEASES = resolve(import.meta.dirname, "../releases");
const TSC = resolve(import.meta.dirname, "../../node_modules/.bin/tsc");

/** A user's project: a copy of a release's stored files, with `build` installed in it. */
export function projectOf(version, build, folder) {
  cpSync(join(RELEASES, version), folder, { recursive: true });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(build, join(folder, "node_modules/chalco"));
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');

  const start = (program, args, cwd = ".") => spawnSync(program, args, { cwd: join(folder, cwd), encoding: "utf8" });
  const chalco = (line, cwd = ".") =>
    start(process.execPath, [join(build, "dist/bin/chalco.js"), ...line.split(" ")], cwd);
  const read = (path) => readFileSync(join(folder, path), "utf8");
  const list = (path) => readdirSync(join(folder, path)).sort();
  return {
    folder,
    read,
    list,
    chalco,
    calls: parse(read("calls.yaml")),
    /** The command's JSON and exit status. It throws if there is no JSON. */
    call(line, cwd = ".") {
      const { status, stdout, stderr } = chalco(`${line} --json`, cwd);
      if (stdout === "") throw new Error(`chalco ${line} ended with ${status}: ${stderr}`);
      return { status, result: JSON.parse(stdout) };
    },
    /** Type-checks and compiles the program and the stages, and returns the lines that the program prints. */
    runProgram() {
      const sources = ["program.ts", ...list("stages").map((name) => `stages/${name}`)];
      outputOf(start(TSC, ["--strict", "--module", "nodenext", "--rootDir", ".", "--outDir", "compiled", ...sources]));
      return outputOf(start(process.execPath, ["compiled/program.js"]))
        .trimEnd()
        .split("\n");
    },
    /** The flags in a command's help. One that takes a value has a `=` after it. */
    flagsOf(command) {
      const options = outputOf(chalco(`${command} --help`.trim())).matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( <)?/gm);
      return [...options].flatMap(([, short, long, value]) =>
        [short, long].filter(Boolean).map((flag) => (value ? `${flag}=` : flag)),
      );
    },
  };
}

function outputOf({ status, stdout, stderr }) {
  if (status !== 0) throw new Error(stdout + stderr);
  return stdout;
}

/** Each value that is not a group, by its dotted name. A list counts as one value. */
export function settingsIn(group, prefix = "") {
  return Object.entries(group).flatMap(([name, value]) =>
    value?.constructor === Object ? settingsIn(value, `${prefix}${name}.`) : [[prefix + name, value]],
  );
}

/** These are tested by opening them. */
const STORED_FORMATS = ["config", "shrunk.scenario"];

/** Each field of a result with its type, such as `curve[].years: number`. */
export function fieldsOf(result) {
  const fieldsAt = (path, value) => {
    if (value === null) return [];
    if (Array.isArray(value)) return [`${path}: list`, ...value.flatMap((item) => fieldsAt(`${path}[]`, item))];
    if (typeof value !== "object" || STORED_FORMATS.includes(path)) return [`${path}: ${typeof value}`];
    return Object.entries(value).flatMap(([name, field]) => fieldsAt(path ? `${path}.${name}` : name, field));
  };
  return [...new Set(fieldsAt("", result))];
}
