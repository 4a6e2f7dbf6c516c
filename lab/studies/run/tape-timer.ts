import { BlankCells } from "../../../emulator/cells/cell-store.js";
import { Emulator } from "../../../emulator/emulator.js";
import type { EmulatorSettings } from "../../../emulator/settings.js";
import type { Board } from "../../../emulator/timing/calls.js";
import { NEVER } from "../../../emulator/timing/events.js";
import { type TapeHost, TapePlayer } from "../../../emulator/timing/tape/player.js";
import type { Timing } from "../../../emulator/timing/timing.js";
import { type RunTimes, TimesTally } from "../../engine/times.js";
import { type Pace, Pacer } from "./pacer.js";
import type { TapeRing } from "./tape-ring.js";

export interface TapeJob {
  readonly settings: EmulatorSettings;
  readonly boards: readonly Board[];
  readonly pace: Pace;
}

/** Times the tape of one stream, on devices that hold no data. */
export class TapeTimer implements TapeHost {
  /** Present once a whole tape has been played. */
  times: RunTimes | undefined = undefined;

  private readonly player: TapePlayer;
  private readonly emulator: Emulator;
  private readonly timing: Timing;
  private readonly pacer: Pacer;
  private readonly tally: TimesTally;
  private issued = 0;

  constructor({ settings, boards, pace }: TapeJob) {
    this.emulator = new Emulator(settings, new BlankCells());
    this.emulator.startMeasuring();
    const { clock } = this.emulator;
    this.timing = clock.timing as Timing;
    this.pacer = new Pacer(pace);
    this.tally = new TimesTally([this.pacer]);
    clock.observer = this.tally;
    this.player = new TapePlayer(clock, boards, this);
  }

  /** Returns false if the tape has ended. */
  playWaiting(ring: TapeRing): boolean {
    for (; ring.waiting > 0; ring.markPlayed()) if (!this.player.play(ring.blockToPlay)) return false;
    return true;
  }

  begin(isWrite: boolean, time: number, fileLine: number): void {
    const { emulator, pacer } = this;
    if (this.issued > 0) emulator.endAccess();
    pacer.schedule(time, fileLine);
    while (pacer.readyCycle === NEVER) this.timing.flow.wait();
    emulator.beginAccess(isWrite ? "write" : "read", this.issued++, pacer.readyCycle);
    pacer.noteTaken(emulator.clock.access);
  }

  /** A tape that was broken off has no number of instructions. */
  end(trailingInstructions: number): void {
    if (!Number.isNaN(trailingInstructions)) this.times = this.tally.finish(this.emulator, [trailingInstructions]);
  }
}
