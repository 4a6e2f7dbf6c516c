import { dirname } from "node:path";
import { Document, isMap, isNode, isScalar, LineCounter, visit } from "yaml";
import { need } from "../../base/input-error.js";
import { readText } from "../../base/io/input.js";
import { parseYaml } from "../../base/io/yaml.js";
import { MiB } from "../../base/units.js";
import type { Layer } from "../../config/layers.js";
import { knownSpelling } from "../../config/spelling.js";
import {
  checkScenario,
  type FieldPath,
  type GivenScenario,
  type LoadedScenario,
  SCENARIO_WORDS,
  type Scenario,
} from "./scenario.js";

const MAX_SCENARIO_BYTES = 16 * MiB;

export async function readScenarioFile(path: string): Promise<LoadedScenario> {
  return readScenario(await readText(path, MAX_SCENARIO_BYTES), path);
}

/** A scenario's settings come below all others. `name` is that of its file, if it has one. */
export function layerOf({ settings = {} }: Scenario, name = "scenario"): Layer {
  return { origin: `${name}, settings`, folder: dirname(name), settings, isTyped: true };
}

/** `name` stands for the text in messages, which give the line and the field of what is wrong. */
export function readScenario(text: string, name: string): LoadedScenario {
  const lines = new LineCounter();
  const { document, value } = parseYaml(text, name, lines, spellAsKnown);
  /** A field that is missing has no line, so the nearest thing around it stands in. */
  const placeOf = (path: FieldPath): string => {
    const node = document.getIn(path, true);
    if (isNode(node) && node.range) return `${name}, line ${lines.linePos(node.range[0]).line}`;
    return path.length === 0 ? name : placeOf(path.slice(0, -1));
  };
  return checkScenario(value, placeOf);
}

/** A scenario that a program gives, as an object or as YAML text. */
export function loadScenario(scenario: GivenScenario): LoadedScenario {
  const isPath = typeof scenario === "string" && /^[^:\n{]+\.(ya?ml|json)$/i.test(scenario);
  need(!isPath, "scenario must be an object or YAML text, not a path; give the file's text");
  return typeof scenario === "string" ? readScenario(scenario, "scenario") : checkScenario(scenario, () => "scenario");
}

function spellWord(node: unknown): void {
  if (isScalar(node) && typeof node.value === "string") node.value = knownSpelling(node.value, SCENARIO_WORDS);
}

function spellAsKnown(document: Document): void {
  visit(document, {
    Pair(_, { key, value }) {
      spellWord(key);
      if (isScalar(key) && key.value === "settings") return visit.SKIP;
      spellWord(value);
      if (isScalar(key) && key.value === "version" && isScalar(value)) value.value = Number(value.value);
      return undefined;
    },
  });
}

export const HEXADECIMAL_FIELDS: readonly unknown[] = ["address", "read", "write"];

/** With each access and each fault on a line of its own. */
export function writeScenario(scenario: Scenario, comment: string): string {
  const document = new Document(scenario);
  document.commentBefore = comment.replace(/^/gm, " ");
  visit(document, {
    Seq(_, list) {
      for (const item of list.items) if (isMap(item)) item.flow = true;
    },
    Pair(_, { key, value }) {
      if (isScalar(key) && isScalar(value) && HEXADECIMAL_FIELDS.includes(key.value)) value.format = "HEX";
    },
  });
  return document.toString({ lineWidth: 0 });
}
