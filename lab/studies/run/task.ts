import { ExitStatus } from "../../base/exit-status.js";
import { need } from "../../base/input-error.js";
import type { OutputFile } from "../../base/io/output-file.js";
import { formatNumber } from "../../base/units.js";
import { type CommonFlags, checkInputs, layersWithScenario, printResult, withProgress } from "../../cli/command.js";
import { ACCESSES, TRANSACTIONS, WAVEFORM } from "../../cli/output-kinds.js";
import { publish } from "../../cli/outputs.js";
import { warn } from "../../cli/terminal.js";
import { resolveConfig } from "../../config/resolve.js";
import type { Config } from "../../config/schema.js";
import { loadStages } from "../../rig/stages/load.js";
import { TransactionLog } from "../../rig/transactions/log.js";
import { AccessesCsv } from "./accesses-csv.js";
import { hasRoomForThreads } from "./helper-thread.js";
import { runStudy } from "./study.js";

export interface RunFlags extends CommonFlags {
  readonly baseline: boolean;
  readonly accesses?: string;
  readonly transactions?: string;
  readonly vcd?: string;
  readonly vcdWindow?: string;
}

export async function runCommand(traces: readonly string[], flags: RunFlags): Promise<void> {
  checkInputs(traces, flags);
  need(flags.vcd !== undefined || flags.vcdWindow === undefined, "--vcd-window is for a waveform; add --vcd FILE");
  const { layers, scenario } = await layersWithScenario(flags);
  const config = resolveConfig(await loadStages(layers));
  flags.outputs.respect(config);
  const vcdFile = await flags.outputs.claimIfNamed("--vcd", flags.vcd, WAVEFORM);
  const accessesFile = await flags.outputs.claimIfNamed("--accesses", flags.accesses, ACCESSES);
  const logFile = await flags.outputs.claimIfNamed("--transactions", flags.transactions, TRANSACTIONS);
  const vcd = vcdFile && (await openWaveform(vcdFile, flags.vcdWindow, config));
  const options = {
    transactions: logFile && new TransactionLog(logFile),
    traces,
    scenario,
    baseline: flags.baseline,
    mayUseThreads: hasRoomForThreads(),
    accesses: accessesFile && new AccessesCsv(accessesFile),
    waveform: vcd?.waveform,
  };
  const result = await withProgress("requests", (onProgress) => runStudy(config, { ...options, onProgress }));
  vcd?.timeline.finish(result.elapsedCycles);
  await publish(accessesFile, vcdFile, logFile);
  if (vcd && vcd.timeline.window.first > result.elapsedCycles) {
    warn(`the run ended at cycle ${formatNumber(result.elapsedCycles)}, before the waveform's window`);
  }

  await printResult(result, flags, () => import("./summary.js"));
  const { integrity, requests } = result;
  if (result.device.readOnly) {
    warn(
      `the device wore out and refused ${formatNumber(requests.refusedWrites)} writes, so there is no overhead to report`,
    );
  }
  if (integrity.wrongReads + requests.uncorrectableReads > 0) {
    const [wrong, lost] = [integrity.wrongReads, requests.uncorrectableReads].map((count) => formatNumber(count));
    warn(`${wrong} reads gave wrong data, and ${lost} were uncorrectable`);
    process.exitCode = ExitStatus.checkFailed;
  }
}

async function openWaveform(file: OutputFile, window: string | undefined, { clockGHz }: Config) {
  const [{ Timeline }, { Waveform }, { readWindow }] = await Promise.all([
    import("../../rig/waveform/timeline.js"),
    import("../../rig/waveform/waveform.js"),
    import("../../rig/waveform/window.js"),
  ]);
  const timeline = new Timeline(file, readWindow(window), clockGHz);
  return { timeline, waveform: new Waveform(timeline) };
}
