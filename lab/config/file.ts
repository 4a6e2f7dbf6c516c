import { dirname } from "node:path";
import { InputError } from "../base/input-error.js";
import { readText } from "../base/io/input.js";
import { MiB } from "../base/units.js";
import type { Layer } from "./layers.js";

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
  return { origin: path, folder: dirname(path), settings: value, isTyped: true };
}
