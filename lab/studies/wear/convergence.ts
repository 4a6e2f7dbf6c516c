import type { LineCounts } from "../../../emulator/cells/counting-cells.js";
import type { FlipCountingCells } from "../../../emulator/cells/flip-counting-cells.js";
import { DATA_CELLS } from "../../../emulator/cells/wear.js";
import { NEVER_MOVES } from "../../rig/wear/long-run.js";
import type { Mixing } from "./mixing.js";
import { flipsAtBusiestPosition, wearByPosition } from "./position-wear.js";

// A curve of years can be flat for billions of writes and then rise, so flatness is no evidence. Instead the worst
// line's wear is bounded for any longer run. Wear is writes, or flips with data, and is scaled to this run's length.

/** The wear after so many passes: of the worst line, and of the whole device. */
export interface Checkpoint {
  readonly passes: number;
  readonly worst: number;
  readonly total: number;
}

export interface FinishedRun {
  /** From the first pass to the last. */
  readonly checkpoints: readonly Checkpoint[];
  readonly counts: LineCounts;
  /** The count at which a line is worn out. */
  readonly lineLife: number;
  readonly lines: number;
  readonly linesPerPage: number;
  readonly mixing: Mixing;
  readonly levelerLineWrites: number;
  /** Present if wear is in flips. */
  readonly data?: { readonly cells: FlipCountingCells; readonly isPartlyRandom: boolean; readonly flipNWrite: boolean };
}

/** The fields are described in docs/wear.md. */
export interface Convergence {
  converged: boolean;
  lowerBound: boolean;
}

interface Outlook {
  /** What the worst line's wear stays between. */
  readonly least: number;
  readonly most: number;
  /** Whether it ends up no higher than it is now. */
  readonly eases: boolean;
}

const TOLERANCE = 0.1;
/** A lower bound may be this much too high. */
const BOUND_TOLERANCE = 0.01;
/** Every block may be just about to move, and a swap through a spare block takes up to three copies. */
const WRITES_OF_DUE_MOVES = 3;
/** The highest of a thousand million counts is rarely further above its mean. */
const MOST_DEVIATIONS = 6.5;
/** With about this few blocks, wear can be even by luck. */
const FEW_BLOCKS = 16;

export function judgeConvergence(run: FinishedRun): Convergence {
  const { worst } = lastOf(run);
  const { least, most, eases } = run.mixing.blockLines === NEVER_MOVES ? outlookInPlace(run) : outlookWhenMixed(run);
  const converged = worst < (1 + TOLERANCE) * least && worst > (1 - TOLERANCE) * most;
  // A line that wore out during the run never had the benefit of the later passes.
  return { converged, lowerBound: !converged && eases && worst <= run.lineLife };
}

/** Every pass writes the same lines. Only the flips can differ. */
function outlookInPlace(run: FinishedRun): Outlook {
  const { worst, passes } = lastOf(run);
  const slack = firstPassSlack(run);
  const luck = run.data?.isPartlyRandom ? luckOf(worst) : 0;
  return { least: worst - slack - luck, most: worst + slack, eases: passes > 1 && trendOf(run, "worst") <= 1 };
}

/** The worst line cannot fall below the mean at its position in the block, and tends to that mean at best. */
function outlookWhenMixed(run: FinishedRun): Outlook {
  const { checkpoints, lines, linesPerPage, mixing } = run;
  const { worst, passes } = lastOf(run);
  const { peak, writtenShare } = wearByPosition(run.counts, { lines, linesPerPage, blockLines: mixing.blockLines });
  const floor = floorOf(run, peak);
  const slack = firstPassSlack(run) + (mixing.firmwareMoves ? WRITES_OF_DUE_MOVES : 0);
  const trend = trendOf(run, "total");
  const growth = Math.max(trend, 1);
  // The worst line may gain again as much as it has ever been ahead.
  const lead = Math.max(...checkpoints.map((each) => each.worst - (floor * each.passes) / passes));
  const gain = lead * (1 + (FEW_BLOCKS * mixing.blockLines) / lines);
  // Until a leveler is well under way, its moves may yet disturb wear that is even by itself.
  const isUnderWay = !mixing.levelerMoves || run.levelerLineWrites >= lines;
  return {
    least: floor * Math.min(trend, 1) - slack,
    most: isUnderWay ? worst * growth + gain + slack : Number.POSITIVE_INFINITY,
    eases: mixing.isKnown
      ? (peak * growth + slack * writtenShare) * imbalanceOf(run) <= worst
      : worst * Math.max(growth, trendOf(run, "worst")) + slack <= (1 + BOUND_TOLERANCE) * worst,
  };
}

/** A leveler that falls into step with a trace can settle this far above even wear, and further if it is losing ground. */
function imbalanceOf(run: FinishedRun): number {
  if (!run.mixing.levelerMoves) return 1;
  return trendOf(run, "worst") > 1 + BOUND_TOLERANCE ? 8 : 2;
}

/** Lines at one position may each have another busiest cell, so with data the `peak` of the lines is too high. */
function floorOf({ data, lines, linesPerPage, mixing: { blockLines, isKnown } }: FinishedRun, peak: number): number {
  if (!data) return peak;
  if (!isKnown) return data.cells.totalFlips / DATA_CELLS / lines;
  const flips = flipsAtBusiestPosition(data.cells, { lines, linesPerPage, blockLines });
  return flips - (data.isPartlyRandom ? luckOf((flips * blockLines) / lines) : 0);
}

/**
 * The first pass finds zeros where the others find its data, which changes a cell's first flip. Under Flip-N-Write,
 * each of a word's four bytes can also cause an inversion and its undoing.
 */
function firstPassSlack({ data }: FinishedRun): number {
  if (!data) return 0;
  return data.flipNWrite ? 1 + 2 * 4 : 1;
}

/** How many of a cell's flips may be the luck of random data, which flips it in half the writes. */
function luckOf(flips: number): number {
  return MOST_DEVIATIONS * Math.sqrt(flips / 2);
}

/** The rate in the later half or so of the run, over that in all of it. */
function trendOf(run: FinishedRun, wear: "worst" | "total"): number {
  const last = lastOf(run);
  const middle = run.checkpoints.findLast(({ passes }) => passes <= last.passes / 2);
  if (!middle) return 1;
  return ((last[wear] - middle[wear]) * last.passes) / ((last.passes - middle.passes) * last[wear]);
}

function lastOf({ checkpoints }: FinishedRun): Checkpoint {
  return checkpoints[checkpoints.length - 1];
}
