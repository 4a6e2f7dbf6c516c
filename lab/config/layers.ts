import { existsSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { distance } from "fastest-levenshtein";
import type * as z from "zod";
import { InputError, need } from "../base/input-error.js";
import { located } from "../base/io/working-folder.js";
import { type Design, SHIPPED_DESIGNS } from "./design.js";
import { PRESETS } from "./presets.js";
import { CONFIG_VERSION, namesIn, type ParsedSettings, settingsSchema } from "./schema.js";
import { knownSpelling, SCHEMA_KEY } from "./spelling.js";
import type { OwnStage } from "./stages/own-stages.js";
import { schemaWith } from "./stages/schema.js";

/** Settings from one place, nested or with dotted names. */
export interface Layer {
  /** Names the place in messages: a file, or a flag. */
  readonly origin: string;
  readonly settings: unknown;
  /** Whether a person typed it, so that its names may be in any letter case, and none may come twice. */
  readonly isTyped?: boolean;
  /** For a file: its folder, where the firmware files that it names are sought first. */
  readonly folder?: string;
  /** Users' stages, which it adds to the choices. */
  readonly stages?: readonly OwnStage[];
  /** The design that the setting `rtl` names. */
  readonly design?: Design;
}

/** The settings that can be given, which depend on the stages that are loaded. */
interface Known {
  readonly schema: z.ZodObject;
  readonly names: readonly string[];
  readonly groups: readonly string[];
}

const BUILT_IN: Known = knownBy(settingsSchema);
const knownWithStages = new WeakMap<readonly OwnStage[], Known>();

type Given = Map<string, { readonly value: unknown; readonly origin: string }>;

/** Checks the layers and stacks them on their preset. A later layer overrides an earlier one. */
export function mergeLayers(layers: readonly Layer[]): ParsedSettings {
  const known = knownIn(layers);
  const given = collectAll(layers);
  const { preset } = parse(given, known);
  return parse(
    new Map([...settingsIn({ origin: `preset ${preset}`, settings: PRESETS[preset] }, known), ...given]),
    known,
  );
}

export function stagesIn(layers: readonly Layer[]): readonly OwnStage[] | undefined {
  return layers.find(({ stages }) => stages)?.stages;
}

export function designIn(layers: readonly Layer[]): Design | undefined {
  return layers.find(({ design }) => design)?.design;
}

/** The files that a setting names, and the layer that has it. They are needed before other settings can be checked. */
export function givenPaths(layers: readonly Layer[], name: "firmware" | "rtl"): { paths: string[]; layer?: Layer } {
  const layer = layers.findLast((each) => outermost(each, name) !== undefined);
  if (!layer) return { paths: [] };
  const given = parse(new Map([[name, { value: outermost(layer, name), origin: layer.origin }]]), BUILT_IN)[name];
  // A result's configuration has its paths from the working directory, wherever it was saved.
  const beside = (path: string): string => (layer.folder && !isAbsolute(path) ? join(layer.folder, path) : path);
  const find = (path: string): string =>
    name === "rtl" && SHIPPED_DESIGNS.includes(path)
      ? path
      : ([beside(path), path].find((each) => existsSync(located(each))) ?? beside(path));
  return { paths: [given].flat().filter(Boolean).map(find), layer };
}

/** Adds what a file chooses. That overrides the layers below the one that names the file, and gives way to any flag. */
export function withChoice(layers: readonly Layer[], namedBy: Layer | undefined, choice: Layer): Layer[] {
  const first = layers.findIndex((each) => each === namedBy || each.origin.startsWith("--"));
  return layers.toSpliced(first, 0, choice);
}

function knownIn(layers: readonly Layer[]): Known {
  const stages = stagesIn(layers);
  if (!stages) return BUILT_IN;
  const known = knownWithStages.get(stages) ?? knownBy(schemaWith(stages));
  knownWithStages.set(stages, known);
  return known;
}

function knownBy(schema: z.ZodObject): Known {
  const names = namesIn(schema, "");
  const groups = names.flatMap((name) => [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index)));
  return { schema, names, groups: [...new Set(groups)] };
}

/** Whether any layer has a setting, so that its value is not the default. */
export function isGiven(layers: readonly Layer[], name: string): boolean {
  return collectAll(layers).has(name);
}

function collectAll(layers: readonly Layer[]): Given {
  const known = knownIn(layers);
  return new Map(layers.flatMap((layer) => [...settingsIn(layer, known)]));
}

/** A setting that lies in no group, before the layer is checked. */
function outermost({ settings, isTyped }: Layer, name: string): unknown {
  if (!isSection(settings)) return undefined;
  return settings[isTyped ? knownSpelling(name, Object.keys(settings)) : name];
}

/** Goes only into groups that exist, so no depth of nesting and no cycle can keep it busy. */
function settingsIn(layer: Layer, known: Known): Given {
  const { origin, isTyped } = layer;
  // First, since a newer file would otherwise be refused for a setting that this release does not know.
  const version = outermost(layer, "version");
  if (Number(version) > CONFIG_VERSION) {
    throw new InputError(
      `${origin}: configuration version ${version} needs a newer chalco; this one reads version ${CONFIG_VERSION}`,
    );
  }
  const given: Given = new Map();
  function collect(section: unknown, prefix: string): void {
    if (!isSection(section)) {
      const example = known.names.find((name) => name.startsWith(prefix) && name !== "version");
      const what = prefix === "" ? "expected settings by name" : `${prefix.slice(0, -1)} is a group of settings`;
      throw new InputError(`${origin}: ${what}, such as ${example}, but got ${show(section)}`);
    }
    for (const [key, value] of Object.entries(section)) {
      const name = isTyped ? knownSpelling(prefix + key, [...known.names, ...known.groups]) : prefix + key;
      if (name === SCHEMA_KEY) continue;
      if (known.names.includes(name)) {
        need(!(isTyped && given.has(name)), `${origin}: ${name} is given twice`);
        if (value !== undefined) given.set(name, { value, origin });
      } else if (known.groups.includes(name)) {
        collect(value ?? {}, `${name}.`);
      } else if (/^stages(\.|$)/.test(name) && known === BUILT_IN) {
        throw new InputError(
          `${origin}: "${name}" is for a stage of your own, and none is loaded; add --firmware FILE`,
        );
      } else {
        throw new InputError(`${origin}: unknown setting "${name}"; did you mean "${nearestSetting(name, known)}"?`);
      }
    }
  }
  collect(layer.settings, "");
  return given;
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
