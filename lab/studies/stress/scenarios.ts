import { KiB } from "../../base/units.js";
import type { Layer } from "../../config/layers.js";
import { resolveConfig } from "../../config/resolve.js";
import type { Config } from "../../config/schema.js";
import {
  isTimed,
  type LoadedScenario,
  SCENARIO_VERSION,
  type Scenario,
  type ScriptedAccess,
} from "../../rig/faults/scenario.js";
import { checkPlaces, FaultSchedule } from "../../rig/faults/script.js";
import { checkCapacity } from "./campaign.js";
import { type Recorders, replay, type Step, type Trial } from "./trial.js";

// From a scenario to a trial, and back.

export function replayScenario(
  layers: readonly Layer[],
  scenario: LoadedScenario,
  recordersFor?: (config: Config) => Recorders,
): Trial {
  const config = resolveConfig([{ origin: "stress", settings: { capacity: 64 * KiB } }, ...layers]);
  checkCapacity(config.capacity);
  checkPlaces(scenario, config, true);
  return replay(config, stepsOf(scenario), { ...recordersFor?.(config), isTimed: isTimed(scenario) });
}

export function stepsOf(scenario: Scenario): Step[] {
  const schedule = new FaultSchedule(scenario.faults);
  const steps: Step[] = (scenario.accesses ?? []).flatMap((access, index) => [...schedule.takeDue(index), access]);
  return [...steps, ...schedule.takeDue(Number.POSITIVE_INFINITY)];
}

/** Only the settings that shape the device and its firmware go into a scenario, so that it stays short. */
const DEVICE_SETTINGS = ["version", "seed", "capacity", "scheme", "leveler", "sparing", "sparePages", "aged"] as const;
const TUNING_SETTINGS = ["rotationInterval", "cells", "verify", "coset", "remapCache", "repram", "leveling"] as const;
const TIMING_SETTINGS = ["clockGHz", "pcm", "dram", "logic"] as const;

export function scenarioOf({ config, steps, isTimed: timed }: Trial): Scenario {
  const pick = (names: readonly (keyof Config)[]) => Object.fromEntries(names.map((name) => [name, config[name]]));
  const scenario: Scenario & { accesses: ScriptedAccess[] } = {
    version: SCENARIO_VERSION,
    ...(timed && { timed }),
    settings: {
      ...pick([...DEVICE_SETTINGS, ...TUNING_SETTINGS]),
      pcm: { pageSize: config.pcm.pageSize },
      logic: { journalSlots: config.logic.journalSlots },
      ...(timed && pick(TIMING_SETTINGS)),
      ...(config.firmware.length > 0 && { firmware: config.firmware }),
      ...(config.rtl && pick(["rtl", "cosim"])),
      ...(config.stages && { stages: config.stages }),
    },
    accesses: [],
    faults: [],
  };
  for (const step of steps) {
    if ("fault" in step) scenario.faults.push(Object.assign({ at: 0 }, step, { at: scenario.accesses.length }));
    else scenario.accesses.push(step);
  }
  return scenario;
}
