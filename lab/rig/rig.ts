import { CellArray } from "../../emulator/cells/cell-array.js";
import type { CellStore } from "../../emulator/cells/cell-store.js";
import { FlipNWrite } from "../../emulator/cells/flip-n-write.js";
import { Emulator } from "../../emulator/emulator.js";
import { SramExhausted } from "../../emulator/sram.js";
import { Controller, type StageChoice } from "../../firmware/controller.js";
import type { FirmwareSettings } from "../../firmware/settings.js";
import type { Line } from "../../firmware/stage.js";
import type { Hal } from "../../hal/hal.js";
import type { Status } from "../../hal/status.js";
import { InputError } from "../base/input-error.js";
import { isGroupedAge } from "../config/aged-groups.js";
import { cellSettingsOf, firmwareSettingsOf, geometryOf } from "../config/derive.js";
import type { Config } from "../config/schema.js";
import { stagesOf } from "../config/stages/entries.js";
import { timingOf } from "../config/timing.js";
import { AgedDevice } from "./aging/aged-device.js";
import type { RtlReport, RtlTally } from "./rtl/tally.js";

/** Something that takes a part in each controller that is booted. */
export interface Mounted {
  readonly tally?: RtlTally;
  install(stages: StageChoice, emulator: Emulator): StageChoice;
}

export interface RigOptions {
  /** A lighter device in place of real cells. */
  readonly cells?: CellStore;
  /** Puts something between the firmware and the chips. */
  readonly observe?: (chips: CellStore, cells: CellStore) => CellStore;
  /** Puts something between the firmware and the whole HAL, at each boot. */
  readonly tap?: (hal: Hal) => Hal;
  /** A design, for the place of the firmware's own unit or beside it. */
  readonly rtl?: Mounted;
  /** The host gives up a frame that has no page left, so that the device never turns read-only. */
  readonly hostYieldsFrames?: boolean;
  /** Makes every device call complete at once. */
  readonly untimed?: boolean;
  /** Changes what the firmware is told. */
  readonly adjust?: (settings: FirmwareSettings) => FirmwareSettings;
  /** The device is to be aged first. Until `start`, time stands still and nothing is tapped, and no RTL runs. */
  readonly startsLater?: boolean;
}

/** The fields are described in docs/run.md. */
export interface Aging {
  writesPerLine: number;
  pages: number;
}

/** A firmware wired onto an emulator and booted. Every study drives one of these. */
export class Rig {
  readonly emulator: Emulator;
  readonly cells: CellStore;
  /** The cells as the firmware sees them, through any encoding inside the chips. */
  readonly chips: CellStore;
  /** Replaced at each power cycle. */
  controller: Controller;
  /** Present once the firmware has aged the device. */
  aging: Aging | undefined = undefined;
  /** What the firmware had counted by then. */
  countsOfAging: Readonly<Record<string, number>> = {};
  /** Told of each controller that replaces another, before it boots. */
  onNewController: ((controller: Controller) => void) | undefined = undefined;

  constructor(
    public config: Config,
    private readonly options: RigOptions = {},
  ) {
    const geometry = geometryOf(config);
    const aged = isGroupedAge(config.aged) ? new AgedDevice(config) : undefined;
    const timing = options.untimed ? undefined : timingOf(config);
    this.cells = options.cells ?? new CellArray(cellSettingsOf(config), geometry, config.seed, aged?.images);
    this.chips =
      config.cells.flipNWrite && !options.cells ? new FlipNWrite(this.cells, geometry.linesPerPage) : this.cells;
    this.emulator = new Emulator(
      { geometry, sramBytes: config.sramSize, timing },
      options.observe?.(this.chips, this.cells) ?? this.chips,
    );
    if (this.cells instanceof CellArray) this.followWearOf(this.cells);
    this.controller = this.constructController();
    aged?.install(this.emulator.dram);
    this.boot(0);
    if (!options.startsLater) this.emulator.startMeasuring();
  }

  /** What its design has done, if it has one. */
  get rtlReport(): RtlReport | undefined {
    return this.options.rtl?.tally?.report;
  }

  /** Boots anew on the device that has been aged, and measures from then on. */
  start(aging: Aging): void {
    this.aging = aging;
    this.countsOfAging = this.emulator.monitor.counts();
    this.controller = this.constructController();
    this.boot(0);
    this.emulator.startMeasuring();
  }

  /** Before the host's first write, sets `cells.wear` to `flips`. Cells that the firmware has aged keep their way. */
  wearByFlips(): void {
    const { config, cells } = this;
    if (config.cells.wear === "flips" || this.aging || !(cells instanceof CellArray)) return;
    this.config = { ...config, cells: { ...config.cells, wear: "flips" } };
    cells.wearByFlips();
    this.followWearOf(cells);
  }

  /** Reads one line of the host's, as a request of its own, at the cycle `ready` or when the queues allow. */
  read(page: number, line: number, into: Line, ready: number): Status {
    this.emulator.beginAccess("read", 0, ready);
    const status = this.controller.leveler.read(page, line, into);
    this.emulator.endAccess();
    return status;
  }

  write(page: number, line: number, from: Line, ready: number, continues = false): Status {
    this.emulator.beginAccess("write", 0, ready);
    const status = this.controller.leveler.write(page, line, from, continues);
    this.emulator.endAccess();
    return status;
  }

  /** Throws the firmware away with its SRAM, and boots another, on an idle device. */
  powerCycle(): void {
    this.controller = this.constructController();
    this.boot(this.emulator.drain());
  }

  /** The same within the access that a `PowerCut` has interrupted, which pays for it. */
  reboot(): void {
    this.controller = this.constructController();
    this.controller.boot();
  }

  private followWearOf(cells: CellArray): void {
    this.emulator.pcm.flips = cells.wear.flips;
    this.emulator.pcm.interruptions?.wear(cells);
  }

  private constructController(): Controller {
    const { config, emulator, options } = this;
    const given = firmwareSettingsOf(config, options.hostYieldsFrames ?? false);
    const adjusted = options.adjust?.(given) ?? given;
    const isAging = options.startsLater && !this.aging;
    // Aging skips nearly all writes, so turns that came by the count of the others would mean nothing.
    const settings = isAging ? { ...adjusted, rotationInterval: Number.POSITIVE_INFINITY } : adjusted;
    const tap = isAging ? undefined : options.tap;
    const stages = (isAging ? undefined : options.rtl)?.install(stagesOf(config), emulator) ?? stagesOf(config);
    try {
      const controller = emulator.powerOn(
        (hal) => new Controller(tap?.(hal) ?? hal, settings, this.owningTheirClaims(stages)),
      );
      this.onNewController?.(controller);
      return controller;
    } catch (error) {
      if (error instanceof SramExhausted) throw new InputError(`${error.message}; raise sramSize`);
      throw error;
    }
  }

  private owningTheirClaims(stages: StageChoice): StageChoice {
    const { sram, dram } = this.emulator;
    const entries = Object.entries(stages).map(([kind, entry]) => {
      const create = (...parts: unknown[]): unknown => {
        sram.claims.owner = kind;
        dram.claims.owner = kind;
        return entry.create(...parts);
      };
      return [kind, { ...entry, create }];
    });
    return Object.fromEntries(entries);
  }

  private boot(ready: number): void {
    this.emulator.beginAccess("boot", 0, ready);
    this.controller.boot();
    this.emulator.endAccess();
  }
}
