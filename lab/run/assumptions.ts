import { formatSize } from "../units.js";
import type { RunResult } from "./result.js";

/** What stands behind a run's overhead and is easily missed, in the words of both the summary and the page. */
export function assumptionsOf({ config, parity }: RunResult): [topic: string, text: string][] {
  const { llc, flushAtExit } = config.caches;
  const assumptions: [string, string][] = [];
  if (llc.enabled) {
    const end = flushAtExit ? "flushed" : "not flushed";
    assumptions.push([
      "Last-level cache",
      `${formatSize(llc.size)}, also before the bare device; empty at the start, ${end} at the end; hits add no latency`,
    ]);
  }
  if (parity.assumedWarm) {
    assumptions.push([
      "Warm parity",
      "assumed: what the run needs first is in the buffer already; --set repram.agedParity=cold fetches it",
    ]);
  }
  return assumptions;
}
