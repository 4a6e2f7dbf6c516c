import { formatNumber } from "#dist/lab/base/units.js";
import type { RunResult } from "#dist/lab/index.js";
import { chalco, SPEC_TRACES, tracePath } from "../support.js";
import { printTable } from "./markdown.js";

/** For each design: the firmware that it implements, and that one's delays as `cosim` has measured them. */
const DESIGNS: Record<string, { flags: string[]; delays: Record<string, number> }> = {
  secded: { flags: ["--scheme=secded"], delays: { "verify.eccCycles": 4 } },
  "start-gap": { flags: ["--leveler=start-gap"], delays: { "leveling.cycles": 18 } },
  "repram-read": {
    flags: ["--aged=average"],
    delays: { "repram.filter.cycles": 8, "repram.mappingCache.cycles": 7, "repram.reconstructCycles": 9 },
  },
};

const KINDS = ["read", "write"] as const;

function signedPercent(share: number): string {
  const size = formatNumber(Math.abs(100 * share), 1);
  return `${size === "0.0" ? "" : share < 0 ? "−" : "+"}${size}%`;
}

const rows = Object.entries(DESIGNS).flatMap(([design, { flags, delays }]) =>
  SPEC_TRACES.map((trace) => {
    const meansWith = (...more: string[]): number[] => {
      const { latency } = chalco<RunResult>("run", tracePath(`memory/${trace}.gz`), "--no-baseline", ...flags, ...more);
      return KINDS.map((kind) => latency[kind].meanCycles);
    };
    const rtl = meansWith(`--rtl=${design}`);
    const against = (means: number[]): string[] => means.map((mean, kind) => signedPercent(mean / rtl[kind] - 1));
    const measured = meansWith(...Object.entries(delays).map(([name, cycles]) => `--set=${name}=${cycles}`));
    return [
      `\`${design}\``,
      trace,
      ...rtl.map((mean) => formatNumber(mean)),
      ...against(measured),
      ...against(meansWith()),
    ];
  }),
);

printTable(
  ["Design", "Trace", "RTL: read", "write", "Measured delays: read", "write", "Assumed delays: read", "write"],
  rows,
  2,
);
