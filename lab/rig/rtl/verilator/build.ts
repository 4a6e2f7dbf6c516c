import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { need } from "../../../base/input-error.js";
import { inPackage } from "../../../base/package.js";
import type { Design } from "../../../config/design.js";
import { COMPILER, runTool, VERILATOR } from "../tools.js";
import { cacheFolder, digestOf, digestOfFile } from "./cache.js";

export interface Port {
  readonly name: string;
  readonly isInput: boolean;
  readonly bits: number;
  /** Its place in the array of pins, where the inputs come first. */
  readonly firstWord: number;
  readonly words: number;
}

/** A design as a Node addon. */
export interface Build {
  readonly addon: string;
  readonly ports: readonly Port[];
  /** By path, the digest of each file that went into it, or whose coming would change it. */
  readonly inputs: Readonly<Record<string, string | null>>;
  /** Those of them that are the design's own. */
  readonly files: readonly string[];
}

const [ADDON, ADDON_HEADER] = ["cpp", "h"].map((kind) => fileURLToPath(inPackage(`bridges/verilator/addon.${kind}`)));
const RUNTIME = ["verilated.cpp", "verilated_save.cpp", "verilated_vcd_c.cpp", "verilated_threads.cpp"];

const VERILATOR_FLAGS = [
  ...["--cc", "--prefix", "Vdesign", "--no-timing", "--assert", "-Wno-fatal", "--timescale-override", "1ns/1ps"],
  // State that is lost comes back as random bits, and a replay from a saved state writes the waveform.
  ...["--x-initial", "unique", "--x-assign", "unique", "--savable", "--trace", "--trace-max-width", "1024"],
];

const builds = new WeakMap<Design, Build>();

/** Builds a design, unless the last build of it had the same inputs. `onBuild` is told before the long part. */
export function buildOf(design: Design, onBuild?: () => void): Build {
  const build = builds.get(design) ?? currentBuild(design, onBuild);
  builds.set(design, build);
  return build;
}

