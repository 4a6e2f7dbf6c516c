import { existsSync, readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { stringify } from "yaml";
import { need } from "../../base/input-error.js";
import { withoutLinks } from "../../base/io/folders.js";
import { GENERATED_VERILOG, NAMED_BY_CHALCO } from "../../base/io/output-kinds.js";
import { listChoices } from "../../base/units.js";
import { type Design, ROLE_KINDS } from "../../config/design.js";
import { DESIGN_VERSION, readDesignFields } from "../../config/design-file.js";
import { resolveConfig } from "../../config/resolve.js";
import { type ResultHeader, resultHeader } from "../../config/result-header.js";
import type { Config } from "../../config/schema.js";
import { knownSpelling } from "../../config/spelling.js";
import { chosenOwnStage } from "../../config/stages/own-stages.js";
import { identifiersFor } from "../../rig/machines.js";
import { PART_NAME } from "../../rig/rtl/contract/repram-role.js";
import { roleOf } from "../../rig/rtl/contract/roles.js";
import { contractPackage, generatedFiles } from "../../rig/rtl/verilog/generated.js";
import type { CommandJob, Finding } from "../definition.js";
import { type Parameters, pinoutOf } from "./ports.js";
import { surveyOf } from "./survey.js";
import { topModule } from "./top-module.js";

/** The fields are described in docs/rtl-tutorial.md. */
export interface SkeletonResult extends ResultHeader<"skeleton"> {
  implements: string;
  top: string;
  design: string;
  files: { file: string; isGenerated: boolean; isKept: boolean }[];
  ports: { name: string; direction: "input" | "output"; bits: number }[];
  warnings: string[];
}

const DESIGN_FILE = "design.yaml";
const GENERATED_FOLDERS = ["packages", "machines"];

export async function perform(job: CommandJob<{ out: string }>): Promise<Finding<SkeletonResult>> {
  const { operands, layers, flags, shell } = job;
  const kind = ROLE_KINDS.find((each) => each === knownSpelling(operands[0], ROLE_KINDS));
  need(
    kind !== undefined,
    `a skeleton is for a ${listChoices(ROLE_KINDS)}, not "${operands[0]}"${hintFor(operands[0])}`,
  );
  const config = resolveConfig(layers);
  const chosen = { kind, name: kind === "part" ? PART_NAME : config[kind] };
  const role = roleOf({ role: chosen });
  const problem = role.problemWith(config);
  need(problem === undefined, `there is no skeleton for ${role.label}: ${problem}`);
  shell.outputs.respect(config);
  shell.outputs.claimFolder("--out", flags.out);

  const inFolder = (file: string): string => join(flags.out, file);
  const design = inFolder(DESIGN_FILE);
  const earlier = existsSync(design) ? await readDesignFields(design) : undefined;
  const earlierLabel = earlier ? roleOf(earlier).label : role.label;
  need(
    earlierLabel === role.label,
    `${design} implements ${earlierLabel}, and the settings choose ${role.label}; give the flags that chose it, or another --out`,
  );
  // With its kind, a name is never a keyword.
  const top = earlier?.top ?? identifiersFor([`${chosen.name}_${kind}`])[0];

  const survey = surveyOf(config, role);
  const ownStage = kind === "part" ? undefined : chosenOwnStage(config, kind);
  const own = { declared: ownStage?.definition.settings ?? {}, values: config.stages?.[chosen.name] ?? {} };
  const pinout = pinoutOf(role, survey, own);
  const generated = new Map([["packages/chalco.sv", contractPackage()], ...generatedFiles(top, role, survey.claimed)]);
  const folders = GENERATED_FOLDERS.filter((folder) => [...generated.keys()].some((file) => file.startsWith(folder)));
  const firmware = ownStage ? config.firmware.map((file) => pathFrom(flags.out, file)) : [];
  const texts = new Map([
    [DESIGN_FILE, designFile(chosen, top, [...folders, `${top}.sv`], firmware, pinout.parameters)],
    [`${top}.sv`, topModule(top, role, survey, pinout)],
    ...generated,
  ]);

  const files = [...texts.keys()].map((file) => {
    const isGenerated = generated.has(file);
    return { file, isGenerated, isKept: !isGenerated && existsSync(inFolder(file)) };
  });
  const outputs = [];
  for (const { file, isGenerated } of files.filter(({ isKept }) => !isKept)) {
    const output = await shell.outputs.claim(inFolder(file), isGenerated ? GENERATED_VERILOG : NAMED_BY_CHALCO);
    output.write(texts.get(file) as string);
    outputs.push(output);
  }
  await shell.publish(...outputs);

  const unlisted = folders.filter((folder) => earlier && !earlier.sources.some((source) => source.includes(folder)));
  const warnings = [
    ...pinout.warnings,
    ...unlisted.map((folder) => `add ${folder} to the sources in ${design}, before the top module`),
    ...filesIn(flags.out)
      .filter((file) => !generated.has(file))
      .map((file) => `${inFolder(file)} does not follow from the firmware as it is now`),
  ];
  const ports = pinout.groups.flatMap((group) =>
    group.ports.map(({ name, isInput, width }) => ({
      name,
      direction: isInput ? ("input" as const) : ("output" as const),
      bits: typeof width === "string" ? (pinout.parameters[width] as number) : width,
    })),
  );
  return {
    result: { ...resultHeader("skeleton", config), implements: role.label, top, design, files, ports, warnings },
  };
}

function hintFor(given: string): string {
  return /\.[cm]?[jt]s$/.test(given)
    ? "; name your file with --firmware"
    : "; name the stage with its flag, such as --scheme";
}

/** A design file's paths are from its own folder. */
function pathFrom(folder: string, file: string): string {
  return relative(withoutLinks(folder), withoutLinks(file));
}

function filesIn(out: string): string[] {
  const folders = GENERATED_FOLDERS.filter((folder) => existsSync(join(out, folder)));
  return folders.flatMap((folder) => readdirSync(join(out, folder)).map((file) => `${folder}/${file}`));
}

function designFile(
  { kind, name }: Design["role"],
  top: string,
  sources: readonly string[],
  firmware: Config["firmware"],
  { PAGE_BITS, LINE_BITS }: Parameters,
): string {
  const fields = { version: DESIGN_VERSION, implements: { [kind]: name }, top, sources };
  const limits = { cfg_pages: 2 ** PAGE_BITS - 1, cfg_line_bits: LINE_BITS };
  return [
    stringify({ ...fields, ...(firmware.length > 0 && { firmware }) }),
    "# What the top module's parameters have room for.\n",
    stringify({ limits }),
  ].join("");
}
