// Finds out which mutants a campaign catches, one seed at a time.
import { runInNewContext } from "node:vm";
import { hashOf, type Switches } from "./build.js";

/** A mutant can also keep a loop outside the firmware going. */
const MOST_MILLISECONDS = 60_000;

export const FULL_TANK = 2 ** 31 - 1;
/** A run with mutants is given up, and proves nothing, once it has done this many times the work of one without. */
const MOST_SLOWDOWN = 4;
const LEAST_FUEL = 2e6;
const TOO_SLOW = Symbol("too slow");

/** What the hunt needs of a campaign. */
interface Runner {
  run(seed: number): { readonly failure: { readonly kind: string; readonly message: string } | undefined };
}

/** A seed's run with no mutant. */
export interface SoundRun {
  readonly seed: number;
  /** In turns of loops. */
  readonly work: number;
  /** The mutants whose code it reaches. No other can change it. */
  readonly reached: readonly number[];
}

export class Hunt {
  /** `switches` are those of the bundle that `campaign` comes from. */
  constructor(
    private readonly campaign: Runner,
    private readonly switches: Switches,
  ) {}

  runSound(seed: number): SoundRun {
    const { reached, fuel } = this.switches;
    reached.fill(0);
    const failure = this.failureWith(seed, [], FULL_TANK);
    if (failure !== undefined) throw new Error(`the run with seed ${seed} fails with no mutant: ${String(failure)}`);
    return { seed, work: FULL_TANK - fuel[0], reached: [...reached.keys()].filter((id) => reached[id]) };
  }

  /**
   * Returns, by mutant, why the run fails with it. Most that are still alive change nothing, so `together` of them share
   * a run. Only a run with one mutant alone counts as a catch.
   */
  catches(run: SoundRun, mutants: readonly number[], together: number): Map<number, string> {
    // New company for each seed, so that one mutant does not hide another for long.
    const shuffled = mutants
      .map((id) => ({ id, hash: hashOf(`${run.seed} ${id}`) }))
      .sort((one, other) => (one.hash < other.hash ? -1 : 1))
      .map(({ id }) => id);
    const caught = new Map<number, string>();
    for (let first = 0; first < shuffled.length; first += together) {
      this.search(run, shuffled.slice(first, first + together), caught);
    }
    // A mutant that had spoilt something which outlasts a run would make all later ones look caught.
    if (caught.size > 0) this.runSound(run.seed);
    return caught;
  }

  private search(run: SoundRun, ids: readonly number[], caught: Map<number, string>): void {
    const failure = this.failureWith(run.seed, ids, Math.min(MOST_SLOWDOWN * run.work + LEAST_FUEL, FULL_TANK));
    if (failure === undefined) return;
    if (ids.length === 1) {
      if (failure !== TOO_SLOW) caught.set(ids[0], failure);
    } else {
      this.search(run, ids.slice(0, ids.length >> 1), caught);
      this.search(run, ids.slice(ids.length >> 1), caught);
    }
  }

  private failureWith(seed: number, ids: readonly number[], turns: number): string | typeof TOO_SLOW | undefined {
    const { isOn, fuel } = this.switches;
    isOn.fill(0);
    fuel[0] = turns;
    for (const id of ids) isOn[id] = 1;
    try {
      const run = () => this.campaign.run(seed);
      const options = { timeout: MOST_MILLISECONDS, displayErrors: false };
      const { failure }: ReturnType<Runner["run"]> = runInNewContext("run()", { run }, options);
      return failure && `${failure.kind}: ${failure.message}`;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      return fuel[0] < 0 || code === "ERR_SCRIPT_EXECUTION_TIMEOUT" ? TOO_SLOW : `errors: ${message}`;
    }
  }
}
