import { formatNumber } from "#dist/lab/base/units.js";
import type { LifetimeResult } from "#dist/lab/studies/lifetime/result.js";
import { chalco, firmwareFlag, SCHEMES } from "../support.js";
import { printTable } from "./markdown.js";

const ENDURANCES = [600, 4000];

function cells(flag: string, endurance: number): string[] {
  const [replayed, skipped] = ["replay", "firmware"].map(
    (method) =>
      chalco<LifetimeResult>("lifetime", flag, "--capacity=64KiB", `--endurance=${endurance}`, `--method=${method}`)
        .normalizedLifetime,
  );
  const difference = 100 * (skipped / replayed - 1);
  return [formatNumber(replayed, 4), `${difference < 0 ? "" : "+"}${formatNumber(difference, 1)}%`];
}

printTable(
  ["Scheme", ...ENDURANCES.flatMap((endurance) => [`Replay at ${formatNumber(endurance)}`, "Default"])],
  Object.entries({ ...SCHEMES, "partition-invert": firmwareFlag("tests/support/partition-invert.ts") }).map(
    ([name, flag]) => [`\`${name}\``, ...ENDURANCES.flatMap((endurance) => cells(flag, endurance))],
  ),
);
