import type { StageDefinition, StageKind } from "../../../firmware/definition.js";
import { need } from "../../base/input-error.js";

/** A user's stage, and the means to run it. */
export interface OwnStage {
  readonly definition: StageDefinition;
  /** Names it in messages. */
  readonly label: string;
  /** Returns a `create` whose stages are held to their contracts. */
  guard<Create>(settings: object): Create;
}

/** The key under which a configuration carries its users' stages. A spread copies it, and JSON leaves it out. */
export const OWN_STAGES = Symbol("own stages");

export interface WithOwnStages extends Readonly<Record<StageKind, string>> {
  readonly [OWN_STAGES]?: readonly OwnStage[];
}

/** Undefined if a built-in one is chosen. */
export function chosenOwnStage(config: WithOwnStages, kind: StageKind): OwnStage | undefined {
  return config[OWN_STAGES]?.find(({ definition }) => definition.kind === kind && definition.name === config[kind]);
}

/** The settings that choose the stages: of each kind, the first. */
export function choiceOf(stages: readonly OwnStage[]): Record<string, string> {
  for (const [index, { definition, label }] of stages.entries()) {
    const earlier = stages.slice(0, index).find((other) => other.definition.name === definition.name);
    need(!earlier, `${label} has the same name as ${earlier?.label}`);
  }
  return Object.fromEntries(stages.toReversed().map(({ definition }) => [definition.kind, definition.name]));
}
