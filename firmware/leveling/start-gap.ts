import { t } from "typescript-fsm";
import { mostPermuteTurns, permute } from "../../hal/bits.js";
import { Cause } from "../../hal/causes.js";
import { NONE } from "../../hal/geometry.js";
import type { Status } from "../../hal/status.js";
import type { Context } from "../runtime/context.js";
import { DramTable } from "../runtime/dram-table.js";
import { defineEvents, Machine, rest } from "../runtime/machine.js";
import type { Sparing } from "../sparing/sparing.js";
import type { Line } from "../stage.js";
import { FrameLines, type MoveKind } from "./frame-lines.js";
import type { Leveler } from "./leveler.js";

const Event = defineEvents("moveGap", "copied", "refused");

// The two registers. The gap is kept as the steps that it has come down from the top, so that both start at zero.
const START = 0;
const GAP_STEPS = 1;
const REGISTER_WORDS = 2;

/**
 * Start-Gap: N lines rotate through N + 1 places, one line at a time, so the map is arithmetic and needs no table.
 * A fixed permutation comes first, and keeps neighbouring hot lines from wearing the same places one after another.
 */
export class StartGap implements Leveler {
  private readonly lines: FrameLines;
  private readonly hostLines: number;
  /** In SRAM, with a copy in DRAM that changes in one write. */
  private readonly position: Int32Array;
  private readonly stored: DramTable;
  private readonly registers: { writes: number };
  private readonly machine: Machine;
  private readonly kind: MoveKind;

  constructor(
    private readonly context: Context,
    frames: Sparing,
  ) {
    this.lines = new FrameLines(context, frames);
    this.hostLines = this.lines.numberOf(context.settings.layout.hostPages, 0);
    this.position = context.sram.words("leveling.position", REGISTER_WORDS);
    this.stored = new DramTable(context, "leveling.storedPosition", REGISTER_WORDS, Cause.leveling);
    this.registers = context.sram.registers("leveling.startGap", { writes: 0 });
    context.monitor.declareLoop("leveling.permutation", mostPermuteTurns(this.hostLines));
    this.kind = this.lines.moveKind("gap");
    this.machine = new Machine(context, {
      name: "leveling.gapMover",
      events: Event,
      maxSteps: 2,
      rows: [
        t("idle", Event.moveGap, "copying", () => this.fillGap()),
        t("copying", Event.copied, "idle", () => this.stepGap()),
        t("copying", Event.refused, "idle", rest),
      ],
    });
  }

  boot(): void {
    this.stored.load(0, this.position, REGISTER_WORDS);
  }

  read(page: number, line: number, into: Line): Status {
    return this.lines.read(this.locate(page, line), into);
  }

  write(page: number, line: number, from: Line): Status {
    if (this.registers.writes === this.context.settings.leveling.startGap.interval) {
      this.registers.writes = 0;
      this.lines.runChore(this.machine, Event.moveGap);
    }
    this.registers.writes++;
    return this.lines.write(this.locate(page, line), from);
  }

  private get gap(): number {
    return this.hostLines - this.position[GAP_STEPS];
  }

  private locate(page: number, line: number): number {
    const { clock, settings } = this.context;
    clock.spend(Cause.leveling, settings.leveling.cycles);
    const scattered = permute(this.lines.numberOf(page, line), this.hostLines, settings.seed);
    const rotated = (scattered + this.position[START]) % this.hostLines;
    return rotated < this.gap ? rotated : rotated + 1;
  }

  private fillGap(): number {
    const below = this.gap === 0 ? this.hostLines : this.gap - 1;
    return this.lines.copy(below, this.gap, 1, this.kind) ? Event.copied : Event.refused;
  }

  /** When the gap wraps round to the top, every line has moved up by one. */
  private stepGap(): number {
    const { position } = this;
    if (this.gap === 0) position[START] = (position[START] + 1) % this.hostLines;
    position[GAP_STEPS] = this.gap === 0 ? 0 : position[GAP_STEPS] + 1;
    this.stored.store(0, position, REGISTER_WORDS);
    this.kind.moves.add(1);
    return NONE;
  }
}
