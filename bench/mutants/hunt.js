// Finds out which mutants a campaign catches, one seed at a time.
import { runInNewContext } from "node:vm";
import { hashOf } from "./build.js";

/** A mutant can also keep a loop outside the firmware going. */
const MOST_MILLISECONDS = 60_000;

export const FULL_TANK = 2 ** 31 - 1;
/** A run with mutants is given up, and proves nothing, once it has done this many times the work of one without. */
const MOST_SLOWDOWN = 4;
const LEAST_FUEL = 2e6;
const TOO_SLOW = Symbol("too slow");

export class Hunt {
  /** `switches` are those of the bundle that `campaign` comes from. */
  constructor(campaign, switches, together) {
    this.campaign = campaign;
    this.switches = switches;
    this.together = together;
  }

  /** Most catches come early, and each takes several runs, so the cheap runs go first. */
  cheapestFirst(seeds) {
    const work = new Map(seeds.map((seed) => [seed, this.expectToPass(seed)]));
    return seeds.toSorted((one, other) => work.get(one) - work.get(other));
  }

  /**
   * Returns those of the mutants `alive` that the seed's run reaches, and by mutant why the run fails with it. Most that
   * are still alive change nothing, so several share a run. Only a run with one mutant alone counts as a catch.
   */
  trySeed(seed, alive) {
    this.switches.reached.fill(0);
    this.fuel = Math.min(MOST_SLOWDOWN * this.expectToPass(seed) + LEAST_FUEL, FULL_TANK);
    const reached = alive.filter((id) => this.switches.reached[id]);
    // New company for each seed, so that one mutant does not hide another for long.
    const order = new Map(reached.map((id) => [id, hashOf(`${seed} ${id}`)]));
    const shuffled = reached.toSorted((one, other) => (order.get(one) < order.get(other) ? -1 : 1));
    const caught = new Map();
    for (let first = 0; first < shuffled.length; first += this.together) {
      this.search(seed, shuffled.slice(first, first + this.together), caught);
    }
    // A mutant that had spoilt something which outlasts a run would make all later ones look caught.
    if (caught.size > 0) this.expectToPass(seed);
    return { reached, caught };
  }

  search(seed, ids, caught) {
    const failure = this.failureWith(seed, ids);
    if (failure === undefined) return;
    if (ids.length === 1) {
      if (failure !== TOO_SLOW) caught.set(ids[0], failure);
    } else {
      this.search(seed, ids.slice(0, ids.length >> 1), caught);
      this.search(seed, ids.slice(ids.length >> 1), caught);
    }
  }

  /** Returns the run's work, in turns of loops. */
  expectToPass(seed) {
    const failure = this.failureWith(seed, []);
    if (failure !== undefined) throw new Error(`the run with seed ${seed} fails with no mutant: ${String(failure)}`);
    return FULL_TANK - this.switches.fuel[0];
  }

  failureWith(seed, ids) {
    this.switches.isOn.fill(0);
    this.switches.fuel[0] = ids.length === 0 ? FULL_TANK : this.fuel;
    for (const id of ids) this.switches.isOn[id] = 1;
    try {
      const run = () => this.campaign.run(seed);
      const { failure } = runInNewContext("run()", { run }, { timeout: MOST_MILLISECONDS, displayErrors: false });
      return failure && `${failure.kind}: ${failure.message}`;
    } catch (error) {
      if (this.switches.fuel[0] < 0 || error.code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return TOO_SLOW;
      return `errors: ${error.message}`;
    }
  }
}
