import type { Random } from "../../../emulator/random.js";
import { formatNumber, formatPercent, formatSignificant } from "../../base/units.js";
import { brokenAssumption, leastSparesForPs } from "./equations.js";
import type { Lifetimes, Memory } from "./memory.js";
import { twoValuedPs } from "./trials.js";

export interface Recommendation {
  recommended: "ps" | "pcd";
  /** The rule that decided. */
  rule: string;
}

/** Lives that differ by less than this share differ only by rounding. */
export const TIE = 1e-12;

/** Which algorithm suits the given number of spares. */
export function recommend(memory: Memory, mean: Lifetimes): Recommendation {
  const { distribution, pages, spares, weakPages } = memory;
  if (brokenAssumption(memory) || distribution === "linear" || distribution === "normal") {
    const recommended = mean.ps > mean.pcd * (1 + TIE) ? "ps" : "pcd";
    const lead = Math.max(mean.ps, mean.pcd) / Math.min(mean.ps, mean.pcd) - 1;
    const aside = lead < 0.05 ? ", which is little enough to choose on other grounds" : "";
    return {
      recommended,
      rule: `no closed form decides; its expected life is longer by ${formatPercent(lead)}${aside}`,
    };
  }
  if (distribution === "constant")
    return { recommended: "pcd", rule: "all pages endure alike, so idle spares only waste writes" };
  if (weakPages <= spares)
    return { recommended: "pcd", rule: "K ≤ N: both outlast the weak pages (equations 1 and 3)" };
  if (weakPages > 2 * spares)
    return { recommended: "pcd", rule: "K > 2N: both end with the weak pages (equations 2 and 4)" };
  const isPs = spares >= leastSparesForPs(memory);
  const [share, boundary] = [spares / pages, 1 - spares / weakPages].map((value) => formatNumber(value, 4));
  return {
    recommended: isPs ? "ps" : "pcd",
    rule: `N < K ≤ 2N, and N/M = ${share} is ${isPs ? "at least" : "below"} 1 − N/K = ${boundary} (equation 8)`,
  };
}

export interface DesignAdvice {
  /** N = K outlasts the weak pages under PCD, and more spares gain nothing. */
  bestSpares: number;
  /** Failing that, PS about doubles the life from this N on. Below it, spares gain nothing. */
  leastSparesForPs: number;
  /** If the weak pages can be told from the others, and the spares are taken from them. */
  knownWeakAsSpares: { psWrites: number; beatsPcd: boolean };
  /** The same in words. */
  text: string[];
}

/** For a bimodal memory in which fewer than half the pages are weak, since the advice is to have as many spares. */
export function adviseOnDesign(memory: Memory, pcdWrites: number, random: Random): DesignAdvice {
  const { weakPages, spares } = memory;
  const least = leastSparesForPs(memory);
  const psWrites = twoValuedPs(memory, Math.min(weakPages, spares), random);
  const beatsPcd = psWrites > pcdWrites;
  const text = [
    `Choose N = K = ${formatNumber(weakPages)} with PCD: the memory then outlasts its weak pages, and more spares gain nothing.`,
    least < weakPages
      ? `If that is too many, choose PS with N ≥ KM/(K + M) = ${formatNumber(least)}, for about twice the weak pages' life. Below that, choose PCD with no spares.`
      : "If that is too many, choose PCD with no spares: fewer than K gain nothing.",
    beatsPcd
      ? `If the weak pages are known, make them the spares and use PS: with this N that gives ${formatSignificant(psWrites / pcdWrites)} times PCD's life.`
      : "With this N, making known weak pages the spares does not let PS beat PCD.",
  ];
  return { bestSpares: weakPages, leastSparesForPs: least, knownWeakAsSpares: { psWrites, beatsPcd }, text };
}
