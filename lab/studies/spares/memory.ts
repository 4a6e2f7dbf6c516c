import type { Config } from "../../config/schema.js";

/** The sparing paper's memory: M pages of which N are excess, under ideal leveling. Endurances are in page writes. */
export interface Memory {
  readonly distribution: Config["spares"]["distribution"];
  readonly pages: number;
  readonly spares: number;
  /** K, for a bimodal distribution. */
  readonly weakPages: number;
  readonly low: number;
  readonly high: number;
  /** For a normal distribution, whose mean lies midway between `low` and `high`. */
  readonly cov: number;
}

export function memoryOf({ spares, cells }: Config): Memory {
  const { distribution, pages, count, weakPages, lowEndurance, highEndurance } = spares;
  const low = distribution === "constant" ? highEndurance : lowEndurance;
  return { distribution, pages, spares: count, weakPages, low, high: highEndurance, cov: cells.cov };
}

/** The writes that one memory takes under each algorithm before fewer than M - N pages are left. */
export interface Lifetimes {
  readonly ps: number;
  readonly pcd: number;
}
