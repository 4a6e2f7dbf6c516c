import { need } from "../base/input-error.js";
import { TRANSACTIONS, WAVEFORM } from "../base/io/output-kinds.js";
import { formatNumber } from "../base/units.js";
import type { Config } from "../config/schema.js";
import { TransactionLog } from "../rig/transactions/log.js";
import { Timeline } from "../rig/waveform/timeline.js";
import { Waveform } from "../rig/waveform/waveform.js";
import { readWindow } from "../rig/waveform/window.js";
import type { Shell } from "./definition.js";

export type RecordingFlags = Partial<Record<"transactions" | "vcd" | "vcdWindow", string>>;

/** Claims the files of a waveform and of a log of transactions. `noun` names what is recorded, for a warning. */
export async function claimRecording({ outputs, warn }: Shell, flags: RecordingFlags, noun: string) {
  need(flags.vcd !== undefined || flags.vcdWindow === undefined, "--vcd-window is for a waveform; add --vcd FILE");
  if ((flags.vcd ?? flags.transactions) === undefined) return undefined;
  const window = readWindow(flags.vcdWindow);
  const vcdFile = await outputs.claimIfNamed("--vcd", flags.vcd, WAVEFORM);
  const logFile = await outputs.claimIfNamed("--transactions", flags.transactions, TRANSACTIONS);
  let timeline: Timeline | undefined;
  return {
    files: [vcdFile, logFile],
    start({ clockGHz }: Config) {
      timeline = vcdFile && new Timeline(vcdFile, window, clockGHz);
      return { waveform: timeline && new Waveform(timeline), transactions: logFile && new TransactionLog(logFile) };
    },
    finish(lastCycle: number): void {
      timeline?.finish(lastCycle);
      if (window.first <= lastCycle) return;
      warn(`the ${noun} ended at cycle ${formatNumber(lastCycle)}, before the waveform's window`);
    },
  };
}
