import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import { InputError } from "../../base/input-error.js";
import { formatNumber, formatSize, MiB } from "../../base/units.js";
import { levelsOf } from "../../config/derive.js";
import { isGiven, type Layer, mergeLayers, stagesIn } from "../../config/layers.js";
import { PRESETS } from "../../config/presets.js";
import { resolveConfig } from "../../config/resolve.js";
import { type Config, MAX_STRESS_ACCESSES, type ParsedSettings } from "../../config/schema.js";
import { isTimed, type LoadedScenario } from "../../rig/faults/scenario.js";
import { checkPlaces, FaultSchedule } from "../../rig/faults/script.js";
import { WrongPort } from "../../rig/rtl/contract/ports.js";
import { AccessDrawer } from "./draw-accesses.js";
import { FaultDrawer } from "./draw-faults.js";
import {
  drawCoset,
  drawParityByLine,
  drawSettings,
  drawStageSettings,
  type Fixed,
  PAGE_SIZES,
} from "./draw-settings.js";
import { drawJournal, drawTiming } from "./draw-timing.js";
import { type Step, Trial } from "./trial.js";

const MOST_CAPACITY = 16 * MiB;
/** Drawn settings can clash with each other or with the user's, and are then drawn again. */
const DRAWS_PER_RUN = 100;
const ACCESSES_AFTER_READ_ONLY = 100;

export function checkCapacity(capacity: number): void {
  if (capacity <= MOST_CAPACITY) return;
  throw new InputError(
    `stress checks every line again and again, and takes a capacity of at most ${formatSize(MOST_CAPACITY)}`,
  );
}

/** Makes runs from seeds. What the layers of settings fix stays fixed, and a scenario's faults replace random ones. */
export class Campaign {
  readonly given: ParsedSettings;

  private readonly fixed: Fixed;
  private readonly lastScripted: number;

  constructor(
    readonly layers: readonly Layer[],
    readonly scenario: LoadedScenario | undefined,
    pageSizes = PAGE_SIZES,
  ) {
    this.given = mergeLayers(layers);
    const faults = scenario?.faults ?? [];
    const late = faults.findIndex(({ at = 0 }) => at > MAX_STRESS_ACCESSES);
    if (scenario && late >= 0) {
      throw scenario.errorAt(
        ["faults", late, "at"],
        `a stress run has at most ${formatNumber(MAX_STRESS_ACCESSES)} accesses`,
      );
    }
    this.lastScripted = faults.reduce((last, { at = 0 }) => Math.max(last, at), 0);
    const highest = faults.reduce((most, fault) => Math.max(most, ("address" in fault && fault.address) || 0), 0);
    this.fixed = {
      scheme: isGiven(layers, "scheme") ? this.given.scheme : undefined,
      pageSizes: isGiven(layers, "pcm.pageSize") ? [this.given.pcm.pageSize] : pageSizes,
      segmentSize: this.given.leveling.segmentSize,
      chunkSize: this.given.leveling.chunkSize,
      highestAddress: Math.min(highest, MOST_CAPACITY - 1),
      hasOwnStages: stagesIn(layers) !== undefined,
    };
  }

  /** The seed of the run with this number, from 0. */
  seedOf(run: number): number {
    return (this.given.seed + run) % Number.MAX_SAFE_INTEGER;
  }

  /** Another thread can load stages from their files, and has no way to those that were given as objects. */
  get canBeSent(): boolean {
    return !this.fixed.hasOwnStages || this.given.firmware.length > 0;
  }

  /** A run's device before its first step. */
  start(seed: number, keepsSteps = false): { trial: Trial; length: number; random: Random } {
    const random = new Random(streamKey(seed, Purpose.workload));
    const length = this.lastScripted + Math.ceil(this.given.stress.accesses * (0.5 + random.fraction()));
    return {
      trial: this.draw(seed, length, random, (config, timed) => new Trial(config, { isTimed: timed, keepsSteps })),
      length,
      random,
    };
  }

  run(seed: number, keepsSteps = false): Trial {
    const { trial, length, random } = this.start(seed, keepsSteps);
    const accesses = new AccessDrawer(trial.config, random);
    const faults = new FaultDrawer(trial, accesses, random);
    const schedule = this.scenario && new FaultSchedule(this.scenario.faults);
    const take = (step: Step): boolean => trial.take(step);

    for (let end = length; trial.accesses < end; ) {
      const due = schedule?.takeDue(trial.accesses) ?? faults.next();
      if (due?.every(take) === false || !take(accesses.next())) break;
      if (trial.isReadOnly) end = Math.min(end, trial.accesses + ACCESSES_AFTER_READ_ONLY);
    }
    if (!trial.failure) trial.faultsNotReached = schedule?.left ?? 0;
    return trial.finish();
  }

  drawConfig(seed: number, accesses: number, random: Random): Config {
    return this.draw(seed, accesses, random, (config) => config);
  }

  /** If no draw works, the complaint that came up most is the one that the user's own settings cause. */
  private draw<Built>(
    seed: number,
    accesses: number,
    random: Random,
    build: (config: Config, timed: boolean) => Built,
  ): Built {
    // A stream of its own, so that a seed has the same device with time and without.
    const timing = new Random(streamKey(seed, Purpose.timingDraw));
    const isDrawnTimed = timing.chance(this.given.stress.timedShare);
    const timed = (this.scenario && isTimed(this.scenario)) ?? isDrawnTimed;
    const complaints: string[] = [];
    const kindOf = (complaint: string): string => complaint.replace(/[\d,.]+/g, "");
    while (complaints.length < DRAWS_PER_RUN) {
      try {
        const layers = [
          { origin: "stress", settings: drawSettings(random, accesses, this.fixed) },
          { origin: "stress", settings: drawJournal(timing) },
          { origin: "stress", settings: timed ? drawTiming(timing) : {} },
          { origin: "stress", settings: drawCoset(random) },
          { origin: "stress", settings: drawStageSettings(random, stagesIn(this.layers) ?? []) },
          { origin: "stress", settings: PRESETS[this.given.preset] },
          ...this.layers,
          { origin: "stress", settings: { seed } },
        ];
        const config = withParityDrawn(layers, seed);
        checkCapacity(config.capacity);
        if (this.scenario) checkPlaces(this.scenario, config, true);
        return build(config, timed);
      } catch (error) {
        if (!(error instanceof InputError) || error instanceof WrongPort) throw error;
        complaints.push(error.message);
      }
    }
    const alike = (complaint: string): number =>
      complaints.filter((other) => kindOf(other) === kindOf(complaint)).length;
    const commonest = complaints.reduce((one, other) => (alike(other) > alike(one) ? other : one));
    throw new InputError(`${commonest} (in one of the devices that stress drew; none of ${DRAWS_PER_RUN} fitted)`);
  }
}

/** Parity by line is drawn only for a device that may spill, so that it never causes a clash and another draw. */
function withParityDrawn(layers: readonly Layer[], seed: number): Config {
  const config = resolveConfig(layers);
  if (!levelsOf(config) || config.repram.whenParityFull !== "spill") return config;
  const random = new Random(streamKey(seed, Purpose.parityDraw));
  return resolveConfig([{ origin: "stress", settings: drawParityByLine(random) }, ...layers]);
}
