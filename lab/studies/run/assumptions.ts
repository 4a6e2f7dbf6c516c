import { formatSize } from "../../base/units.js";
import type { RunResult } from "../../engine/result.js";

/** What stands behind a run's overhead and is easily missed, in the words of both the summary and the page. */
export function assumptionsOf({
  config,
  parity,
  breakdown,
  latency,
  overhead,
}: RunResult): [topic: string, text: string][] {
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
  if (overhead && overhead.byCause.read.queue <= -1 && breakdown.write.journal > 0 && config.pcm.writeHoldNs === 0) {
    assumptions.push([
      "Later writes",
      "reads pass writes that wait for the journal, which lowers the overhead; --set pcm.writeHoldNs=200 evens that out",
    ]);
  }
  const { journalSlot, ordering } = breakdown.write;
  if (config.firmware.length > 0 && journalSlot + ordering > latency.write.meanCycles / 2) {
    assumptions.push([
      "Writes in turn",
      "most of their time is spent behind each other; docs/own-stages.md says how a stage lets them overlap",
    ]);
  }
  return assumptions;
}
