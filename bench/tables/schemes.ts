import { formatNumber } from "#dist/lab/base/units.js";
import type { RunResult } from "#dist/lab/engine/result.js";
import type { LifetimeResult } from "#dist/lab/studies/lifetime/result.js";
import { chalco, realTrace, SCHEMES, tracePath } from "../support.js";
import { printTable } from "./markdown.js";

const TRACE = "memory/445.gobmk.gz";
const percent = (share: number) => `${formatNumber(100 * share, 1)}%`;
const signed = (cycles?: number) =>
  cycles === undefined ? "worn out" : `${cycles < 0 ? "" : "+"}${formatNumber(cycles)}`;

function rowOf([name, flag]: [string, string]): string[] {
  const { normalizedLifetime, firstCapacityLoss, storageOverhead } = chalco<LifetimeResult>("lifetime", flag);
  const runs = ["fresh", "90%"].map((age) =>
    chalco<RunResult>(
      "run",
      tracePath(TRACE),
      flag,
      "--leveler=none",
      `--aged=${age}`,
      "--set=cells.wear=flips",
      "--set=pcm.writeHoldNs=200",
    ),
  );
  const newAndOld = (show: (result: RunResult) => string) => runs.map(show).join(", ");
  return [
    `\`${name}\``,
    formatNumber(firstCapacityLoss.normalizedWrites, 3),
    formatNumber(normalizedLifetime, 3),
    percent(storageOverhead.total),
    newAndOld(({ overhead }) => signed(overhead?.readCycles)),
    newAndOld(({ overhead }) => signed(overhead?.writeCycles)),
    newAndOld(({ energy }) => formatNumber(energy.perAccessNj, 1)),
    newAndOld(({ exposure }) => percent(exposure.uncheckedShare)),
  ];
}

if (realTrace(TRACE)) {
  printTable(
    [
      "Scheme",
      "Life to first loss",
      "To the end",
      "Storage",
      "Read, cycles",
      "Write, cycles",
      "nJ an access",
      "Unchecked",
    ],
    Object.entries(SCHEMES).map(rowOf),
  );
}
