// Finds out which mutants a campaign catches, one seed at a time.
import { runInNewContext } from "node:vm";
import { hashOf } from "./build.js";

/** A mutant can also keep a loop outside the firmware going. */
const MOST_MILLISECONDS = 120_000;

export class Hunt {
  /** `switches` are those of the bundle that `campaign` comes from. */
  constructor(campaign, switches, together) {
    this.campaign = campaign;
    this.switches = switches;
    this.together = together;
  }

  /**
   * Returns those of the mutants `alive` that the seed's run reaches, and by mutant why the run fails with it. Most that
   * are still alive change nothing, so several share a run. Only a run with one mutant alone counts as a catch.
   */
  trySeed(seed, alive) {
    this.switches.reached.fill(0);
    this.expectToPass(seed);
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
      caught.set(ids[0], failure);
    } else {
      this.search(seed, ids.slice(0, ids.length >> 1), caught);
      this.search(seed, ids.slice(ids.length >> 1), caught);
    }
  }

  expectToPass(seed) {
    const failure = this.failureWith(seed, []);
    if (failure !== undefined) throw new Error(`the run with seed ${seed} fails with no mutant: ${failure}`);
  }

  failureWith(seed, ids) {
    this.switches.isOn.fill(0);
    for (const id of ids) this.switches.isOn[id] = 1;
    try {
      const run = () => this.campaign.run(seed);
      const { failure } = runInNewContext("run()", { run }, { timeout: MOST_MILLISECONDS, displayErrors: false });
      return failure && `${failure.kind}: ${failure.message}`;
    } catch (error) {
      return `errors: ${error.message}`;
    }
  }
}
