import { geometryOf } from "../config/derive.js";
import type { Config } from "../config/schema.js";
import { chosenOwnStage } from "../stages/own-stages.js";
import { replay, type Step, type Trial } from "./trial.js";

/** Bounds the work by the steps replayed, so that the result does not depend on the machine. */
const STEP_BUDGET = 3_000_000;
/** A replay costs about this many steps before its first. */
const STEPS_PER_BOOT = 500;

/** Returns a trial that fails in the same way on as few steps as can be found, by delta debugging. */
export function shrink(failed: Trial): Trial {
  let best = failed;
  let budget = STEP_BUDGET;
  const improve = (config: Config, steps: readonly Step[]): boolean => {
    const trial = replay(config, steps);
    budget -= STEPS_PER_BOOT + trial.steps.length;
    if (trial.failure?.kind === failed.failure?.kind) best = trial;
    return best === trial;
  };

  // Wear makes a failure depend on every write before it, and most failures need neither it nor the reads.
  improve({ ...best.config, cells: { ...best.config.cells, meanEndurance: 1e8 } }, best.steps);
  improve(
    best.config,
    best.steps.filter((step) => !("read" in step)),
  );

  // So does a leveler or a rotation that counts writes. A user's own stays, since a replay with --firmware would choose it.
  for (const simpler of [{ leveler: "none" }, { sparing: "ps" }] as const) {
    if (chosenOwnStage(best.config, "leveler" in simpler ? "leveler" : "sparing")) continue;
    const config = { ...best.config, ...simpler };
    const { pages } = geometryOf(config);
    improve(
      config,
      best.steps.filter((step) => !("page" in step) || (step.page ?? 0) < pages),
    );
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

  removeSteps();
  // What is left may be the writes that it takes DSA to move a chunk.
  const { leveler, leveling } = best.config;
  const dsa = { ...leveling.dsa, threshold: 1, countOnReturn: 0, moveBudget: 1000 };
  if (leveler === "dsa" && improve({ ...best.config, leveling: { ...leveling, dsa } }, best.steps)) removeSteps();
  return best;
}
