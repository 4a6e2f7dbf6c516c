import type { OnProgress } from "../../base/work.js";
import type { FaultScript } from "../../rig/faults/script.js";
import type { Rig } from "../../rig/rig.js";
import type { Waveform } from "../../rig/waveform/waveform.js";
import type { PagingReport } from "../../traces/operating-system.js";
import type { RequestStream } from "../../traces/source.js";
import type { AccessesCsv } from "./accesses-csv.js";
import type { HostRequests } from "./host-requests.js";
import type { ReadChecker } from "./read-checker.js";
import type { RunTimes } from "./times.js";

export interface PlayOptions {
  readonly checker?: ReadChecker;
  readonly accesses?: AccessesCsv;
  readonly waveform?: Waveform;
  /** Its injector's rig must be the one that is played. Its addresses are those of the first stream. */
  readonly faults?: FaultScript;
  readonly mayUseThreads?: boolean;
  readonly onProgress: OnProgress;
}

/** Streams that have been played to their end. */
export interface Played {
  readonly rig: Rig;
  readonly streams: readonly RequestStream[];
  readonly requests: HostRequests;
  readonly times: RunTimes;
  readonly paging?: PagingReport;
  readonly faults?: FaultScript;
}
