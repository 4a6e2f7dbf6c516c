import type { SchemeDefinition } from "../../firmware/definition.js";
import type { Config } from "../config/schema.js";
import { chosenOwnStage } from "../config/stages/own-stages.js";

/** The most flips at rest in one sound line that a scheme corrects, and that it corrects or reports. */
export type PromisedFlips = Record<"corrected" | "detected", number>;

/** What a user's scheme says of itself. Undefined for a built-in one, whose promises depend on where a flip falls. */
export function promisedFlipsOf(config: Config): PromisedFlips | undefined {
  const definition = chosenOwnStage(config, "scheme")?.definition as SchemeDefinition | undefined;
  if (!definition) return undefined;
  const { correctedFlips = 0, detectedFlips = 0 } = definition;
  return { corrected: correctedFlips, detected: Math.max(detectedFlips, correctedFlips) };
}
