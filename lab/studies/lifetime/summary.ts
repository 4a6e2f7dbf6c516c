import { formatLarge, formatNumber, formatPercent, formatSignificant, formatSize } from "../../base/units.js";
import { factTable, figureTable, proseTable, textTable } from "../../report/table.js";
import { statesIn } from "../../rig/census.js";
import { ownCounters } from "../../rig/counters.js";
import type { Limits } from "../../rig/life/estimate.js";
import { enduranceRow, traceRows, writeRateRow } from "../summary-parts.js";
import type { LifetimeResult } from "./result.js";
import {
  checkOf,
  deviceOf,
  LIMITS,
  methodOf,
  type NamedLife,
  namedLives,
  percentOf,
  rangeOf,
  yearsOf,
} from "./wording.js";

const METHODS = {
  firmware: "firmware, skipping ahead to each cell's death",
  replay: "replay of every write through the firmware",
  model: "model: order statistics, with matching that always succeeds; no firmware ran",
};

const SHORT_TITLES = new Map([
  ["inGroupsOfThree", "threes"],
  ["inGroupsOfTwo", "twos"],
]);

const SHARES = [
  ["lifeTo90Percent", "90%"],
  ["lifeTo50Percent", "50%"],
] as const;
type Share = (typeof SHARES)[number][0];

const CURVE_ROWS = 12;

export function summarize(result: LifetimeResult): string {
  const lives = namedLives(result);
  const withFigure = lives.filter(({ range }) => !range.whyOnlyBounds);
  return [
    lives.length === 1 ? answer(result, lives[0]) : answers(result, lives),
    overview(result),
    ...(result.method === "firmware" ? [methods(lives)] : []),
    ...(withFigure.length > 0 ? [comparison(withFigure)] : []),
    ...counters(lives, result),
    ...(result.levelers.length === 1 ? withFigure.map(curve) : []),
  ].join("\n\n");
}

function until({ traces }: LifetimeResult): string {
  return traces.length > 0 ? "until it turns read-only" : "until even writes leave no capacity";
}

function capacityRows({ assumptions }: LifetimeResult): string[][] {
  return assumptions.isCapacityGiven ? [] : [["Size", "years depend on the capacity; name yours with --capacity"]];
}

function answer(result: LifetimeResult, life: NamedLife): string {
  const { range, limits } = life;
  const within = rangeOf(life) && !range.whyOnlyBounds ? ` (${rangeOf(life)})` : "";
  const rows = [["Life", `${yearsOf(life)} years${within} on ${deviceOf(result)}, ${until(result)}`]];
  if (range.whyOnlyBounds) {
    rows.push(["Only bounds", range.whyOnlyBounds]);
  } else if (limits) {
    rows.push(
      ["Limited by", LIMITS[limits.main].join(": ")],
      ["Leveling", `reaches ${percentOf(limits.shareOfEvenWear)} of the life that even wear would give`],
    );
  }
  return proseTable([...rows, ...capacityRows(result)]);
}

function answers(result: LifetimeResult, lives: readonly NamedLife[]): string {
  const hasLimits = lives.some(({ limits }) => limits);
  const rows = lives.map((life) => {
    const { name, range, limits } = life;
    if (range.whyOnlyBounds) return [name, "-", rangeOf(life) ?? "", "-", "-"];
    const limited = limits ? [percentOf(limits.shareOfEvenWear), LIMITS[limits.main][0]] : ["-", "-"];
    return [name, yearsOf(life), rangeOf(life) ?? "-", ...limited];
  });
  const header = ["", "years", "range", "of even wear", "limited by"];
  const table = [header, ...rows].map((row) => row.slice(0, hasLimits ? undefined : 3));
  const notes = [
    ...lives.flatMap(({ name, range }) => (range.whyOnlyBounds ? [[name, `only bounds: ${range.whyOnlyBounds}`]] : [])),
    ...capacityRows(result),
  ];
  const title = `Life on ${deviceOf(result)}, ${until(result)}`;
  return [title, textTable(table, [1, 2, 3]), ...(notes.length > 0 ? [proseTable(notes)] : [])].join("\n");
}

function overview({ method, traces, config, assumptions, levelers, ...first }: LifetimeResult): string {
  const leveler = traces.length > 0 && levelers.length === 1 ? `leveler ${first.leveler}, ` : "";
  const scheme = levelers[0].schemes.length === 1 ? `scheme ${first.scheme}, ` : "";
  return factTable([
    ["Method", METHODS[method]],
    ...traceRows(traces, config),
    [
      "Device",
      `${formatSize(config.capacity)}, ${leveler}${scheme}${formatNumber(config.sparePages)} excess pages under ${config.sparing}, seed ${config.seed}`,
    ],
    writeRateRow(assumptions.writeRate),
    enduranceRow(config, traces),
  ]);
}

