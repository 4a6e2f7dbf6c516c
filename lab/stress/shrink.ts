import { geometryOf } from "../config/derive.js";
import type { Config } from "../config/schema.js";
import { shareOfAge } from "../config/values.js";
import { InputError } from "../input-error.js";
import { chosenOwnStage } from "../stages/own-stages.js";
import { replay, type Step, type Trial } from "./trial.js";

const SIMPLEST = { leveler: "none", sparing: "ps", aged: "fresh" } as const;

/** Bounds the work by the steps replayed, so that the result does not depend on the machine. */
const STEP_BUDGET = 3_000_000;
/** A replay costs about this many steps besides its own and its checks, and many more if it ages its device first. */
const STEPS_PER_BOOT = 500;
const STEPS_PER_AGING = 20_000;

/** Returns a trial that fails in the same way on as few steps as can be found, by delta debugging. */
export function shrink(failed: Trial): Trial {
  let best = failed;
  let budget = STEP_BUDGET;

  function improve(config: Config, steps: readonly Step[]): boolean {
    budget -= shareOfAge(config.aged) ? STEPS_PER_AGING : STEPS_PER_BOOT;
    try {
      const trial = replay(config, steps);
      budget -= trial.steps.length + trial.shadow.checkedReads / 2;
      if (trial.failure && trial.failure.kind === failed.failure?.kind) best = trial;
      return best === trial;
    } catch (error) {
      // A simpler device may lack the table that a cut waits for.
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  /** Wear makes a failure depend on every write before it, and so does a leveler or a rotation that counts writes. */
  function simplifyDevice(): boolean {
    const before = best;
    const { cells } = best.config;
    if (cells.meanEndurance < 1e8) improve({ ...best.config, cells: { ...cells, meanEndurance: 1e8 } }, best.steps);
    for (const [name, value] of Object.entries(SIMPLEST) as [keyof typeof SIMPLEST, string][]) {
      // A user's own stage stays, since a replay with --firmware would choose it.
      if (best.config[name] === value || (name !== "aged" && chosenOwnStage(best.config, name))) continue;
      const config = { ...best.config, [name]: value };
      const { pages } = geometryOf(config);
      improve(
        config,
        best.steps.filter((step) => !("page" in step) || (step.page ?? 0) < pages),
      );
    }
    return best !== before;
  }

  function removeSteps(): void {
    for (let length = Number.POSITIVE_INFINITY; best.steps.length < length && budget > 0; ) {
      length = best.steps.length;
      for (let size = Math.ceil(length / 2); size >= 1 && budget > 0; size = size === 1 ? 0 : Math.ceil(size / 2)) {
        for (let start = 0; start < best.steps.length && budget > 0; ) {
          if (!improve(best.config, best.steps.toSpliced(start, size))) start += size;
        }
      }
    }
  }

  simplifyDevice();
  improve(
    best.config,
    best.steps.filter((step) => !("read" in step)),
  );
  removeSteps();
  if (simplifyDevice()) removeSteps();
  // What is left may be the writes that it takes DSA to move a chunk.
  const { leveler, leveling } = best.config;
  const dsa = { ...leveling.dsa, threshold: 1, countOnReturn: 0, moveBudget: 1000 };
  if (leveler === "dsa" && improve({ ...best.config, leveling: { ...leveling, dsa } }, best.steps)) removeSteps();
  return best;
}
