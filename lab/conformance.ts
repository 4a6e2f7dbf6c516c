import { runInNewContext } from "node:vm";
import { Random } from "../emulator/random.js";
import type { StageDefinition } from "../firmware/definition.js";
import type { Context } from "../firmware/runtime/context.js";
import type { Layer } from "./config/layers.js";
import type { Config, Settings } from "./config/schema.js";
import { choiceOf } from "./config/stages/own-stages.js";
import { adoptStage } from "./rig/stages/guard.js";
import { StrayStateWatch } from "./rig/stages/stray-state.js";
import { Campaign } from "./studies/stress/campaign.js";
import { AccessDrawer } from "./studies/stress/draw-accesses.js";
import { SMALL_PAGE_SIZES } from "./studies/stress/draw-settings.js";
import { replay, type Step, Trial } from "./studies/stress/trial.js";

// The entry `chalco/conformance`.

export interface ConformanceCheck {
  readonly name: string;
  /** Throws an error that says what went wrong. */
  run(): void;
}

const DEVICES = 8;
const ACCESSES = 2000;
/** A test runner cannot end a loop that never yields. */
const MOST_SECONDS = 30;

const LASTING_CELLS = { "cells.meanEndurance": 1e8 };
const WEAK_CELLS = { "cells.meanEndurance": 15 };

/** The checks that any stage must pass, each on several small devices with other stages above and below it. */
export function conformanceChecks(stage: StageDefinition, settings: Settings = {}): ConformanceCheck[] {
  const suite = new Suite(stage, settings);
  const checks: Record<string, () => void> = {
    "reads zeros until written": () => suite.expectToPass(LASTING_CELLS, () => []),
    "keeps what is written": () => suite.expectToPass(LASTING_CELLS, accessesOn),
    "keeps it through power cuts": () => suite.expectToPass(LASTING_CELLS, withPowerCuts),
    "keeps it as the device wears out": () => suite.expectToPass(WEAK_CELLS, accessesOn),
    "passes no damaged line off as good": () => suite.expectToPass({ ...LASTING_CELLS, scheme: "secded" }, withDamage),
    "keeps its state in the arena": () => suite.expectNoStrayState(),
    "does the same from the same seed": () => suite.expectRepeatable(),
    "passes a short stress campaign": () => suite.expectToSurviveStress(),
  };
  return Object.entries(checks).map(([name, check]) => ({ name, run: () => suite.limitTime(check) }));
}

class Suite {
  private readonly layers: Layer[];
  private readonly label: string;
  private watch: StrayStateWatch | undefined;

  constructor(
    private readonly definition: StageDefinition,
    settings: Settings,
  ) {
    const create = (...parts: [Context, ...object[]]): object =>
      this.watch ? this.watch.create(...parts) : Reflect.apply(definition.create, definition, parts);
    this.label = adoptStage(definition, "conformance").label;
    const stages = [adoptStage({ ...definition, create }, "conformance")];
    this.layers = [
      { origin: "conformance", settings: { ...choiceOf(stages), "stress.accesses": ACCESSES }, stages },
      { origin: "conformanceChecks", settings },
    ];
  }

  limitTime(check: () => void): void {
    try {
      runInNewContext("check()", { check }, { timeout: 1000 * MOST_SECONDS, displayErrors: false });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      throw new Error(`${this.label} never finished: the check was stopped after ${MOST_SECONDS} seconds`);
    } finally {
      // Here, since a check that is stopped runs no `finally` of its own.
      this.watch?.close();
      this.watch = undefined;
    }
  }

  expectToPass(preferred: object, stepsOn: (config: Config) => Step[]): void {
    for (const config of this.devices(preferred)) this.expectNoFailure(replay(config, stepsOn(config)));
  }

  expectToSurviveStress(): void {
    const campaign = new Campaign(this.layers, undefined);
    for (let seed = 1; seed <= 3 * DEVICES; seed++) this.expectNoFailure(campaign.run(seed));
  }

  expectNoStrayState(): void {
    const watch = new StrayStateWatch(this.definition);
    this.watch = watch;
    for (const config of this.lastingAndWeakDevices()) {
      const trial = new Trial(config);
      for (const step of withDamageAndOneCut(config)) {
        watch.beforeStep();
        if (!trial.take(step) || watch.finding) break;
      }
      watch.endBoot();
      if (watch.finding) throw new Error(`${this.label} ${watch.finding}`);
      this.expectNoFailure(trial);
    }
  }

  expectRepeatable(): void {
    for (const config of this.lastingAndWeakDevices()) {
      const [first, second] = [0, 1].map(() => contentsOf(replay(config, accessesOn(config))));
      if (first === second) continue;
      throw new Error(
        `${this.label} left different cells behind in two equal runs; draw from context.settings.seed alone`,
      );
    }
  }

  /** Much of a stage runs only once cells have died, and some of it only after more writes than weak cells take. */
  private lastingAndWeakDevices(): Config[] {
    const lasting = [...this.devices(LASTING_CELLS)];
    return [...this.devices(WEAK_CELLS), ...lasting.slice(0, DEVICES / 2)];
  }

  /** `preferred` gives way to the stage under test, and to the caller's settings. */
  private *devices(preferred: object): Generator<Config> {
    const layers = [{ origin: "conformance", settings: preferred }, ...this.layers];
    const campaign = new Campaign(layers, undefined, SMALL_PAGE_SIZES);
    for (let seed = 1; seed <= DEVICES; seed++) yield campaign.drawConfig(seed, ACCESSES, new Random(seed));
  }

  private expectNoFailure({ failure, config, accesses }: Trial): void {
    if (!failure) return;
    const { leveler, sparing, scheme, seed, stages } = config;
    const device = JSON.stringify({ leveler, sparing, scheme, seed, stages });
    throw new Error(`${this.label} failed after ${accesses} accesses: ${failure.message}, with ${device}`);
  }
}

function accessesOn(config: Config): Step[] {
  const accesses = new AccessDrawer(config, new Random(config.seed));
  return Array.from({ length: ACCESSES }, () => accesses.next());
}

/** Every so many accesses, at a later call each time, and every other time inside a line write and in recovery too. */
function withPowerCuts(config: Config): Step[] {
  const spacing = 8;
  return accessesOn(config).flatMap((access, index): Step[] => {
    const cut = index / spacing;
    if (!Number.isInteger(cut)) return [access];
    const harder = cut % 2 === 1 && { tear: cut, recoveryCuts: [cut % 47] };
    return [{ fault: "power-cut", afterCalls: cut % 53, ...harder }, access];
  });
}

/** Two wrong cells in one word of the first line, which is not written again. */
function withDamage(config: Config): Step[] {
  const others = accessesOn(config).filter((access) => !("write" in access) || access.write !== 0);
  return [{ write: 0, data: ACCESSES + 1 }, { fault: "flip", address: 0, bit: [1, 4] }, ...others];
}

/** A cut leaves the stage in the middle of a request, with what it would have cleared by the end. */
function withDamageAndOneCut(config: Config): Step[] {
  return withDamage(config).toSpliced(ACCESSES / 2, 0, { fault: "power-cut", afterCalls: 3 * config.seed });
}

function contentsOf({ tables }: Trial): string {
  const { pages, linesPerPage } = tables.rig.controller.context.geometry;
  const lines = Array.from({ length: pages * linesPerPage }, (_, line) =>
    tables.cells(Math.floor(line / linesPerPage), line % linesPerPage),
  );
  return lines.join();
}
