import type { OnProgress } from "../../base/work.js";
import type { ReadChecker } from "../../engine/read-checker.js";
import type { FaultScript } from "../../rig/faults/script.js";
import type { Waveform } from "../../rig/waveform/waveform.js";
import type { AccessesCsv } from "./accesses-csv.js";

export interface PlayOptions {
  readonly checker?: ReadChecker;
  readonly accesses?: AccessesCsv;
  readonly waveform?: Waveform;
  /** Its injector's rig must be the one that is played. Its addresses are those of the first stream. */
  readonly faults?: FaultScript;
  readonly mayUseThreads?: boolean;
  readonly onProgress: OnProgress;
}
