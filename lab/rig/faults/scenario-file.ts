import { readText } from "../../base/io/input.js";
import { MiB } from "../../base/units.js";
import type { LoadedScenario } from "./scenario.js";
import { readScenario } from "./scenario-text.js";

const MAX_SCENARIO_BYTES = 16 * MiB;

export async function readScenarioFile(path: string): Promise<LoadedScenario> {
  return readScenario(await readText(path, MAX_SCENARIO_BYTES), path);
}
