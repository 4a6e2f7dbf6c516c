import { LINE_WORDS } from "../firmware/stage.js";
import { LINE_BYTES } from "../hal/geometry.js";
import { Status } from "../hal/status.js";
import { InputError } from "./base/input-error.js";
import { finishAtOnce } from "./base/work.js";
import type { Config, Settings } from "./config/schema.js";
import { checkedFault, checkRange, type DeviceOptions, setUp } from "./memory/given.js";
import { startAtAge } from "./rig/aging/start.js";
import { FaultInjector } from "./rig/faults/injector.js";
import type { Fault } from "./rig/faults/scenario.js";
import { FaultScript } from "./rig/faults/script.js";
import { type HostStatus, hostStatus } from "./rig/host-status.js";
import type { Rig } from "./rig/rig.js";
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

export type SystemOptions = DeviceOptions;

/** Throws an `InputError` if a setting is unknown, out of range or at odds with another. */
export function createSystem(settings: Settings = {}, options: SystemOptions = {}): System {
  const { config, scenario } = setUp("createSystem", settings, options);
  const injector = finishAtOnce(startAtAge(config, (aging) => new FaultInjector(config, aging)));
  const system = new RigSystem(injector.rig, new FaultScript(injector, scenario));
  // A plain object keeps the insides out of reach, and its functions work when taken off it.
  return {
    config: system.config,
    read: (address, length) => system.read(address, length),
    write: (address, bytes) => system.write(address, bytes),
    powerCycle: () => system.powerCycle(),
    inject: (fault) => void injector.inject(checkedFault(fault, config), system.hostPageOf),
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
    checkRange(address, length, this.rig.config);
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
    checkRange(address, bytes.length, this.rig.config);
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
}
