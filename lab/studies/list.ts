import { check } from "./check/definition.js";
import { convert } from "./convert/definition.js";
import type { Study } from "./definition.js";
import { describe } from "./describe/definition.js";
import { inspect } from "./inspect/definition.js";
import { lifetime } from "./lifetime/definition.js";
import { run } from "./run/definition.js";
import { serve } from "./serve/definition.js";
import { skeleton } from "./skeleton/definition.js";
import { spares } from "./spares/definition.js";
import { stress } from "./stress/definition.js";
import { vectors } from "./vectors/definition.js";
import { wear } from "./wear/definition.js";

/** The studies, in the order of the help. `cosim`, `sweep` and `reproduce` are built on this list, and so stand above it. */
export const STUDIES = {
  run,
  wear,
  lifetime,
  spares,
  stress,
  inspect,
  convert,
  check,
  describe,
  vectors,
  skeleton,
  serve,
};

export type StudyName = keyof typeof STUDIES;

export type ResultOf<Name extends StudyName> = (typeof STUDIES)[Name] extends Study<infer Result> ? Result : never;
