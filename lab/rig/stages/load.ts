import { givenPaths, type Layer, withChoice } from "../../config/layers.js";
import { choiceOf } from "../../config/stages/own-stages.js";

/** Loads the files that the setting `firmware` names, and returns the layers with those stages known and chosen. */
export async function loadStages(layers: readonly Layer[]): Promise<Layer[]> {
  const { paths, layer } = givenPaths(layers, "firmware");
  if (paths.length === 0) return [...layers];
  const stages = await (await import("./import-stages.js")).importStages(paths);
  return [
    ...withChoice(layers, layer, { origin: "firmware", settings: choiceOf(stages), stages }),
    { origin: "firmware", settings: { firmware: paths } },
  ];
}
