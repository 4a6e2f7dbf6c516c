import type { FaultScript } from "../rig/faults/script.js";
import type { Rig } from "../rig/rig.js";
import type { PagingReport } from "../traces/operating-system.js";
import type { HostRequests } from "./host-requests.js";
import type { RunTimes } from "./times.js";

/** A rig that has served all of a host's requests. */
export interface Served {
  readonly rig: Rig;
  readonly requests: HostRequests;
  readonly times: RunTimes;
  readonly paging?: PagingReport;
  readonly faults?: FaultScript;
}
