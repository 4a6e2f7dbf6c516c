import { formatSize } from "../base/units.js";
import type { Config } from "../config/schema.js";
import type { TraceDescription } from "../traces/open.js";

/** Names the traces, the device and whatever else sets a study apart. */
export function subjectOf(traces: readonly TraceDescription[], config: Config, facts: readonly string[]): string {
  const names = traces.map(({ name }) => name).join(", ") || "Even writes";
  return `${names} on ${formatSize(config.capacity)}; ${[...facts, `seed ${config.seed}`].join(", ")}`;
}
