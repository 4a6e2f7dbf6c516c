import { CELL_WORDS, type Cells, LINE_BYTES } from "../../../../hal/geometry.js";
import type { Config } from "../../../config/schema.js";
import type { Program } from "./line-watch.js";
import { FlipTally, ProgramTally, type StateWear } from "./state-wear.js";

/** A state's wear is measured over so many writes, of which no line gives more than a few, since lines differ. */
const MEASURED_WRITES = 2048;
const MEASURED_WRITES_OF_LINE = 16;

/** The writes that follow a death: in a state far from any that has failed, and otherwise. */
const ROUTINE_TRIES = 2;
const LEAST_TRIES = 4;
export const MOST_TRIES = 128;
const FAULTS_SHORT_OF_FAILURE = 2;

/** The tries drift towards this many times the number that failures have taken of late. */
const TRIES_PER_FAILURE = 3;
const DRIFT = 1 / 8;

const NONE_STUCK: Cells = new Int32Array(CELL_WORDS);

/** A physical line as a write finds it. Lines with as many faults, and the same turn, are taken to be alike. */
export interface LineState {
  readonly stuck: Cells;
  faults: number;
  /** Whether it is the first line that the write programs. */
  isFirst: boolean;
}

interface Measured {
  writes: number;
  /** Of new random data, and of the data that the line already holds. */
  readonly ofRandom: StateWear;
  readonly ofRepeats: StateWear;
}

/** What has been seen of a scheme: how its writes wear a line, and how soon they fail on it. */
export class Conduct {
  private readonly measured: Measured[] = [];
  private tries = MEASURED_WRITES_OF_LINE;
  private fewestFatalFaults = Number.POSITIVE_INFINITY;
  private readonly ofFresh: Float64Array;
  private readonly ofRepeats: Float64Array;

  constructor(
    private readonly cells: Config["cells"],
    sites: number,
    private readonly fixedTries?: number,
  ) {
    this.ofFresh = new Float64Array(sites);
    this.ofRepeats = new Float64Array(sites);
  }

  /** Whether it wants to see one more write to a line that has had so many in this state. */
  wantsMeasuring({ faults, isFirst }: LineState, writes: number): boolean {
    const seen = this.measuredAt(faults, isFirst).writes;
    return seen === 0 || (seen < MEASURED_WRITES && writes < MEASURED_WRITES_OF_LINE);
  }

  measure({ faults, isFirst, stuck }: LineState, programs: readonly Program[], isRepeat: boolean): void {
    const measured = this.measuredAt(faults, isFirst);
    if (!isRepeat) measured.writes++;
    (isRepeat ? measured.ofRepeats : measured.ofRandom).add(programs, stuck);
  }

  /** The writes that should show whether some data fails on such a line. */
  triesAt(faults: number, isSuspect: boolean): number {
    const isNearFailure = isSuspect || faults >= this.fewestFatalFaults - FAULTS_SHORT_OF_FAILURE;
    return isNearFailure ? (this.fixedTries ?? this.tries) : ROUTINE_TRIES;
  }

  noteFailure(faults: number, tries: number): void {
    this.fewestFatalFaults = Math.min(this.fewestFatalFaults, faults);
    const drifted = this.tries + DRIFT * (TRIES_PER_FAILURE * tries - this.tries);
    this.tries = Math.min(Math.max(drifted, LEAST_TRIES), MOST_TRIES);
  }

  /** By site, the flips of a write of random data. */
  flipsInto(sites: Float64Array, state: LineState): void {
    this.nearestMeasured(state).ofRandom.flipsInto(sites, state.stuck);
  }

  /**
   * By site, what the line's faults add to a write that would flip its stuck cells with the chance `freshFlips`. That lies
   * between what they add to a write that changes nothing, and to one of random data.
   */
  extraFlipsInto(sites: Float64Array, state: LineState, freshFlips: number): void {
    const { ofFresh, ofRepeats } = this;
    this.flipsInto(sites, state);
    this.nearestMeasured(state).ofRepeats.flipsInto(ofRepeats, state.stuck);
    this.measuredAt(0, state.isFirst).ofRandom.flipsInto(ofFresh, NONE_STUCK);
    // A byte in the middle stands for all.
    const randomness = Math.min(freshFlips / ofFresh[LINE_BYTES / 2] || 0, 1);
    for (let site = 0; site < sites.length; site++) {
      const extra = randomness * (sites[site] - ofFresh[site]) + (1 - randomness) * ofRepeats[site];
      sites[site] = state.faults > 0 ? Math.max(extra, 0) : 0;
    }
  }

  /** A cell may die in another line's write, and its own writes be skipped once more before it is measured. */
  private nearestMeasured({ faults, isFirst }: LineState): Measured {
    let known = faults;
    while (known > 0 && this.measuredAt(known, isFirst).writes === 0) known--;
    return this.measuredAt(known, isFirst);
  }

  private measuredAt(faults: number, isFirst: boolean): Measured {
    const index = 2 * faults + Number(!isFirst);
    this.measured[index] ??= { writes: 0, ofRandom: this.newTally(), ofRepeats: this.newTally() };
    return this.measured[index];
  }

  private newTally(): StateWear {
    return this.cells.wear === "flips" ? new FlipTally() : new ProgramTally(this.cells.flipProbability);
  }
}