function currentBuild(design: Design, onBuild: (() => void) | undefined): Build {
  const { top, folder, sources, includes, parameters } = design;
  // Verilator's messages cut a path at its first space, which is mostly in a folder above the design's.
  const near = (path: string): string => relative(folder, path).replace(/^[-+]/, "./$&") || ".";
  const args = [
    ...VERILATOR_FLAGS,
    ...["--top-module", top],
    ...Object.entries(parameters).map(([name, value]) => `-G${name}=${value}`),
    ...includes.map((each) => `-I${near(each)}`),
    ...sources.map(near),
  ];
  const cache = cacheFolder();
  const record = join(cache, `${top}-${digestOf([folder, args, ADDON, process.platform, process.arch])}.json`);
  const last = readBuild(record);
  if (last && isCurrent(last)) return last;

  const version = runTool(VERILATOR, ["--version"], "verilator does not run");
  need(!/^Verilator [0-4]\./.test(version), `this needs Verilator 5 or later, and found ${version.trim()}`);
  const work = mkdtempSync(join(cache, "building-"));
  try {
    runTool(VERILATOR, [...args, "--Mdir", work], `${design.label} does not compile`, folder);
    const [ports, files] = [portsIn(work, design), filesRead(work, folder)];
    const watched = [...files, ...placesThatWouldHide(files, design), ADDON, ADDON_HEADER];
    const inputs = Object.fromEntries(watched.map((path) => [path, digestOfFile(path)]));
    const build = { addon: record.replace(/json$/, `${digestOf(inputs)}.node`), ports, inputs, files };
    onBuild?.();
    renameSync(compile(work, ports, version), build.addon);
    writeFileSync(join(work, "record"), JSON.stringify(build));
    renameSync(join(work, "record"), record);
    if (last && last.addon !== build.addon) rmSync(last.addon, { force: true });
    return build;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

function readBuild(record: string): Build | undefined {
  try {
    return JSON.parse(readFileSync(record, "utf8"));
  } catch {
    return undefined;
  }
}

function isCurrent({ addon, inputs }: Build): boolean {
  return existsSync(addon) && Object.entries(inputs).every(([path, digest]) => digestOfFile(path) === digest);
}

/** Verilator lists its own program and library too, and now and then a path that it has cut at a space. */
function filesRead(work: string, folder: string): string[] {
  const listed = readFileSync(join(work, "Vdesign__verFiles.dat"), "utf8").matchAll(/^S .*?"(.*)"$/gm);
  const paths = [...listed].map(([, path]) => resolve(folder, path));
  return paths.filter((path) => !/verilator_bin|verilated_std/.test(basename(path)) && digestOfFile(path));
}

/** A file that was found by a search would give way to a new one of its name in another of the folders. */
function placesThatWouldHide(files: readonly string[], { folder, includes, sources }: Design): string[] {
  const folders = [folder, ...includes];
  const found = files.filter((file) => !sources.includes(file));
  const names = found.flatMap((file) => folders.map((each) => relative(each, file)));
  return names.flatMap((name) => folders.map((each) => resolve(each, name)));
}

function portsIn(work: string, { label }: Design): Port[] {
  const header = readFileSync(join(work, "Vdesign.h"), "utf8");
  const declared = [...header.matchAll(/VL_(INOUT|IN|OUT)\w*\(\(?&?(\w+)\)?(\[.*\])?,(-?\d+),(-?\d+)/g)].map(
    ([, direction, name, array, high, low]) => {
      need(direction !== "INOUT" && !array, `${label}: ${name} must be an input or an output, and no unpacked array`);
      return { name, isInput: direction === "IN", bits: Math.abs(Number(high) - Number(low)) + 1 };
    },
  );
  for (const name of ["clk", "rst_n"]) {
    const isThere = declared.some((port) => port.name === name && port.isInput && port.bits === 1);
    need(isThere, `${label} lacks the input ${name}, of one bit`);
  }
  let nextWord = 0;
  return declared
    .toSorted((one, other) => Number(other.isInput) - Number(one.isInput))
    .map((port) => {
      const words = Math.ceil(port.bits / 32);
      nextWord += words;
      return { ...port, firstWord: nextWord - words, words };
    });
}

/** Returns the addon's path. It calls the compiler itself, since Verilator's makefiles refuse a path with a space. */
function compile(work: string, ports: readonly Port[], version: string): string {
  const headers = join(runTool(VERILATOR, ["--getenv", "VERILATOR_ROOT"], "verilator does not run").trim(), "include");
  const flags = ["-std=c++17", "-O1", "-w", "-fPIC", "-fvisibility=hidden", "-pthread", "-DVM_TRACE=1"];
  const compileAsOne = (files: readonly string[], more: readonly string[]): void => {
    const whole = join(work, "whole.cc");
    writeFileSync(whole, [ADDON_HEADER, ...files].map((file) => `#include "${file}"\n`).join(""));
    const includes = [headers, join(headers, "vltstd"), work].map((folder) => `-I${folder}`);
    runTool(COMPILER, [...flags, ...includes, whole, ...more], "Verilator's C++ does not compile");
  };

  // Verilator's own code takes as long as a design's, and is the same for all.
  const compiler = runTool(COMPILER, ["--version"], `${COMPILER.command} does not run`);
  const runtime = join(cacheFolder(), `runtime-${digestOf([version, compiler, flags, digestOfFile(ADDON_HEADER)])}.o`);
  if (!existsSync(runtime)) {
    compileAsOne(RUNTIME, ["-c", "-o", join(work, "runtime.o")]);
    renameSync(join(work, "runtime.o"), runtime);
  }

  const list = (macro: string, isInput: boolean): string => {
    const items = ports.filter((port) => port.isInput === isInput);
    return `#define ${macro}(EACH) ${items.map(({ name, firstWord }) => `EACH(${name}, ${firstWord})`).join(" ")}\n`;
  };
  writeFileSync(join(work, "ports.h"), list("CHALCO_INPUTS", true) + list("CHALCO_OUTPUTS", false));
  const nodeHeaders = createRequire(inPackage("package.json"))("node-api-headers").include_dir;
  const link = process.platform === "darwin" ? ["-shared", "-undefined", "dynamic_lookup"] : ["-shared"];
  const addon = join(work, "design.node");
  const generated = readdirSync(work).filter((file) => file.endsWith(".cpp"));
  compileAsOne([...generated, ADDON], [`-I${nodeHeaders}`, runtime, ...link, "-o", addon]);
  return addon;
}
