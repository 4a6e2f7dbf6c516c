import type { Config } from "../config/schema.js";
import type { Scenario } from "../faults/scenario.js";
import { need } from "../input-error.js";
import type { Recorders } from "../stress/trial.js";
import { TransactionLog } from "../transactions/log.js";
import { formatNumber } from "../units.js";
import { Timeline } from "../waveform/timeline.js";
import { Waveform } from "../waveform/waveform.js";
import { readWindow } from "../waveform/window.js";
import type { CommonFlags } from "./command.js";
import { TRANSACTIONS, WAVEFORM } from "./output-kinds.js";
import { publish } from "./outputs.js";
import { warn } from "./terminal.js";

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
