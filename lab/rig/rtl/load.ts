import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { need } from "../../base/input-error.js";
import { readDesign } from "../../config/design-file.js";
import { givenPaths, type Layer, mergeLayers, withChoice } from "../../config/layers.js";
import { loadStages } from "../stages/load.js";
import { roleOf } from "./contract/roles.js";

/** Reads a design and any stages, and returns the layers with the design known and its stage chosen. */
export async function loadDesign(given: readonly Layer[], path: string, namedBy: Layer): Promise<Layer[]> {
  const design = await readDesign(path);
  const others = givenPaths(given, "firmware").paths;
  const own = design.firmware.filter((file) => !others.some((other) => resolve(other) === resolve(file)));
  const named = { origin: "--rtl", settings: { rtl: path, ...(own.length > 0 && { firmware: [...others, ...own] }) } };
  const withStages = await loadStages([...given, named]);

  const settings = { ...roleOf(design).choice, ...design.settings };
  const needs: Layer = { origin: path, settings, isTyped: true, design };
  const layers = withChoice(withStages, namedBy, needs);
  const chosen = mergeLayers(layers);
  for (const [name, value] of Object.entries(settings)) {
    const needed = mergeLayers([...layers, { ...needs, settings: { [name]: value } }]);
    const shown = typeof value === "object" ? JSON.stringify(value) : value;
    need(isDeepStrictEqual(chosen, needed), `${design.label} is for ${name} ${shown}, and the settings choose another`);
  }
  // A name may be typed in any letter case, and the settings have its true spelling.
  const { kind, name } = design.role;
  const role = { kind, name: kind === "part" ? name : chosen[kind] };
  return layers.map((layer) => (layer === needs ? { ...needs, design: { ...design, role } } : layer));
}
