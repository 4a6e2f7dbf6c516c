import { dirname } from "node:path";
import { InputError } from "../base/input-error.js";
import { readText } from "../base/io/input.js";
import { MiB } from "../base/units.js";
import { isSection, type Layer } from "./layers.js";
import { SETTING_NAMES } from "./schema.js";
import { knownSpelling } from "./spelling.js";

const MAX_CONFIG_BYTES = MiB;
const NVMAIN_SETTING = /^(CLK|CPUFreq|BANKS|MEM_CTL|tRCD|tWP)[ \t]+[\w.-]+/m;

export async function readConfigFile(path: string): Promise<Layer> {
  const { parseYaml } = await import("../base/io/yaml.js");
  const text = await readText(path, MAX_CONFIG_BYTES);
  if (NVMAIN_SETTING.test(text))
    throw new InputError(`${path}: this is a configuration of NVMain; for its PCM device, use --preset nvmain-pcm`);
  const { value } = parseYaml(text, path);
  // An empty file is more often a failed export than a wish for the defaults.
  if (value === null) throw new InputError(`${path}: the file holds no settings`);
  return { origin: path, folder: dirname(path), settings: withKnownSpellings(value, path) };
}

/** Flattens groups to dotted names, spelt as the schema does. Whatever is no setting is left for the check to name. */
export function withKnownSpellings(settings: unknown, origin: string): unknown {
  if (!isSection(settings)) return settings;
  const groups = SETTING_NAMES.flatMap((name) => [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index)));
  const flat = new Map<string, unknown>();
  const collect = (group: object, prefix: string): void => {
    for (const [key, value] of Object.entries(group)) {
      const name = knownSpelling(prefix + key, [...SETTING_NAMES, ...groups]);
      if (flat.has(name)) throw new InputError(`${origin}: ${name} is given twice`);
      if (groups.includes(name) && isSection(value)) collect(value, `${name}.`);
      else flat.set(name, value);
    }
  };
  collect(settings, "");
  return Object.fromEntries(flat);
}
