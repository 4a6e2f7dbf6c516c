import { InputError } from "../../base/input-error.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { chosenOwnStage } from "../../config/stages/own-stages.js";
import { shareOfAge } from "../../config/values.js";
import { isCutAtCycle } from "../../rig/faults/scenario.js";
import { replay, type Step, type Trial } from "./trial.js";

const LASTING = 1e8;
const SIMPLEST = { leveler: "none", sparing: "ps", aged: "fresh" } as const;

/** Bounds the work by the steps replayed, so that the result does not depend on the machine. */
const STEP_BUDGET = 3_000_000;
const STEP_BUDGET_WITH_RTL = 1_000_000;
/** A replay costs about this many steps besides its own and its checks, and many more if it ages its device first. */
const STEPS_PER_BOOT = 500;
const STEPS_PER_AGING = 20_000;
const STEPS_PER_TIMED_STEP = 5;
/** More than a write makes that meets no fault. */
const CALLS_OF_A_WRITE = 24;
/** So many of a timed run's last writes are tried alone, each time with this many moments for the cut. */
const FEW_WRITES = [2, 4, 8, 16, 32];
const MOMENTS = 64;

/** Returns a trial that fails, as a rule in the same way, on as few steps as can be found, by delta debugging. */
export function shrink(failed: Trial): Trial {
  let best = failed;
  let budget = failed.config.rtl ? STEP_BUDGET_WITH_RTL : STEP_BUDGET;

  function improve(config: Config, steps: readonly Step[], isTimed = best.isTimed, anyKind = false): boolean {
    budget -= shareOfAge(config.aged) ? STEPS_PER_AGING : STEPS_PER_BOOT;
    try {
      const trial = replay(config, steps, { isTimed });
      budget -= trial.steps.length * (isTimed ? STEPS_PER_TIMED_STEP : 1) + trial.shadow.checkedReads / 2;
      if (trial.failure && (anyKind || trial.failure.kind === best.failure?.kind)) best = trial;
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
    if (cells.meanEndurance < LASTING)
      improve({ ...best.config, cells: { ...cells, meanEndurance: LASTING } }, best.steps);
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

  /** A failure that needs a move or a worn cell needs fewer writes if those come sooner. */
  function hasten(): boolean {
    const before = best;
    const { leveler, sparing, cells, rotationInterval } = best.config;
    const sooner = (now: number): number[] => [1, 2, 3, 5, 8, 13, 21, 34].filter((writes) => writes < now);
    if (leveler !== "none" || sparing === "pcd") {
      sooner(rotationInterval).some((writes) => {
        const config = withMovesEvery(writes, best.config);
        // The failure may need the very first move, which then has to come after the faults.
        return improve(config, best.steps) || improve(config, faultsFirst(best.steps));
      });
    }
    if (cells.meanEndurance < LASTING) {
      sooner(cells.meanEndurance).some((meanEndurance) =>
        improve({ ...best.config, cells: { ...cells, meanEndurance } }, best.steps),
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

  /** A failure that needs no time is cheaper to shrink without, and easier to follow. */
  function dropTime(): void {
    const steps = best.steps.filter((step) => !("fault" in step && isCutAtCycle(step)));
    if (best.isTimed) improve(best.config, steps, false);
  }

  /**
   * A cut that counts calls depends on every access before it. One write may do, if the cut falls right in it. The
   * damage may then show in another way.
   */
  function cutOneWrite(): void {
    const { config, steps } = best;
    const cut = steps.findLast((step) => "fault" in step && step.fault === "power-cut");
    const write = steps.findLast((step) => "write" in step);
    if (!cut || !write || shareOfAge(config.aged)) return;
    const still = chosenOwnStage(config, "leveler") ? config : { ...config, leveler: SIMPLEST.leveler };
    for (let afterCalls = 0; afterCalls < CALLS_OF_A_WRITE; afterCalls++) {
      if (improve(still, [{ fault: "power-cut", afterCalls, tear: cut.tear }, write], false, true)) return;
    }
  }

  /**
   * The same for a cut at a cycle, which misses its moment as soon as any step before it goes. A few writes may do, with
   * moves between them if the leveler has a part in it, and the cut anywhere in the time that they take.
   */
  function cutFewWrites(): void {
    const { config, steps, isTimed } = best;
    const cut = steps.findLast((step) => "fault" in step && step.fault === "power-cut");
    if (!isTimed || !cut || shareOfAge(config.aged)) return;
    const allWrites = steps.filter((step) => "write" in step);
    for (const count of FEW_WRITES.filter((few) => few < steps.length)) {
      const writes = allWrites.slice(-count);
      for (const device of [config, withMovesEvery(1, config)]) {
        const cycles = replay(device, writes, { isTimed }).stop();
        for (let moment = 0; moment < MOMENTS; moment++) {
          const afterCycles = Math.floor((cycles * moment) / MOMENTS);
          if (improve(device, [{ fault: "power-cut", afterCycles, tear: cut.tear }, ...writes], isTimed, true)) return;
        }
      }
    }
  }

  dropTime();
  cutOneWrite();
  cutFewWrites();
  simplifyDevice();
  improve(
    best.config,
    best.steps.filter((step) => !("read" in step)),
  );
  hasten();
  removeSteps();
  if (simplifyDevice()) removeSteps();
  if (hasten()) removeSteps();
  dropTime();
  return best;
}

function faultsFirst(steps: readonly Step[]): Step[] {
  return steps.toSorted((one, other) => Number("fault" in other) - Number("fault" in one));
}

function withMovesEvery(writes: number, config: Config): Config {
  const leveling = {
    ...config.leveling,
    dsa: { ...config.leveling.dsa, threshold: writes, countOnReturn: 0, moveBudget: 1000 },
    segmentSwap: { threshold: writes },
    startGap: { interval: writes },
    pageSwap: { interval: writes },
  };
  return { ...config, leveling, rotationInterval: writes };
}
