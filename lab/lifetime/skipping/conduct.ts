import type { Cells } from "../../../hal/geometry.js";
import { DATA_WORDS } from "../../../hal/geometry.js";
import type { Config } from "../../config/schema.js";
import { flipsPerWrite } from "../ideal.js";
import type { Program } from "./line-watch.js";
import { FlipTally, ProgramTally, type StateWear } from "./state-wear.js";

/** A state's wear is measured over so many writes, of which no line gives more than a few, since lines differ. */
const MEASURED_WRITES = 2048;
const MEASURED_WRITES_OF_LINE = 16;

/** The writes that follow a death: in a state far from any that has failed, and otherwise. */
const ROUTINE_TRIES = 2;
const LEAST_TRIES = 4;
const MOST_TRIES = 128;
const FAULTS_SHORT_OF_FAILURE = 2;

/** The tries drift towards this many times the number that failures have taken of late. */
const TRIES_PER_FAILURE = 3;
const DRIFT = 1 / 8;

interface State {
  writes: number;
  readonly wear: StateWear;
}

/**
 * What has been seen of a scheme: how its writes wear a line, and how soon they fail on it. A line's state is the
 * number of its stuck cells, and whether it is the first that a write programs or a further one.
 */
export class Conduct {
  private readonly states: State[] = [];
  private tries = MEASURED_WRITES_OF_LINE;
  private fewestFatalFaults = Number.POSITIVE_INFINITY;
  private readonly ofRandomData: Float64Array;
  private readonly ofFreshLine: Float64Array;
  private readonly noneStuck: Cells = new Int32Array(DATA_WORDS);

  constructor(
    private readonly config: Config,
    sites: number,
  ) {
    const { data, check } = flipsPerWrite(config);
    this.ofRandomData = new Float64Array(sites).fill(check).fill(data, 0, DATA_WORDS);
    this.ofFreshLine = new Float64Array(sites);
  }

  /** Whether it wants to see one more write to a line that has had so many in this state. */
  wantsMeasuring(faults: number, isFirst: boolean, writes: number): boolean {
    const seen = this.stateOf(faults, isFirst).writes;
    return seen === 0 || (seen < MEASURED_WRITES && writes < MEASURED_WRITES_OF_LINE);
  }

  measure(faults: number, isFirst: boolean, programs: readonly Program[], stuck: Cells): void {
    const state = this.stateOf(faults, isFirst);
    state.writes++;
    state.wear.add(programs, stuck);
  }

  /** The writes that should show whether some data fails on such a line. */
  triesAt(faults: number, isSuspect: boolean): number {
    return isSuspect || faults >= this.fewestFatalFaults - FAULTS_SHORT_OF_FAILURE ? this.tries : ROUTINE_TRIES;
  }

  noteFailure(faults: number, tries: number): void {
    this.fewestFatalFaults = Math.min(this.fewestFatalFaults, faults);
    const drifted = this.tries + DRIFT * (TRIES_PER_FAILURE * tries - this.tries);
    this.tries = Math.min(Math.max(drifted, LEAST_TRIES), MOST_TRIES);
  }

  /** By site, the wear of a write over that of a load's own flips, which may have been measured on fresh lines. */
  weightsInto(weights: Float64Array, faults: number, isFirst: boolean, stuck: Cells, isOfScheme: boolean): void {
    let known = faults;
    while (known > 0 && this.stateOf(known, isFirst).writes === 0) known--;
    this.stateOf(known, isFirst).wear.flipsInto(weights, stuck);
    const fresh = this.stateOf(0, true);
    const isRelative = isOfScheme && fresh.writes > 0;
    if (isRelative) fresh.wear.flipsInto(this.ofFreshLine, this.noneStuck);
    const reference = isRelative ? this.ofFreshLine : this.ofRandomData;
    for (let site = 0; site < weights.length; site++)
      weights[site] = reference[site] && weights[site] / reference[site];
  }

  private stateOf(faults: number, isFirst: boolean): State {
    const { wear, flipProbability } = this.config.cells;
    const index = 2 * faults + Number(!isFirst);
    this.states[index] ??= { writes: 0, wear: wear === "flips" ? new FlipTally() : new ProgramTally(flipProbability) };
    return this.states[index];
  }
}
