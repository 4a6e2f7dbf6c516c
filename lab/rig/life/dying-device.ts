import type { CellArray } from "../../../emulator/cells/cell-array.js";
import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import { LINE_WORDS } from "../../../firmware/stage.js";
import { DATA_WORDS } from "../../../hal/geometry.js";
import type { Status } from "../../../hal/status.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { takeCensus } from "../census.js";
import { Rig, type RigOptions } from "../rig.js";
import { idealWrites } from "./ideal.js";
import { type Life, LifeRecorder } from "./life.js";

interface Recording {
  /** What the host needs, if that is less than the configuration's capacity. */
  readonly hostPages?: number;
  readonly expectedWrites?: number;
}

/** The real firmware on real cells, with time standing still and a recorder of its life. */
export class DyingDevice {
  readonly rig: Rig;
  readonly cells: CellArray;
  readonly recorder: LifeRecorder;
  readonly random: Random;
  /** What `write` writes. */
  readonly data = new Int32Array(LINE_WORDS);

  constructor(config: Config, options: RigOptions, recording: Recording = {}) {
    const { hostPages = config.capacity / config.pcm.pageSize, expectedWrites = idealWrites(config) } = recording;
    this.rig = new Rig(withoutSpills(config), { ...options, untimed: true });
    this.cells = this.rig.cells as CellArray;
    this.recorder = new LifeRecorder(hostPages, expectedWrites, () => takeCensus(this.rig));
    this.random = new Random(streamKey(config.seed, Purpose.data));
    this.cells.onDeath = () => this.recorder.noteFault();
    const { monitor } = this.rig.emulator;
    monitor.watch("parity.pagesTaken", () =>
      this.recorder.noteParity(monitor.count("parity.pagesTaken") - monitor.count("parity.pagesFreed")),
    );
  }

  write(page: number, line: number, continues = false): Status {
    this.recorder.addWrites(1);
    return this.rig.controller.leveler.write(page, line, this.data, continues);
  }

  writeRandom(page: number, line: number, continues = false): Status {
    for (let word = 0; word < DATA_WORDS; word++) this.data[word] = this.random.word();
    return this.write(page, line, continues);
  }

  finish(): Life {
    const { monitor } = this.rig.emulator;
    const matching = { matchings: monitor.count("recycling.matchings"), trials: monitor.count("recycling.trials") };
    return { ...this.recorder.finish(), counters: monitor.counts(), matching };
  }
}

/** A spill costs time and no wear, so a parity buffer that holds every group gives the same life, sooner. */
function withoutSpills(config: Config): Config {
  if (config.repram.whenParityFull === "stop") return config;
  const parityBuffer = Math.ceil(geometryOf(config).pages / 2) * config.pcm.pageSize;
  return { ...config, repram: { ...config.repram, parityBuffer } };
}

/** A device with no leveler and so many frames, on which the study puts the writes where they belong. */
export function unleveled(config: Config, frames: number, sparePages: number): Config {
  const sparing = config.sparing === "pcd" ? "ps" : config.sparing;
  return { ...config, leveler: "none", sparing, capacity: frames * config.pcm.pageSize, sparePages };
}

/**
 * For writes that are spread evenly. The study itself is then an ideal leveler, and one that can shrink: under `pcd`
 * it has the excess pages among its frames.
 */
export function evenlyWritten(config: Config): Config {
  const excess = config.sparing === "pcd" ? config.sparePages : 0;
  return unleveled(config, config.capacity / config.pcm.pageSize + excess, config.sparePages - excess);
}
