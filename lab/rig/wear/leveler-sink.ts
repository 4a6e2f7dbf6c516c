import type { BurstCounter } from "../../../emulator/cells/counting-cells.js";
import type { BurstingLeveler, Leveler } from "../../../firmware/leveling/leveler.js";
import type { Line } from "../../../firmware/stage.js";
import type { WriteSink } from "../../base/write-sink.js";
import type { Rig } from "../rig.js";

/** Writes through a rig's firmware, in bursts where every stage and the cells allow it. */
export class LevelerSink implements WriteSink {
  private readonly leveler: Leveler;
  private readonly bursting: BurstingLeveler | undefined;

  constructor(
    { config, controller, emulator }: Rig,
    private readonly cells?: BurstCounter,
  ) {
    this.leveler = controller.leveler;
    // Any other stage below the leveler may act on each line.
    const passesThrough = config.sparing === "ps" && config.scheme === "none";
    this.bursting = cells && passesThrough && "burst" in this.leveler ? (this.leveler as BurstingLeveler) : undefined;
    // With time standing still, one access can hold all the writes.
    emulator.beginAccess("write", 0, 0);
  }

  write(page: number, line: number, data: Line, continues: boolean, following: number): number {
    this.leveler.write(page, line, data, continues);
    if (following === 0 || !this.bursting) return 0;
    const lines = this.bursting.burst(page, line, following);
    this.cells?.countFollowing(lines);
    return lines;
  }
}
