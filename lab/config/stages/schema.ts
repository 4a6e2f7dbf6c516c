import type * as z from "zod";
import { LEVELERS, SCHEMES, SPARINGS } from "../../../firmware/catalog.js";
import type { SettingDeclaration, StageKind } from "../../../firmware/definition.js";
import { settingsSchema } from "../schema.js";
import { flag, listOf, oneOf, powerOfTwo, real, section, size, whole } from "../values.js";
import type { OwnStage } from "./own-stages.js";

/** The settings, with users' stages among the choices, and with theirs under `stages`. */
export function schemaWith(stages: readonly OwnStage[]): z.ZodObject {
  const definitions = stages.map(({ definition }) => definition);
  const choice = (kind: StageKind, builtIn: object) =>
    oneOf([...Object.keys(builtIn), ...definitions.filter((each) => each.kind === kind).map(({ name }) => name)]);
  const sections = definitions
    .filter(({ settings = {} }) => Object.keys(settings).length > 0)
    .map(({ name, settings = {} }) => [
      name,
      section(Object.fromEntries(Object.entries(settings).map(([key, declared]) => [key, settingSchema(declared)]))),
    ]);
  const defaults = settingsSchema.parse({});
  return settingsSchema.extend({
    scheme: choice("scheme", SCHEMES).default(defaults.scheme),
    leveler: choice("leveler", LEVELERS).default(defaults.leveler),
    sparing: choice("sparing", SPARINGS).default(defaults.sparing),
    lifetime: section({
      ...settingsSchema.shape.lifetime.unwrap().shape,
      compare: listOf(choice("scheme", SCHEMES)).default([]),
      compareLevelers: listOf(choice("leveler", LEVELERS)).default([]),
    }),
    ...(sections.length > 0 && { stages: section(Object.fromEntries(sections)) }),
  });
}

const NUMERIC_KINDS = { whole, powerOfTwo, number: real, size };

/** A stage's own setting is read and refused in the same way as the built-in ones. */
export function settingSchema(declared: SettingDeclaration): z.ZodType {
  if (declared.type === "flag") return flag().default(declared.default);
  if (declared.type === "choice") return oneOf(declared.choices).default(declared.default);
  return NUMERIC_KINDS[declared.type](declared.min, declared.max).default(declared.default);
}
