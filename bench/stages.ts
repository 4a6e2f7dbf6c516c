// Each firmware stage alone, and each part of the emulator and the lab that a request passes through.

import { execFileSync } from "node:child_process";
import { CellArray } from "#dist/emulator/cells/cell-array.js";
import { BlankCells } from "#dist/emulator/cells/cell-store.js";
import { LEVELERS, SCHEMES, SPARINGS } from "#dist/firmware/catalog.js";
import { Controller, type StageChoice } from "#dist/firmware/controller.js";
import type { Leveler } from "#dist/firmware/leveling/leveler.js";
import { LINE_WORDS } from "#dist/firmware/stage.js";
import { CELL_WORDS, NONE } from "#dist/hal/geometry.js";
import { Part } from "#dist/hal/pcm.js";
import { Status } from "#dist/hal/status.js";
import { cellSettingsOf, firmwareSettingsOf, geometryOf } from "#dist/lab/config/derive.js";
import { ReadChecker } from "#dist/lab/engine/read-checker.js";
import { Rig } from "#dist/lab/rig/rig.js";
import { configOf, medianSeconds, report } from "./support.js";

const REQUESTS = 300_000;
const PAGES = 2048;
const LINES_USED_PER_PAGE = 8;

type Access = (page: number, line: number) => unknown;
type ReadAndWrite = [read: Access, write: Access];

const line = new Int32Array(LINE_WORDS);
const smallConfig = (settings: object) => configOf({ capacity: PAGES * 4096, ...settings });

const ok = () => Status.ok;
const none = () => NONE;
const create = () => ({
  boot() {},
  read: ok,
  write: ok,
  isReadOnly: false,
  failedPage: none,
  recycledPage: none,
  release() {},
  claim() {},
});
const NO_STAGES: StageChoice = {
  leveler: { ...LEVELERS.none, create },
  sparing: { create },
  scheme: { ...SCHEMES.none, create },
};

/** Stages that do nothing stand above and below it, and time stands still. */
function stageAlone(kind: keyof StageChoice, name: string, entry: object): ReadAndWrite {
  const config = smallConfig({ [kind]: name });
  const { emulator } = new Rig(config, { untimed: true });
  const stages = { ...NO_STAGES, [kind]: entry };
  const controller = emulator.powerOn((hal) => new Controller(hal, firmwareSettingsOf(config, false), stages));
  controller.boot();
  const stage: Leveler = controller[kind === "scheme" ? "protection" : kind];
  return [(page, at) => stage.read(page, at, line), (page, at) => stage.write(page, at, line, false)];
}

function cellsAlone(): ReadAndWrite {
  const config = smallConfig({});
  const cells = new CellArray(cellSettingsOf(config), geometryOf(config), config.seed);
  const buffer = new Int32Array(CELL_WORDS);
  return [(page, at) => cells.read(page, at, buffer), (page, at) => cells.program(page, at, buffer, Part.both)];
}

function timingAlone(preset: string): ReadAndWrite {
  const rig = new Rig(smallConfig({ preset, scheme: "none", leveler: "none" }), { cells: new BlankCells() });
  return [(page, at) => rig.read(page, at, line, 0), (page, at) => rig.write(page, at, line, 0)];
}

function checkerAlone(): ReadAndWrite {
  const checker = new ReadChecker(geometryOf(smallConfig({})).linesPerPage, 1);
  const write: Access = (page, at) => {
    checker.generate(line);
    checker.noteWrite(page, at, true);
  };
  return [(page, at) => checker.isRight(page, at, line), write];
}

const eachOf = (kind: keyof StageChoice, entries: Record<string, object>, remark = "") =>
  Object.fromEntries(
    Object.entries(entries).map(([name, entry]) => [`${kind} ${name}${remark}`, () => stageAlone(kind, name, entry)]),
  );

/** By title, a function that sets a part up and returns its read and its write. */
const PARTS: Record<string, () => ReadAndWrite> = {
  ...eachOf("leveler", LEVELERS),
  ...eachOf("sparing", SPARINGS),
  ...eachOf("scheme", SCHEMES, ", with the cells that it verifies"),
  "the cells": cellsAlone,
  "the timing of the bare default device": () => timingAlone("default"),
  "the timing of the bare nvmain-pcm device": () => timingAlone("nvmain-pcm"),
  "the read checker": checkerAlone,
};

/** Read, read, write, over few enough lines to stay in the host's cache. */
function play(read: Access, write: Access): void {
  for (let request = 0; request < REQUESTS; request++) {
    const page = (Math.imul(request, 0x9e3779b9) >>> 8) % PAGES;
    line[request & 15] = request;
    if (request % 3 < 2) read(page, request % LINES_USED_PER_PAGE);
    else write(page, request % LINES_USED_PER_PAGE);
  }
}

export function stages() {
  // A process each, so that code compiled for one part does not slow the next.
  for (const title of Object.keys(PARTS)) {
    const seconds = Number(execFileSync(process.execPath, [...process.execArgv, import.meta.filename, title]));
    report(title, (1e9 * seconds) / REQUESTS, "ns/request");
  }
}

if (process.argv[1] === import.meta.filename) {
  const [read, write] = PARTS[process.argv[2]]();
  console.log(String(await medianSeconds(() => play(read, write))));
}
