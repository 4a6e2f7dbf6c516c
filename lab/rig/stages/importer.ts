import Module, { register } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { inPackage } from "../../base/package.js";
import { resolveSync, type SyncResolveHook } from "./resolve-hook.js";

export type Importer = (path: string) => Promise<{ default?: unknown }>;

/** What the types of Node 20 leave out. */
interface Loaders {
  registerHooks?(hooks: { resolve: SyncResolveHook }): void;
  _load(request: string, ...rest: unknown[]): unknown;
}

const loaders = Module as unknown as Loaders;

/** Keeps tsx from every file that no firmware file leads to. */
const NAMESPACE = "chalco";

/** By major version, the first minor and patch with which tsx uses `registerHooks`. */
const FIRST_SYNC_HOOKS: Readonly<Record<number, readonly [number, number]>> = { 22: [22, 3], 24: [11, 1], 25: [1, 0] };

/** Makes this thread able to load firmware files of any kind from any folder. It cannot be taken back. */
export async function createImporter(): Promise<Importer> {
  await lendToRequire();
  if (loaders.registerHooks && hasSoundSyncHooks()) loaders.registerHooks({ resolve: resolveSync });
  else register(inPackage("dist/lab/rig/stages/resolve-hook.js"));
  const commonJs = (await import("tsx/cjs/api")).register({ namespace: NAMESPACE });
  const modules = (await import("tsx/esm/api")).register({ namespace: NAMESPACE, tsconfig: false });
  return async (path) =>
    /\.c[jt]s$/i.test(path)
      ? { default: commonJs.require(resolve(path), import.meta.url) }
      : modules.import(pathToFileURL(path).href, import.meta.url);
}

/** Node 26 warns of `register`. But our hook must run beneath that of tsx, and so be of the same kind. */
function hasSoundSyncHooks(): boolean {
  const [major, minor, patch] = process.versions.node.split(".").map(Number);
  const first = FIRST_SYNC_HOOKS[major];
  return first ? (minor - first[0] || patch - first[1]) >= 0 : major >= 26;
}

/** No hook can send `require` to another folder in every version of Node, and not every one can require a module. */
async function lendToRequire(): Promise<void> {
  const firmware: unknown = await import(inPackage("dist/firmware/index.js").href);
  const load = loaders._load.bind(Module);
  loaders._load = (request, ...rest) => (request === "chalco/firmware" ? firmware : load(request, ...rest));
}
