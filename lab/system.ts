import type { StageDefinition } from "../firmware/definition.js";
import { LINE_WORDS } from "../firmware/stage.js";
import { LINE_BYTES } from "../hal/geometry.js";
import { Status } from "../hal/status.js";
import { InputError, need } from "./base/input-error.js";
import { formatAddress, formatSize } from "./base/units.js";
import { finishAtOnce } from "./base/work.js";
import { resolveConfig } from "./config/resolve.js";
import type { Config, Settings } from "./config/schema.js";
import { choiceOf } from "./config/stages/own-stages.js";
import { startAtAge } from "./rig/aging/start.js";
import { FaultInjector } from "./rig/faults/injector.js";
import { type Fault, type GivenScenario, SCENARIO_VERSION } from "./rig/faults/scenario.js";
import { layerOf, loadScenario } from "./rig/faults/scenario-text.js";
import { checkPlaces, FaultScript } from "./rig/faults/script.js";
import { type HostStatus, hostStatus } from "./rig/host-status.js";
import type { Rig } from "./rig/rig.js";
import { adoptStage } from "./rig/stages/guard.js";
import { AsTheyAre } from "./traces/address-map.js";
import { LineWalk } from "./traces/line-walk.js";

export interface WriteResult {
  /** "power-cut" comes only of an injected fault: the call was cut short, and the controller has booted again. */
  readonly status: HostStatus | "power-cut";
  /** From the call, on an idle device, until all the work that it caused is done. */
  readonly cycles: number;
}

export interface ReadResult extends WriteResult {
  readonly data: Uint8Array;
}

/** A controller on its devices, driven one call at a time. Addresses and lengths are in bytes, at any alignment. */
export interface System {
  readonly config: Config;
  /** A line that was never written reads as zeros. */
  read(address: number, length: number): ReadResult;
  /** Stops at the first line that is refused. Each line then holds its old data or its new data, never a mix. */
  write(address: number, bytes: Uint8Array): WriteResult;
  /** Loses the controller's SRAM, and boots it again. */
  powerCycle(): void;
  /** Injects one fault now, whatever its `at`. */
  inject(fault: Fault): void;
}

export interface SystemOptions {
  /** Faults to inject, as an object or as YAML text. Each call of `read` or `write` is one access. */
  readonly scenario?: GivenScenario;
  /** Stages of your own. The first of each kind is used, unless the settings name another. */
  readonly stages?: readonly StageDefinition[];
}

/** Throws an `InputError` if a setting is unknown, out of range or at odds with another. */
export function createSystem(settings: Settings = {}, options: SystemOptions = {}): System {
  const unknown = Object.keys(options).find((name) => name !== "scenario" && name !== "stages");
  need(!unknown, `createSystem: unknown option "${unknown}"; the options are "scenario" and "stages"`);
  need(Array.isArray(options.stages ?? []), "createSystem: stages must be a list");
  const stages = options.stages?.map((definition) => adoptStage(definition, "createSystem"));
  const scenario = loadScenario(options.scenario ?? { version: SCENARIO_VERSION, faults: [] });
  if (scenario.accesses) throw scenario.errorAt(["accesses"], "a system takes its accesses from its caller");
  const config = resolveConfig([
    layerOf(scenario),
    { origin: "createSystem", settings: choiceOf(stages ?? []), stages },
    { origin: "createSystem", settings },
  ]);
  need(
    config.firmware.length === 0 || stages !== undefined,
    "createSystem loads no files; import the stage, and give it in the option stages",
  );
  checkPlaces(scenario, config, true);
  const injector = finishAtOnce(startAtAge(config, (aging) => new FaultInjector(config, aging)));
  const system = new RigSystem(injector.rig, new FaultScript(injector, scenario));
  // A plain object keeps the insides out of reach, and its functions work when taken off it.
  return {
    config: system.config,
    read: (address, length) => system.read(address, length),
    write: (address, bytes) => system.write(address, bytes),
    powerCycle: () => system.powerCycle(),
    inject(fault) {
      const single = loadScenario({ version: SCENARIO_VERSION, faults: [fault] });
      checkPlaces(single, config, true);
      injector.inject(single.faults[0], system.hostPageOf);
    },
  };
}

