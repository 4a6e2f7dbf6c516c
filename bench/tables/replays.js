import { formatLarge, formatNumber, formatSignificant } from "../../dist/lab/base/units.js";
import { chalco, LEVELERS, realTrace } from "../support.js";
import { printTable } from "./markdown.js";

/** Each endurance makes the life about 10^8 writes or more. With no leveler that takes a higher one. */
const TRACES = [
  ["481.wrf", realTrace("memory/481.wrf.gz"), 12_000, 24_000],
  ["464.h264ref", realTrace("memory/464.h264ref.gz"), 6000, 13_000],
  ["bzip2", "examples/bzip2.trace.gz", 14_000, 34_000],
].filter(([, path]) => path);

const cases = TRACES.flatMap(([name, path, endurance, withNone]) =>
  LEVELERS.map((leveler) => [name, path, leveler, "secded", leveler === "none" ? withNone : endurance]),
);
const [name, path] = TRACES[0];
cases.push([name, path, "dsa", "repram-dim2", 5000], [name, path, "security-refresh", "secded", 16_000]);

const percent = (value, of, decimals = 1) =>
  `${value > of ? "+" : ""}${formatNumber(100 * (value / of - 1), decimals)}%`;

printTable(
  ["Trace", "Leveler", "Endurance", "Writes", "Replay", "Default", "Its range", "1/40 of the budget"],
  cases.map(([name, path, leveler, scheme, endurance]) => {
    const stage = LEVELERS.includes(leveler) ? `--leveler=${leveler}` : `--firmware=examples/${leveler}.ts`;
    const life = (...flags) =>
      chalco("lifetime", path, stage, `--scheme=${scheme}`, `--endurance=${endurance}`, ...flags);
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
