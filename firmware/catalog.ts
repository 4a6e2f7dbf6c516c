import { type Cells, CHECK_WORDS } from "../hal/geometry.js";
import { Dsa } from "./leveling/dsa/dsa.js";
import type { Leveler } from "./leveling/leveler.js";
import { NoLeveling } from "./leveling/none.js";
import { PageSwap } from "./leveling/page-swap.js";
import { SegmentSwap } from "./leveling/segment-swap.js";
import { hostSegments } from "./leveling/segments.js";
import { StartGap } from "./leveling/start-gap.js";
import { CosetCode } from "./protection/codes/coset/coset.js";
import { MOST_LAYOUTS, Patterns } from "./protection/codes/coset/patterns.js";
import { Survival } from "./protection/codes/coset/survival.js";
import { ECP, ECP_POINTERS } from "./protection/codes/ecp.js";
import { type LineCode, NO_CODE } from "./protection/codes/line-code.js";
import { SECDED } from "./protection/codes/secded.js";
import { NoProtection } from "./protection/none.js";
import type { PoisonTable } from "./protection/poison.js";
import type { Protection } from "./protection/protection.js";
import type { Levels } from "./protection/repram/levels.js";
import { RepramScheme } from "./protection/repram/repram.js";
import { RetiringScheme } from "./protection/retiring.js";
import type { Context } from "./runtime/context.js";
import type { LevelingSettings } from "./settings.js";
import { CapacityDegradation } from "./sparing/capacity-degradation.js";
import { PhysicalSparing } from "./sparing/physical-sparing.js";
import type { Sparing } from "./sparing/sparing.js";

export interface SchemeEntry {
  create(context: Context, poison: PoisonTable): Protection;
  /** False if it never learns of a fault, and keeps no journal. */
  readonly verifies: boolean;
  /** The check cells that it uses in each line. */
  readonly checkCells: number;
  /** Present for a scheme that recycles faulty pages, and so needs reserve pages. */
  readonly levels?: Levels;
  /** For one that keeps pages for another purpose. `pages` are the frames and the spares. */
  reservedPages?(pages: number): number;
  /** As in a `SchemeDefinition`. */
  readonly wear?: "flips";
  survives?(stuck: Cells): boolean;
}

export interface SparingEntry {
  create(context: Context, protection: Protection): Sparing;
}

export interface LevelerEntry {
  create(context: Context, frames: Sparing): Leveler;
  /** The lines of frames that it needs: the host's, and its own. */
  linesNeeded(hostLines: number, linesPerPage: number, settings: LevelingSettings): number;
}

export const CHECK_CELLS = 32 * CHECK_WORDS;

/** An entry has ten cells, and four more count the entries. */
const ECP_CHECK_CELLS = 10 * ECP_POINTERS + 4;

function retiring(code: LineCode, checkCells: number): SchemeEntry {
  return { create: (context) => new RetiringScheme(context, code), verifies: true, checkCells };
}

/** What survives depends on `coset.layouts`. */
export function cosetScheme(layouts: number): SchemeEntry {
  let survival: Survival | undefined;
  return {
    create: (context) => new RetiringScheme(context, new CosetCode(context)),
    verifies: true,
    checkCells: CHECK_CELLS,
    wear: "flips",
    survives(stuck) {
      survival ??= new Survival(new Patterns(layouts));
      return survival.survives(stuck);
    },
  };
}

function recycling(levels: Levels): SchemeEntry {
  return {
    create: (context, poison) => new RepramScheme(context, poison, levels),
    verifies: true,
    checkCells: CHECK_CELLS,
    levels,
  };
}

/** Each stage's implementations, by the names that configurations use. */
export const SCHEMES = {
  none: { create: (context) => new NoProtection(context), verifies: false, checkCells: 0 },
  "fail-stop": retiring(NO_CODE, 0),
  secded: retiring(SECDED, CHECK_CELLS),
  ecp: retiring(ECP, ECP_CHECK_CELLS),
  coset: cosetScheme(MOST_LAYOUTS),
  drm: recycling({ code: NO_CODE, hasFirstLevel: false, secondLevel: "mirror" }),
  "repram-dim1": recycling({ code: SECDED, hasFirstLevel: true, secondLevel: "mirror" }),
  "repram-dim2": recycling({ code: SECDED, hasFirstLevel: true, secondLevel: "parity" }),
} satisfies Record<string, SchemeEntry>;

export const SPARINGS = {
  ps: { create: (context, protection) => new PhysicalSparing(context, protection) },
  pcd: { create: (context, protection) => new CapacityDegradation(context, protection) },
} satisfies Record<string, SparingEntry>;

export const LEVELERS = {
  none: { create: (_context, frames) => new NoLeveling(frames), linesNeeded: (hostLines) => hostLines },
  dsa: {
    create: (context, frames) => new Dsa(context, frames),
    linesNeeded: (hostLines, _linesPerPage, settings) =>
      (hostSegments(hostLines, settings) + settings.dsa.poolSegments) * settings.segmentLines,
  },
  "segment-swap": {
    create: (context, frames) => new SegmentSwap(context, frames),
    linesNeeded: (hostLines, _linesPerPage, settings) =>
      (hostSegments(hostLines, settings) + 1) * settings.segmentLines,
  },
  "start-gap": {
    create: (context, frames) => new StartGap(context, frames),
    linesNeeded: (hostLines) => hostLines + 1,
  },
  "page-swap": {
    create: (context, frames) => new PageSwap(context, frames),
    linesNeeded: (hostLines, linesPerPage) => hostLines + linesPerPage,
  },
} satisfies Record<string, LevelerEntry>;
