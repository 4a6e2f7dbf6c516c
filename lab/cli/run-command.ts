import { resolve } from "node:path";
import { resolveConfig } from "../config/resolve.js";
import type { Config } from "../config/schema.js";
import { InputError, need } from "../input-error.js";
import { OutputFile } from "../io/output-file.js";
import { ACCESSES_HEAD, AccessesCsv } from "../run/accesses-csv.js";
import { hasRoomForThreads } from "../run/helper-thread.js";
import { runStudy } from "../run/study.js";
import { loadStages } from "../stages/load.js";
import { isTrace } from "../traces/is-trace.js";
import { skippedLineWarnings } from "../traces/open.js";
import { TransactionLog } from "../transactions/log.js";
import { formatNumber } from "../units.js";
import { type CommonFlags, checkInputs, layersWithScenario, printResult, withProgress } from "./command.js";
import { ExitStatus } from "./exit-status.js";

export interface RunFlags extends CommonFlags {
  readonly baseline: boolean;
  readonly accesses?: string;
  readonly transactions?: string;
  readonly vcd?: string;
  readonly vcdWindow?: string;
}

export async function runCommand(traces: readonly string[], flags: RunFlags): Promise<void> {
  const inputs = checkInputs(traces, flags);
  for (const flag of ["accesses", "vcd"] as const) {
    need(
      flags[flag] !== "-" && flags[flag] !== "",
      `--${flag} needs a file name, since the result goes to standard output`,
    );
  }
  need(flags.vcd !== undefined || flags.vcdWindow === undefined, "--vcd-window is for a waveform; add --vcd FILE");
  need(
    !flags.vcd || !flags.accesses || resolve(flags.vcd) !== resolve(flags.accesses),
    "--vcd and --accesses name the same file",
  );
  const { layers, scenario } = await layersWithScenario(flags);
  const config = resolveConfig(await loadStages(layers));
  inputs.push(...config.firmware);
  const vcd = flags.vcd === undefined ? undefined : await openWaveform(flags.vcd, flags.vcdWindow, config, inputs);
  const file = flags.accesses === undefined ? undefined : new OutputFile(flags.accesses, inputs);
  await refuseToReplaceTraces(flags, config);
  const log = flags.transactions === undefined ? undefined : new OutputFile(flags.transactions, inputs);
  const options = {
    transactions: log && new TransactionLog(log),
    traces,
    scenario,
    baseline: flags.baseline,
    mayUseThreads: hasRoomForThreads(),
    accesses: file && new AccessesCsv(file),
    waveform: vcd?.waveform,
  };
  const result = await withProgress("requests", (onProgress) => runStudy(config, { ...options, onProgress }));
  file?.finish();
  log?.finish();
  vcd?.timeline.finish(result.elapsedCycles);
  if (vcd && vcd.timeline.window.first > result.elapsedCycles) {
    console.error(`chalco: the run ended at cycle ${formatNumber(result.elapsedCycles)}, before the waveform's window`);
  }

  for (const warning of skippedLineWarnings(result.traces)) console.error(`chalco: ${warning}`);
  await printResult(result, flags, () => import("./run-summary.js"));
  const { integrity, requests } = result;
  if (result.device.readOnly) {
    console.error(
      `chalco: the device wore out and refused ${formatNumber(requests.refusedWrites)} writes, so there is no overhead to report`,
    );
  }
  if (integrity.wrongReads + requests.uncorrectableReads > 0) {
    const [wrong, lost] = [integrity.wrongReads, requests.uncorrectableReads].map((count) => formatNumber(count));
    console.error(`chalco: ${wrong} reads gave wrong data, and ${lost} were uncorrectable`);
    process.exitCode = ExitStatus.checkFailed;
  }
}

/** `--vcd trace.gz`, with the waveform's name forgotten, must not cost the user a trace. */
async function refuseToReplaceTraces(flags: RunFlags, config: Config): Promise<void> {
  for (const flag of ["accesses", "vcd"] as const) {
    const path = flags[flag];
    if (path === undefined || !(await isTrace(path, config.trace, ACCESSES_HEAD))) continue;
    throw new InputError(`cannot write ${path}: it is a trace; --${flag} takes the name of a file to write`);
  }
}

async function openWaveform(path: string, window: string | undefined, { clockGHz }: Config, inputs: readonly string[]) {
  const [{ Timeline }, { Waveform }, { readWindow }] = await Promise.all([
    import("../waveform/timeline.js"),
    import("../waveform/waveform.js"),
    import("../waveform/window.js"),
  ]);
  const timeline = new Timeline(new OutputFile(path, inputs), readWindow(window), clockGHz);
  return { timeline, waveform: new Waveform(timeline) };
}
