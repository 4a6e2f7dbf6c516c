import { inspect, types } from "node:util";
import type { StageDefinition } from "../../firmware/definition.js";
import { InputError, need } from "../base/input-error.js";
import { formatAddress, formatSize, listChoices } from "../base/units.js";
import { resolveConfig } from "../config/resolve.js";
import type { Config, Settings } from "../config/schema.js";
import { choiceOf } from "../config/stages/own-stages.js";
import type { Fault, GivenScenario, LoadedScenario } from "../rig/faults/scenario.js";
import { layerOf, loadScenario } from "../rig/faults/scenario-text.js";
import { checkPlaces } from "../rig/faults/script.js";
import { adoptStage } from "../rig/stages/guard.js";

// Checks what a program gives to a controller that it drives.

export interface DeviceOptions {
  /** Faults to inject, as an object or as YAML text. Each request that the controller takes is one access. */
  readonly scenario?: GivenScenario;
  /** Stages of your own. The first of each kind is used, unless the settings name another. */
  readonly stages?: readonly StageDefinition[];
}

/** `caller` is the function of the library, and `ownOptions` are those that only it has. */
export function setUp(
  caller: string,
  settings: Settings,
  options: DeviceOptions,
  ownOptions: readonly string[] = [],
): { config: Config; scenario: LoadedScenario } {
  if (typeof options !== "object" || options === null) refuse(`${caller} takes its options as an object`, options);
  const names = ["scenario", "stages", ...ownOptions];
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  need(!unknown, `${caller}: unknown option "${unknown}"; choose ${listChoices(names)}`);
  need(Array.isArray(options.stages ?? []), `${caller}: stages must be a list`);
  const stages = options.stages?.map((definition) => adoptStage(definition, caller));
  const scenario = loadScenario(options.scenario ?? { faults: [] });
  const config = resolveConfig([
    layerOf(scenario),
    { origin: caller, settings: choiceOf(stages ?? []), stages },
    { origin: caller, settings },
  ]);
  need(
    config.firmware.length === 0 || stages !== undefined,
    `${caller} loads no files; import the stage, and give it in the option stages`,
  );
  need(config.rtl === "", `${caller} runs no RTL; leave out the setting rtl, or give it to run or stress`);
  checkScenarioOfHost(scenario, config);
  return { config, scenario };
}

export function checkScenarioOfHost(scenario: LoadedScenario, config: Config): void {
  if (scenario.accesses) throw scenario.errorAt(["accesses"], "a system takes its accesses from its caller");
  checkPlaces(scenario, config, true);
}

export function scenarioOf(faults: Fault[]): LoadedScenario {
  return loadScenario({ faults });
}

export function checkedFault(fault: Fault, config: Config): Fault {
  const single = scenarioOf([fault]);
  checkPlaces(single, config, true);
  return single.faults[0];
}

export function checkRange(address: number, length: number, { capacity }: Config): void {
  checkWhole("address", address);
  checkWhole("length", length);
  if (address + length > capacity) {
    throw new InputError(
      `${length} bytes at ${formatAddress(address)} reach past the capacity of ${formatSize(capacity)}; raise capacity`,
    );
  }
}

export function checkWhole(name: string, value: unknown): asserts value is number {
  if (!Number.isSafeInteger(value) || (value as number) < 0) {
    const shown = typeof value === "object" ? show(value) : String(value);
    throw new InputError(`${name} must be a whole number, 0 or more, not the ${typeof value} ${shown}`);
  }
}

/** Data, and its byte enables if it has any. */
export function checkBytes(data: unknown, mask: unknown): asserts data is Uint8Array {
  if (!types.isUint8Array(data)) refuse("data must be a Uint8Array or a Buffer", data);
  if (mask === undefined) return;
  if (!types.isUint8Array(mask)) refuse("mask must be a Uint8Array or a Buffer", mask);
  if (mask.length !== data.length) refuse(`mask must have the data's length, ${data.length}`, mask.length);
}

export function refuse(problem: string, found: unknown): never {
  throw new InputError(`${problem}, not ${show(found)}`);
}

function show(value: unknown): string {
  return inspect(value, { depth: 0, maxArrayLength: 4, maxStringLength: 60, breakLength: Infinity });
}
