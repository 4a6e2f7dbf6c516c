import { ExitStatus } from "../base/exit-status.js";
import { need } from "../base/input-error.js";
import type { Layer } from "../config/layers.js";
import type { Study } from "../studies/definition.js";
import { settingsOfFlag, spellingOf } from "../studies/flags.js";
import { warningsOf } from "../studies/idle-flags.js";
import { jobOf, type Order } from "../studies/order.js";
import { Outputs, publish } from "./outputs.js";
import { claimPageFiles } from "./page-files.js";
import { follow } from "./progress.js";
import { stoppingBetweenSteps } from "./signals.js";
import { print, printAside, warn } from "./terminal.js";

export type FlagValues = Order["flags"] & Partial<Record<"firmware" | "html" | "svg", string> & { set: string[] }>;

/** Performs a study, prints its result and its warnings, writes its page, and sets the exit status. */
export async function runCommand(study: Study, args: readonly string[], flags: FlagValues): Promise<void> {
  const { setting } = study.settingOperand ?? {};
  const operands = args.slice(setting ? 1 : 0);
  const named = setting ? [{ origin: spellingOf(setting), settings: { [setting]: args[0] } }] : [];
  const inputs = [operands, flags.config ?? [], flags.faults ?? [], flags.firmware?.split(",") ?? []];
  const outputs = new Outputs(inputs.flat());
  const writePage = await claimPage(study, flags, outputs);
  const dialogue = study.hasDialogue ? (await import("./dialogue.js")).openDialogue() : undefined;
  const shell = { outputs, publish, stoppingBetweenSteps, print, printAside, warn, dialogue };
  const order = { operands, flags, layers: [...layersOfFlags(study, flags), ...named] };
  const job = await jobOf(order, { follow, shell, mayUseThreads: true });
  const finding = await (await study.task()).perform(job);
  const { result, failure, summaryGoes, remarks = failure === undefined ? [] : [failure] } = finding;
  if (summaryGoes === "nowhere") return;

  const summary = async (): Promise<string> => (await study.summary()).summarize(result, flags);
  for (const warning of warningsOf(result, flags)) warn(warning);
  if (summaryGoes === "aside") printAside(await summary());
  else await print("the result", `${flags.json ? JSON.stringify(result, null, 2) : await summary()}\n`);
  if (writePage && study.page) {
    const [{ renderReport }, { pageOf }] = await Promise.all([import("../report/render.js"), study.page()]);
    await writePage(await renderReport(pageOf(result), result, await summary(), process.argv.slice(2)));
  }
  for (const remark of remarks) warn(remark);
  process.exitCode = finding.status ?? (failure === undefined ? ExitStatus.done : ExitStatus.checkFailed);
  await finding.afterwards?.();
}

/** Flags override `--set`. */
export function layersOfFlags(study: Study, values: FlagValues): Layer[] {
  const assignments = (values.set ?? []).map((assignment) => {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
    need(key !== undefined, `--set takes key=value, such as cells.cov=0.3, not "${assignment}"`);
    return { origin: "--set", settings: { [key.trim()]: value }, isTyped: true };
  });
  const flags = Object.entries(study.flags).filter(([name, { setting }]) => setting && name in values);
  return [
    ...assignments,
    ...flags.map(([name, flag]) => ({ origin: spellingOf(name), settings: settingsOfFlag(flag, values[name]) })),
  ];
}

/** Before the study runs, so that a page which cannot be written costs no work. */
async function claimPage(study: Study, values: FlagValues, outputs: Outputs) {
  if (values.html === undefined && values.svg === undefined) return undefined;
  for (const [name, { holdsPage }] of Object.entries(study.flags)) {
    if (holdsPage) outputs.claimFolder(spellingOf(name), values[name] as string);
  }
  return claimPageFiles(outputs, values);
}
