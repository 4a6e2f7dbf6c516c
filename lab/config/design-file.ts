import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { closest } from "fastest-levenshtein";
import * as z from "zod";
import { InputError, need } from "../base/input-error.js";
import { attempt } from "../base/io/file-error.js";
import { readText } from "../base/io/input.js";
import { located } from "../base/io/working-folder.js";
import { parseYaml } from "../base/io/yaml.js";
import { inPackage } from "../base/package.js";
import { listChoices, MiB } from "../base/units.js";
import { type Design, ROLE_KINDS, SHIPPED_DESIGNS } from "./design.js";
import { isSection } from "./layers.js";
import { knownSpelling, SCHEMA_KEY } from "./spelling.js";
import { listOf, whole } from "./values.js";

/** The version of the design file's format. */
export const DESIGN_VERSION = 1;

const identifier = (error: string) =>
  z
    .string({ error })
    .trim()
    .regex(/^[A-Za-z_][\w$]*$/, error);
const paths = () => listOf(z.string().trim());
const byName = <Value extends z.ZodType>(value: Value, error: string) =>
  z
    .record(z.string(), value, { error })
    .nullish()
    .transform((values) => values ?? {});

const designSchema = z.object({
  version: whole(1, DESIGN_VERSION),
  implements: byName(z.string({ error: "a name" }).trim(), "one kind of stage with its name, such as scheme: secded"),
  top: identifier("a module's name"),
  sources: paths().refine(({ length }) => length > 0, "at least one file or folder"),
  includes: paths().default([]),
  parameters: byName(z.union([z.number(), z.string()], { error: "a number or text" }), "values by name"),
  firmware: paths().default([]),
  settings: byName(z.unknown(), "settings by name"),
  limits: byName(whole(0, 2 ** 32), "the largest value of each cfg_ port, by name"),
  mostQuietCycles: whole(1, 1e9).default(100_000),
});

const FIELDS = Object.keys(designSchema.shape);
const VERILOG = /\.s?v$/i;

/** Reads a design file, or one of those that ship with chalco, by its name. */
export async function readDesign(given: string): Promise<Design> {
  const isShipped = SHIPPED_DESIGNS.includes(given);
  const path = isShipped ? fileURLToPath(inPackage(`rtl/${given}/design.yaml`)) : given;
  need(
    existsSync(located(path)),
    `there is no design ${given}; name a design file, or ${listChoices(SHIPPED_DESIGNS)}`,
  );
  need(!VERILOG.test(path), `${path} is Verilog; name the design file that lists it, which chalco skeleton writes`);
  const fields = await readDesignFields(path);
  const beside = (file: string): string => (isAbsolute(file) ? file : join(dirname(path), file));
  const realFolder = realpathSync(located(dirname(path)));
  const whole = (file: string): string => resolve(realFolder, file);
  const sources = fields.sources.flatMap((source) => verilogIn(whole(source), beside(source)));
  return {
    ...fields,
    name: given,
    label: `design ${given}`,
    folder: whole("."),
    sources,
    // A file is sought beside those that may include it, too.
    includes: [...new Set([...fields.includes.map(whole), ...sources.map((source) => dirname(source))])],
    firmware: fields.firmware.map(beside),
  };
}

/** As the file has them, whether or not its sources exist. */
export async function readDesignFields(path: string): Promise<z.output<typeof designSchema> & Pick<Design, "role">> {
  const fields = parseFields(parseYaml(await readText(path, MiB), path).value, path);
  const [[typedKind, name] = [], second] = Object.entries(fields.implements);
  const kind = ROLE_KINDS.find((each) => each === knownSpelling(typedKind ?? "", ROLE_KINDS));
  need(
    kind !== undefined && name !== undefined && !second,
    `${path}: implements must name one ${listChoices(ROLE_KINDS)}, such as scheme: secded`,
  );
  return { ...fields, role: { kind, name } };
}

function parseFields(value: unknown, path: string): z.output<typeof designSchema> {
  need(isSection(value), `${path}: a design file has version, implements, top and sources, by name`);
  const entries = Object.entries(value).filter(([key]) => key !== SCHEMA_KEY);
  const given = Object.fromEntries(entries.map(([key, each]) => [knownSpelling(key, FIELDS), each]));
  need(
    !(Number(given.version) > DESIGN_VERSION),
    `${path}: design version ${given.version} needs a newer chalco; this one reads version ${DESIGN_VERSION}`,
  );
  need(Object.keys(given).length === entries.length, `${path}: a field is given twice`);
  for (const key of Object.keys(given)) {
    need(FIELDS.includes(key), `${path}: unknown field "${key}"; did you mean "${closest(key, FIELDS)}"?`);
  }
  const result = designSchema.safeParse(given);
  if (result.success) return result.data;
  const [{ path: field, message }] = result.error.issues;
  const problem = given[field[0] as string] === undefined ? "is missing; it must be" : "must be";
  throw new InputError(`${path}: ${field.filter((key) => typeof key === "string").join(".")} ${problem} ${message}`);
}

/** A folder stands for its Verilog files, in the order of their names. */
function verilogIn(source: string, shown: string): string[] {
  if (!attempt("read", shown, () => statSync(source)).isDirectory()) return [source];
  const files = attempt("read", shown, () => readdirSync(source)).filter((file) => VERILOG.test(file));
  need(files.length > 0, `the folder ${shown} has no .v or .sv file`);
  return files.sort().map((file) => join(source, file));
}
