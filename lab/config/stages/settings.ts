import type * as z from "zod";
import type { SettingDeclaration } from "../../../firmware/definition.js";
import { flag, oneOf, powerOfTwo, real, size, whole } from "../values.js";

const NUMERIC_KINDS = { whole, powerOfTwo, number: real, size };

/** A stage's own setting is read and refused in the same way as the built-in ones. */
export function settingSchema(declared: SettingDeclaration): z.ZodType {
  if (declared.type === "flag") return flag().default(declared.default);
  if (declared.type === "choice") return oneOf(declared.choices).default(declared.default);
  return NUMERIC_KINDS[declared.type](declared.min, declared.max).default(declared.default);
}
