import { givenFirmware, type Layer } from "../../config/layers.js";
import { choiceOf } from "../../config/stages/own-stages.js";

/**
 * Loads the files that the setting `firmware` names, and returns the layers with those stages known and chosen. The
 * choice overrides the files below the one that names them, and gives way to any flag.
 */
export async function loadStages(layers: readonly Layer[]): Promise<Layer[]> {
  const { paths, layer } = givenFirmware(layers);
  if (paths.length === 0) return [...layers];
  const stages = await (await import("./import-stages.js")).importStages(paths);
  const first = layers.findIndex((each) => each === layer || each.origin.startsWith("--"));
  return [
    ...layers.toSpliced(first, 0, { origin: "firmware", settings: choiceOf(stages), stages }),
    { origin: "firmware", settings: { firmware: paths } },
  ];
}
