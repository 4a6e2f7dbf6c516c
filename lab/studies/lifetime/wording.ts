import { formatLarge, formatNumber, formatSignificant, formatSize, GiB } from "../../base/units.js";
import type { Extrapolation, Limits, ReplayCheck } from "../../rig/life/estimate.js";
import type { LifetimeResult, SchemeLifetime } from "./result.js";

// What the summary and the page both say.

export type NamedLife = SchemeLifetime & { readonly name: string };

export const LIMITS: Record<Limits["main"], [title: string, meaning: string]> = {
  hotLines: ["hot lines", "some lines take far more writes than the rest, and nothing evens that out"],
  withinChunks: ["imbalance within chunks", "some positions in a chunk take more writes, wherever the chunk goes"],
  amplification: ["amplification", "the moves' own writes"],
  data: ["the trace's data", "it flips some cells more often than random data does"],
  weakCells: ["weak cells", "pages fail, and use the spares up, long before a cell of the mean endurance would"],
};

/** Every life in a result, each named by whatever differs between them. */
export function namedLives({ levelers }: LifetimeResult): NamedLife[] {
  return levelers.flatMap(({ leveler, schemes }) =>
    schemes.map((life) => {
      const names = [...(levelers.length > 1 ? [leveler] : []), life.scheme];
      return { ...life, name: schemes.length > 1 ? names.join(", ") : names[0] };
    }),
  );
}

export function deviceOf({ config, assumptions }: LifetimeResult): string {
  const isSmall = !assumptions.isCapacityGiven && config.capacity < 4 * GiB;
  return `${isSmall ? "a device of only " : ""}${formatSize(config.capacity)}`;
}

/** Undefined if nothing is in doubt. */
export function rangeOf({ range: { lowYears, highYears } }: SchemeLifetime): string | undefined {
  return lowYears < highYears ? `${formatSignificant(lowYears)} to ${formatSignificant(highYears)}` : undefined;
}

/** The figure, or the bounds where there is none. */
export function yearsOf(life: SchemeLifetime): string {
  return (life.range.whyOnlyBounds && rangeOf(life)) || formatSignificant(life.end.years);
}

export function percentOf(share: number): string {
  return `${formatSignificant(100 * share, share < 0.1 ? 2 : 3)}%`;
}

const EXTRAPOLATED: Record<Extrapolation["basis"], string> = {
  replayed: "nothing",
  counted: "nothing: the leveler ran for the whole life, as if no page failed",
  fixed: "each line's rate, which never changes since nothing moves",
  skipped: "each line's writes, by the leveler's own way to skip ahead, which agreed with its run",
  declared: "each line's lasting rate and its noise, from that run and from where data is known to move in the end",
  observed: "each line's lasting rate and its noise, from that run alone",
};

/** What was simulated, and what was extrapolated. */
export function methodOf({ extrapolation, sample }: SchemeLifetime): [simulated: string, extrapolated: string] {
  const pages =
    sample && sample.scale > 1
      ? `a sample of ${formatNumber(sample.pages)} pages, scaled by ${formatSignificant(sample.scale)}`
      : "the whole device";
  const deaths = `protection and sparing at each cell's death, on ${pages}`;
  if (!extrapolation) return [deaths, "the writes between deaths"];
  const { basis, countedWrites } = extrapolation;
  if (basis === "replayed") return ["every write, through all the firmware", EXTRAPOLATED[basis]];
  return [`the leveler for ${formatLarge(countedWrites)} line writes; ${deaths}`, EXTRAPOLATED[basis]];
}

export function checkOf({ writes, endurance, difference }: ReplayCheck): string {
  const side = difference > 0 ? "longer" : "shorter";
  return `on a few pages at an endurance of ${formatNumber(endurance)}, this method gave a life ${formatNumber(100 * Math.abs(difference), 1)}% ${side} than a replay of ${formatLarge(writes)} writes`;
}
