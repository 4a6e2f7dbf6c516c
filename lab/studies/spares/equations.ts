import { Hypergeometric } from "../../base/hypergeometric.js";
import type { Memory } from "./memory.js";

// The closed forms of the paper on PCM lifetime under process variation, with its numbering.

export interface ClosedForm {
  readonly writes: number;
  readonly source: string;
}

/** Why the paper's assumptions do not hold for this memory, if they do not. */
export function brokenAssumption({ distribution, pages, spares, low, high }: Memory): string | undefined {
  if (2 * spares >= pages) return "half the pages or more are spares (N ≥ M/2)";
  if (distribution === "bimodal" && high < 2 * low)
    return "the strong pages endure less than twice what the weak ones do";
  return undefined;
}

/** Between these, the placement of the weak pages decides which algorithm wins. */
export function isContested({ distribution, spares, weakPages }: Memory): boolean {
  return distribution === "bimodal" && spares < weakPages && weakPages <= 2 * spares;
}

export function pcdClosedForm({ distribution, pages, spares, weakPages, low, high }: Memory): ClosedForm | undefined {
  if (distribution === "constant") return { writes: high * pages, source: "the constant model" };
  if (distribution === "linear") {
    // The paper ends at the Nth death and takes the pages as a continuum, which is off when they are few.
    const steps = (spares * (spares + 1)) / 2 + (spares + 1) * (pages - spares);
    return { writes: low * pages + ((high - low) / (pages + 1)) * steps, source: "the linear model" };
  }
  if (distribution === "normal") return undefined;
  if (weakPages > spares) return { writes: low * pages, source: "equation 2" };
  return { writes: low * weakPages + high * (pages - weakPages), source: "equation 1" };
}

export function psClosedForm(memory: Memory): ClosedForm | undefined {
  const { distribution, pages, spares, weakPages, low, high } = memory;
  if (distribution === "constant") return { writes: high * (pages - spares), source: "the constant model" };
  if (distribution !== "bimodal" || isContested(memory)) return undefined;
  if (weakPages <= spares) return { writes: high * (pages - spares), source: "equation 3" };
  return { writes: low * (pages - spares), source: "equation 4" };
}

/** Equations 5 to 9, for a contested memory. */
export interface Contest {
  /** Equation 5: PS's life if too few of the weak pages are spares, and the least it has otherwise. */
  psWritesIfUnlucky: number;
  psWritesAtLeastIfLucky: number;
  /** Equation 6. */
  probabilityPsWins: number;
  /** Equation 7: PS is the likelier winner if the first reaches the second. */
  expectedWeakSpares: number;
  weakSparesNeeded: number;
  /** Equation 8: or, what is the same, if N/M reaches 1 - N/K. */
  spareShare: number;
  boundary: number;
  /** Equation 9: further than this from the boundary, the winner is 97.5% sure. */
  band: number;
}

export function contestOf({ pages, spares, weakPages, low }: Memory): Contest {
  const expectedWeakSpares = (spares * weakPages) / pages;
  return {
    psWritesIfUnlucky: low * (pages - spares),
    psWritesAtLeastIfLucky: 2 * low * (pages - spares),
    probabilityPsWins: new Hypergeometric(pages, weakPages, spares).chanceOfAtLeast(weakPages - spares),
    expectedWeakSpares,
    weakSparesNeeded: weakPages - spares,
    spareShare: spares / pages,
    boundary: 1 - spares / weakPages,
    band: (2 * Math.sqrt(expectedWeakSpares)) / weakPages,
  };
}

/** The least N with N/M ≥ 1 - N/K, which is KM/(K + M) rounded up. Whole numbers keep a tie from being lost. */
export function leastSparesForPs({ pages, weakPages }: Memory): number {
  const [product, sum] = [BigInt(weakPages) * BigInt(pages), BigInt(weakPages + pages)];
  return Number((product + sum - 1n) / sum);
}
