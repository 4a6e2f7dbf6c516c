import { need } from "../../base/input-error.js";
import { formatNumber } from "../../base/units.js";
import type { CommonFlags } from "../../cli/command.js";
import { TRANSACTIONS, WAVEFORM } from "../../cli/output-kinds.js";
import { publish } from "../../cli/outputs.js";
import { warn } from "../../cli/terminal.js";
import type { Config } from "../../config/schema.js";
import type { Scenario } from "../../rig/faults/scenario.js";
import { TransactionLog } from "../../rig/transactions/log.js";
import { Timeline } from "../../rig/waveform/timeline.js";
import { Waveform } from "../../rig/waveform/waveform.js";
import { readWindow } from "../../rig/waveform/window.js";
import type { Recorders } from "./trial.js";

export interface RecordingFlags {
  readonly transactions?: string;
  readonly vcd?: string;
  readonly vcdWindow?: string;
}

/** Claims the files that a replay is to write, if there are any. */
export async function claimRecording(flags: CommonFlags & RecordingFlags, scenario: Scenario | undefined) {
  need(flags.vcd !== undefined || flags.vcdWindow === undefined, "--vcd-window is for a waveform; add --vcd FILE");
  if (flags.vcd === undefined && flags.transactions === undefined) return undefined;
  need(
    scenario?.accesses !== undefined,
    `${flags.vcd === undefined ? "--transactions" : "--vcd"} records one replay, not a campaign; add --faults FILE with a scenario that has accesses, such as a failure's`,
  );
  const window = readWindow(flags.vcdWindow);
  const vcdFile = await flags.outputs.claimIfNamed("--vcd", flags.vcd, WAVEFORM);
  const logFile = await flags.outputs.claimIfNamed("--transactions", flags.transactions, TRANSACTIONS);
  let timeline: Timeline | undefined;
  return {
    start({ clockGHz }: Config): Recorders {
      timeline = vcdFile && new Timeline(vcdFile, window, clockGHz);
      return { waveform: timeline && new Waveform(timeline), transactions: logFile && new TransactionLog(logFile) };
    },
    finish(lastCycle: number): void {
      timeline?.finish(lastCycle);
      if (window.first <= lastCycle) return;
      warn(`the replay ended at cycle ${formatNumber(lastCycle)}, before the waveform's window`);
    },
    publish: () => publish(vcdFile, logFile),
  };
}