/** Serves requests of any length and alignment from a rig. */
export class RigSystem {
  readonly hostPageOf = (address: number): number => Math.floor(address / this.rig.config.pcm.pageSize);

  private readonly line = new Int32Array(LINE_WORDS);
  private readonly lineBytes = new Uint8Array(this.line.buffer, 0, LINE_BYTES);
  private readonly walk: LineWalk;

  private accesses = 0;

  constructor(
    private readonly rig: Rig,
    private readonly faults?: FaultScript,
  ) {
    this.walk = new LineWalk(new AsTheyAre("createSystem", rig.config), rig.config.pcm.pageSize);
  }

  get config(): Config {
    return structuredClone(this.rig.config);
  }

  read(address: number, length: number): ReadResult {
    this.checkRange(address, length);
    const data = new Uint8Array(length);
    let isReadable = true;
    const { status, cycles } = this.request("read", address, length, ({ page, line, lineOffset, length }, offset) => {
      if (this.rig.controller.leveler.read(page, line, this.line) !== Status.ok) isReadable = false;
      data.set(this.lineBytes.subarray(lineOffset, lineOffset + length), offset);
      return Status.ok;
    });
    return { status: status === "ok" && !isReadable ? "uncorrectable" : status, cycles, data };
  }

  write(address: number, bytes: Uint8Array): WriteResult {
    if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1) {
      throw new InputError("write takes its bytes as a Uint8Array or a Buffer");
    }
    this.checkRange(address, bytes.length);
    return this.request("write", address, bytes.length, ({ page, line, lineOffset, length, continues }, offset) => {
      const { leveler } = this.rig.controller;
      this.line.fill(0);
      // Part of a line is merged into what the line holds, which must be read first.
      if (length < LINE_BYTES && leveler.read(page, line, this.line) !== Status.ok) return Status.uncorrectable;
      this.lineBytes.set(bytes.subarray(offset, offset + length), lineOffset);
      return leveler.write(page, line, this.line, continues);
    });
  }

  powerCycle(): void {
    try {
      this.rig.powerCycle();
    } catch (error) {
      if (!this.faults?.injector.recoverFrom(error)) throw error;
    }
  }

  /** Serves a request's lines until one fails. `offset` is where the line's part lies among the caller's bytes. */
  private request(
    kind: "read" | "write",
    address: number,
    length: number,
    serve: (walk: LineWalk, offset: number) => Status,
  ): WriteResult {
    const { walk } = this;
    const { emulator } = this.rig;
    this.faults?.injectDue(this.accesses++, this.hostPageOf);
    const start = emulator.drain();
    let status: WriteResult["status"] = "ok";
    walk.start(address, length, 0, 0);
    try {
      emulator.beginAccess(kind, 0, start);
      for (let offset = 0; status === "ok" && walk.next(); offset += walk.length) {
        status = hostStatus(serve(walk, offset));
        if (!walk.isAtEnd) emulator.nextLine();
      }
      emulator.endAccess();
      emulator.drain();
    } catch (error) {
      if (!this.faults?.injector.recoverFrom(error)) throw error;
      status = "power-cut";
    }
    return { status, cycles: emulator.drain() - start };
  }

  private checkRange(address: number, length: number): void {
    for (const [name, value] of Object.entries({ address, length })) {
      if (!Number.isSafeInteger(value) || value < 0) {
        throw new InputError(`${name} must be a whole number, 0 or more, not the ${typeof value} ${String(value)}`);
      }
    }
    const { capacity } = this.rig.config;
    if (address + length > capacity) {
      throw new InputError(
        `${length} bytes at ${formatAddress(address)} reach past the capacity of ${formatSize(capacity)}; raise capacity`,
      );
    }
  }
}
