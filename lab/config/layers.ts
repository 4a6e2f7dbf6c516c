import { existsSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { distance } from "fastest-levenshtein";
import type * as z from "zod";
import { InputError } from "../base/input-error.js";
import { PRESETS } from "./presets.js";
import { CONFIG_VERSION, namesIn, type ParsedSettings, SETTING_NAMES, settingsSchema } from "./schema.js";
import type { OwnStage } from "./stages/own-stages.js";
import { schemaWith } from "./stages/schema.js";

/** Settings from one place, nested or with dotted names. */
export interface Layer {
  /** Names the place in messages: a file, or a flag. */
  readonly origin: string;
  readonly settings: unknown;
  /** For a file: its folder, where the firmware files that it names are sought first. */
  readonly folder?: string;
  /** Users' stages, which it adds to the choices. */
  readonly stages?: readonly OwnStage[];
}

/** The settings that can be given, which depend on the stages that are loaded. */
interface Known {
  readonly schema: z.ZodObject;
  readonly names: readonly string[];
}

const BUILT_IN: Known = { schema: settingsSchema, names: SETTING_NAMES };
const knownWithStages = new WeakMap<readonly OwnStage[], Known>();

type Given = Map<string, { readonly value: unknown; readonly origin: string }>;

/** Checks the layers and stacks them on their preset. A later layer overrides an earlier one. */
export function mergeLayers(layers: readonly Layer[]): ParsedSettings {
  const known = knownIn(layers);
  const given = collectAll(layers);
  const { preset } = parse(given, known);
  const fromPreset: Given = new Map();
  collect(PRESETS[preset], "", `preset ${preset}`, fromPreset, known);
  return parse(new Map([...fromPreset, ...given]), known);
}

export function stagesIn(layers: readonly Layer[]): readonly OwnStage[] | undefined {
  return layers.find(({ stages }) => stages)?.stages;
}

/** The firmware files, and the layer that names them. They are needed before the other settings can be checked. */
export function givenFirmware(layers: readonly Layer[]): { paths: string[]; layer?: Layer } {
  const layer = layers.findLast(({ settings }) => isSection(settings) && settings.firmware !== undefined);
  if (!layer) return { paths: [] };
  const value = (layer.settings as Record<string, unknown>).firmware;
  const { firmware } = parse(new Map([["firmware", { value, origin: layer.origin }]]), BUILT_IN);
  // A result's configuration has its paths from the working directory, wherever it was saved.
  const beside = (path: string): string => (layer.folder && !isAbsolute(path) ? join(layer.folder, path) : path);
  return { paths: firmware.map((path) => [beside(path), path].find(existsSync) ?? beside(path)), layer };
}

function knownIn(layers: readonly Layer[]): Known {
  const stages = stagesIn(layers);
  if (!stages) return BUILT_IN;
  const cached = knownWithStages.get(stages);
  if (cached) return cached;
  const schema = schemaWith(stages);
  const known = { schema, names: namesIn(schema, "") };
  knownWithStages.set(stages, known);
  return known;
}

/** Whether any layer has a setting, so that its value is not the default. */
export function isGiven(layers: readonly Layer[], name: string): boolean {
  return collectAll(layers).has(name);
}

function collectAll(layers: readonly Layer[]): Given {
  const given: Given = new Map();
  const known = knownIn(layers);
  for (const { origin, settings } of layers) {
    refuseNewerVersion(settings, origin);
    collect(settings, "", origin, given, known);
  }
  return given;
}

/** Comes first, since a newer file would otherwise be refused for a setting that this release does not know. */
function refuseNewerVersion(settings: unknown, origin: string): void {
  if (isSection(settings) && Number(settings.version) > CONFIG_VERSION) {
    throw new InputError(
      `${origin}: configuration version ${settings.version} needs a newer chalco; this one reads version ${CONFIG_VERSION}`,
    );
  }
}

/** Goes only into sections that exist, so no depth of nesting and no cycle can keep it busy. */
function collect(section: unknown, prefix: string, origin: string, into: Given, known: Known): void {
  if (!isSection(section)) {
    const example = known.names.find((name) => name.startsWith(prefix) && name !== "version");
    const what = prefix === "" ? "expected settings by name" : `${prefix.slice(0, -1)} is a group of settings`;
    throw new InputError(`${origin}: ${what}, such as ${example}, but got ${show(section)}`);
  }
  for (const [key, value] of Object.entries(section)) {
    const name = prefix + key;
    if (known.names.includes(name)) {
      if (value !== undefined) into.set(name, { value, origin });
    } else if (known.names.some((each) => each.startsWith(`${name}.`))) {
      collect(value ?? {}, `${name}.`, origin, into, known);
    } else if (/^stages(\.|$)/.test(name) && known === BUILT_IN) {
      throw new InputError(`${origin}: "${name}" is for a stage of your own, and none is loaded; add --firmware FILE`);
    } else {
      throw new InputError(`${origin}: unknown setting "${name}"; did you mean "${nearestSetting(name, known)}"?`);
    }
  }
}

function parse(given: Given, { schema }: Known): ParsedSettings {
  const nested: Record<string, unknown> = {};
  for (const [name, { value }] of given) {
    const path = name.split(".");
    let section = nested;
    for (const key of path.slice(0, -1)) {
      section[key] ??= {};
      section = section[key] as Record<string, unknown>;
    }
    section[path[path.length - 1]] = value;
  }
  // Compiling a parser would take longer than the one use of it.
  const result = schema.safeParse(nested, { jitless: true });
  if (result.success) return result.data as ParsedSettings;
  const [{ path, message }] = result.error.issues;
  // A number in the path is an item's place in a list.
  const name = path.filter((key) => typeof key === "string").join(".");
  const { origin, value } = given.get(name) ?? {};
  const shown = Array.isArray(value) && typeof path.at(-1) === "number" ? value.join(",") : value;
  throw new InputError(`${origin}: ${name} must be ${message}, not ${show(shown)}`);
}

/** Compares with sections too, and with the ends of names, so that `cov` finds `cells.cov`. */
function nearestSetting(name: string, { names }: Known): string {
  const typed = name.toLowerCase().slice(0, 100);
  const candidates = names.flatMap((known) => {
    const path = known.split(".");
    return path.flatMap((_, index) => [
      { suggestion: known, spelling: path.slice(index).join(".") },
      { suggestion: path.slice(0, index + 1).join("."), spelling: path.slice(0, index + 1).join(".") },
    ]);
  });
  const score = ({ spelling }: { spelling: string }): number => distance(typed, spelling.toLowerCase());
  return candidates.reduce((best, candidate) => (score(candidate) < score(best) ? candidate : best)).suggestion;
}

export function isSection(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function show(value: unknown): string {
  if (value === null) return "an empty value";
  if (Array.isArray(value)) return "a list";
  if (isSection(value)) return "a group";
  if (typeof value === "bigint") return `the bigint ${value}`;
  return typeof value === "string" ? JSON.stringify(value.slice(0, 60)) : String(value);
}
