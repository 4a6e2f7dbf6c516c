import { statSync } from "node:fs";
import { needRoomForThreads } from "../../base/address-space.js";
import { InputError, need } from "../../base/input-error.js";
import { fileError } from "../../base/io/file-error.js";
import { located } from "../../base/io/working-folder.js";
import type { OwnStage } from "../../config/stages/own-stages.js";
import { adoptStage } from "./guard.js";
import { createImporter, type Importer } from "./importer.js";
import { Watchdog } from "./watchdog.js";

const SOURCE = /\.[cm]?[jt]s$/i;
/** Node's loader and the watchdog each take the room of two threads that have limits. */
const LOADING_THREADS = 4;

/** One for each thread, made on first use, since neither a module hook nor an import can be taken back. */
let importer: Promise<Importer> | undefined;
let watchdog: Watchdog | undefined;

export async function importStages(paths: readonly string[]): Promise<OwnStage[]> {
  const stages: OwnStage[] = [];
  for (const path of paths) {
    checkFile(path);
    if (!importer) needRoomForThreads(LOADING_THREADS, `loading ${path}`, "raise the limit");
    importer ??= createImporter();
    const exported = await defaultExport(await importer, path);
    watchdog ??= new Watchdog();
    const definitions: unknown[] = Array.isArray(exported) && exported.length > 0 ? exported : [exported];
    stages.push(...definitions.map((definition) => adoptStage(definition, path, watchdog)));
  }
  return stages;
}

function checkFile(path: string): void {
  try {
    need(statSync(located(path)).isFile(), `cannot read ${path}: it is not a file`);
  } catch (error) {
    throw fileError("read", path, error);
  }
  need(SOURCE.test(path), `${path}: a firmware file ends in .ts, .mts, .cts, .js, .mjs or .cjs`);
}

async function defaultExport(load: Importer, path: string): Promise<unknown> {
  const exports = await load(located(path)).catch((error: unknown) => {
    throw new InputError(`${path} failed to load: ${error instanceof Error ? error.message : String(error)}`);
  });
  need(
    "default" in exports,
    `${path} has no default export; write "export default defineLeveler({ ... })" or the like`,
  );
  // TypeScript that was compiled to CommonJS has its default export one level down.
  return (exports.default as { default?: unknown } | undefined)?.default ?? exports.default;
}
