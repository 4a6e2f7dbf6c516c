import {
  CHECK_CELLS,
  cosetScheme,
  LEVELERS,
  type LevelerEntry,
  SCHEMES,
  type SchemeEntry,
  SPARINGS,
} from "../../../firmware/catalog.js";
import type { StageChoice } from "../../../firmware/controller.js";
import type { HostSize, SchemeDefinition, SettingDeclarations, SettingValues } from "../../../firmware/definition.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import { InputError, need } from "../../base/input-error.js";
import type { Config } from "../schema.js";
import { chosenOwnStage, type OwnStage } from "./own-stages.js";

const STAGE_KINDS = ["leveler", "sparing", "scheme"] as const;

/** The implementations that a configuration chooses, whether built in or a user's. */
export function stagesOf(config: Config): StageChoice {
  const [leveler, sparing, scheme] = STAGE_KINDS.map((kind) => chosenOwnStage(config, kind));
  return {
    leveler: leveler ? levelerEntry(leveler, config) : LEVELERS[config.leveler as keyof typeof LEVELERS],
    sparing: sparing
      ? { create: sparing.guard(settingsOf(sparing, config)) }
      : SPARINGS[config.sparing as keyof typeof SPARINGS],
    scheme: scheme ? schemeEntry(scheme, config) : builtInScheme(config),
  };
}

/** Lets each stage that is chosen refuse its settings. */
export function checkOwnStages(config: Config): void {
  for (const kind of STAGE_KINDS) {
    const stage = chosenOwnStage(config, kind);
    const problem = stage && ask(stage, "check", config);
    need(!problem, `${stage?.label}: ${problem}`);
  }
}

function builtInScheme({ scheme, coset }: Config): SchemeEntry {
  return scheme === "coset" ? cosetScheme(coset.layouts) : SCHEMES[scheme as keyof typeof SCHEMES];
}

function levelerEntry(stage: OwnStage, config: Config): LevelerEntry {
  const extraLines = askCount(stage, "extraLines", config);
  return { create: stage.guard(settingsOf(stage, config)), linesNeeded: (hostLines) => hostLines + extraLines };
}

function schemeEntry(stage: OwnStage, config: Config): SchemeEntry {
  const definition = stage.definition as SchemeDefinition;
  const { verifies = true, checkCells = CHECK_CELLS, wear } = definition;
  const settings = settingsOf(stage, config);
  return {
    create: stage.guard(settings),
    verifies,
    checkCells,
    wear,
    reservedPages: (pages) => askCount(stage, "reservedPages", config, { pages }),
    survives: definition.survives && ((stuck) => answerOf(stage, "survives", stuck, settings) === true),
  };
}

function settingsOf({ definition }: OwnStage, config: Config): SettingValues<SettingDeclarations> {
  return (config.stages?.[definition.name] ?? {}) as SettingValues<SettingDeclarations>;
}

type Question = "check" | "extraLines" | "longRun" | "reservedPages" | "survives";

export function ask(stage: OwnStage, question: Question, config: Config, sizes: object = {}): unknown {
  const size: HostSize = { hostLines: config.capacity / LINE_BYTES, linesPerPage: config.pcm.pageSize / LINE_BYTES };
  return answerOf(stage, question, settingsOf(stage, config), { ...size, ...sizes });
}

function askCount(stage: OwnStage, question: Question, config: Config, sizes?: object): number {
  const count = ask(stage, question, config, sizes) ?? 0;
  need(
    typeof count === "number" && Number.isInteger(count) && count >= 0,
    `${stage.label}: ${question} must return a whole number, 0 or more, not ${count}`,
  );
  return count;
}

function answerOf({ definition, label }: OwnStage, question: Question, ...values: object[]): unknown {
  try {
    return (definition as Partial<Record<Question, (...values: object[]) => unknown>>)[question]?.(...values);
  } catch (error) {
    throw new InputError(`${label}: ${question} threw ${String(error)}`);
  }
}
