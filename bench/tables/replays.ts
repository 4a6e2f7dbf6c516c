import { formatLarge, formatNumber, formatSignificant } from "#dist/lab/base/units.js";
import type { LifetimeResult } from "#dist/lab/studies/lifetime/result.js";
import { chalco, LEVELERS, realTrace } from "../support.js";
import { printTable } from "./markdown.js";

/** Each endurance makes the life about 10^8 writes or more. With no leveler that takes a higher one. */
const TRACES = [
  { name: "481.wrf", path: realTrace("memory/481.wrf.gz"), endurance: 12_000, withNone: 24_000 },
  { name: "464.h264ref", path: realTrace("memory/464.h264ref.gz"), endurance: 6000, withNone: 13_000 },
  { name: "bzip2", path: "examples/bzip2.trace.gz", endurance: 14_000, withNone: 34_000 },
].flatMap(({ path, ...trace }) => (path ? [{ ...trace, path }] : []));

const cases = TRACES.flatMap(({ name, path, endurance, withNone }) =>
  LEVELERS.map((leveler) => ({
    name,
    path,
    leveler,
    scheme: "secded",
    endurance: leveler === "none" ? withNone : endurance,
  })),
);
const [{ name, path }] = TRACES;
cases.push(
  { name, path, leveler: "dsa", scheme: "repram-dim2", endurance: 5000 },
  { name, path, leveler: "security-refresh", scheme: "secded", endurance: 16_000 },
);

const percent = (value: number, of: number, decimals = 1) =>
  `${value > of ? "+" : ""}${formatNumber(100 * (value / of - 1), decimals)}%`;

printTable(
  ["Trace", "Leveler", "Endurance", "Writes", "Replay", "Default", "Its range", "1/40 of the budget"],
  cases.map(({ name, path, leveler, scheme, endurance }) => {
    const stage = LEVELERS.includes(leveler) ? `--leveler=${leveler}` : `--firmware=examples/${leveler}.ts`;
    const life = (...flags: string[]) =>
      chalco<LifetimeResult>("lifetime", path, stage, `--scheme=${scheme}`, `--endurance=${endurance}`, ...flags);
    const { end, normalizedLifetime } = life("--method=replay");
    const [found, brief] = [life(), life("--set=lifetime.writeBudget=5e6")];
    return [
      name,
      `\`${leveler}\`${scheme === "secded" ? "" : `, \`${scheme}\``}`,
      formatNumber(endurance),
      formatLarge(Number(end.writes.toPrecision(2))),
      formatSignificant(normalizedLifetime, 4),
      percent(found.end.years, end.years),
      `${percent(found.range.lowYears, end.years, 0)} to ${percent(found.range.highYears, end.years, 0)}`,
      percent(brief.end.years, end.years),
    ];
  }),
  2,
);