function methods(lives: readonly NamedLife[]): string {
  return proseTable(
    lives.flatMap((life) => {
      const [simulated, extrapolated] = methodOf(life);
      const checked = life.replayCheck ? [["Checked", checkOf(life.replayCheck)]] : [];
      const rows = [["Simulated", simulated], ["Extrapolated", extrapolated], ...checked];
      return lives.length > 1 ? [[life.name, rows.map(([label, text]) => `${label}: ${text}.`).join(" ")]] : rows;
    }),
  );
}

function comparison(lives: readonly NamedLife[]): string {
  const row = (label: string, show: (life: NamedLife) => string | undefined): string[][] =>
    lives.some(show) ? [[label, ...lives.map((life) => show(life) ?? "-")]] : [];
  const moment = (label: string, key: "firstFault" | "firstCapacityLoss" | Share | "end"): string[][] => [
    ...row(`${label}: line writes`, (life) => formatLarge(life[key].writes)),
    ...row("  years", (life) => formatSignificant(life[key].years)),
  ];
  const factors = (Object.keys(LIMITS) as Limits["main"][]).flatMap((limit) =>
    row(`  left by ${LIMITS[limit][0]}`, ({ limits }) =>
      limits?.factors[limit] === undefined ? undefined : percentOf(limits.factors[limit]),
    ),
  );
  const losesCapacityFirst = lives.some(({ firstCapacityLoss, end }) => firstCapacityLoss.writes < end.writes);
  // With a trace the device turns read-only all at once, and these would only repeat its end.
  const shares = lives.some(({ lifeTo90Percent, end }) => lifeTo90Percent.writes < end.writes) ? SHARES : [];
  return figureTable([
    ...row("", ({ name }) => name),
    ...row("Normalized lifetime", ({ normalizedLifetime }) => formatSignificant(normalizedLifetime, 4)),
    ...shares.flatMap(([key, share]) =>
      row(`  to ${share} of capacity`, (life) => formatSignificant(life[key].normalizedWrites, 4)),
    ),
    ...factors,
    ...row("Gain over fail-stop", ({ gainOverFailStop }) => `${formatSignificant(gainOverFailStop)}×`),
    ...moment("First fault", "firstFault"),
    ...(losesCapacityFirst ? moment("First loss of capacity", "firstCapacityLoss") : []),
    ...shares.flatMap(([key, share]) => moment(`To ${share} of capacity`, key)),
    ...moment("End", "end"),
    ...row("Storage overhead", ({ storageOverhead }) => formatPercent(storageOverhead.total)),
    ...row("  of which parity, at its peak", ({ storageOverhead: { parityPeak } }) =>
      parityPeak > 0 ? formatPercent(parityPeak) : undefined,
    ),
    ...row("Matchings per page", ({ matching }) => matching && formatNumber(matching.matchingsPerPage, 1)),
    ...row("Trials per matching", ({ matching }) => matching && formatNumber(matching.trialsPerMatching, 1)),
  ]);
}

function counters(lives: readonly NamedLife[], { method }: LifetimeResult): string[] {
  const owned = lives.map(
    ({ counters: counts = {} }) => new Map(ownCounters(counts).map((name) => [name, formatLarge(counts[name])])),
  );
  const names = [...new Set(owned.flatMap((counts) => [...counts.keys()]))];
  if (names.length === 0) return [];
  const table = figureTable([
    ["Counter", ...lives.map(({ name }) => name)],
    ...names.map((name) => [name, ...owned.map((counts) => counts.get(name) ?? "-")]),
  ]);
  const note = "Counted on the pages that were simulated, without the writes that were skipped.";
  return [method === "firmware" ? `${table}\n${note}` : table];
}

/** Evenly chosen points, from the last one at which nothing has changed yet. */
function curve({ scheme, curve: points }: NamedLife): string {
  const firstChange = points.findIndex(({ pages }) => pages.healthy < points[0].pages.healthy);
  const changing = points.slice(Math.max(firstChange - 1, 0));
  const rows = Math.min(CURVE_ROWS, changing.length);
  const shown = Array.from(
    { length: rows },
    (_, row) => changing[Math.round((row * (changing.length - 1)) / Math.max(rows - 1, 1))],
  );
  const levels = statesIn(shown.map(({ pages }) => pages));
  return figureTable([
    [`${scheme}: normalized writes`, "capacity", ...levels.map((level) => SHORT_TITLES.get(level) ?? level)],
    ...shown.map(({ normalizedWrites, capacityShare, pages }) => [
      formatSignificant(normalizedWrites, 4),
      `${formatNumber(100 * capacityShare, 1)}%`,
      ...levels.map((level) => formatNumber(pages[level])),
    ]),
  ]);
}
