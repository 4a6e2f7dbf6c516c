import type { Emulator } from "../../../emulator/emulator.js";
import { NEVER } from "../../../emulator/timing/events.js";
import type { Cycle } from "../../../hal/clock.js";
import type { Change, Timeline } from "./timeline.js";

/** The firmware runs ahead of time. This puts what it does on the timeline at the cycle when it really happens. */
export class Recorder {
  hasBegun = false;

  constructor(
    readonly timeline: Timeline,
    readonly emulator: Emulator,
  ) {}

  /** Not while time stands still, as in the first boot or an inspection, nor after the window. */
  get isOn(): boolean {
    const { timing, access } = this.emulator.clock;
    return this.hasBegun && timing !== undefined && access.arrival <= this.timeline.window.last;
  }

  addNow(...changes: Change[]): void {
    this.addAt(this.emulator.clock.now, ...changes);
  }

  addAt(cycle: Cycle, ...changes: Change[]): void {
    this.emulator.whenReached(cycle, (realCycle) => this.timeline.add(realCycle, ...changes));
  }

  /** As `addNow`, for changes that need no step of their own. */
  joinNow(changes: readonly Change[]): void {
    this.emulator.whenReached(this.emulator.clock.now, (realCycle) => this.timeline.join(realCycle, changes));
  }

  /** When the read that was just issued ends. The firmware's own cycle would also wait for the reads beside it. */
  addOnArrival(...changes: Change[]): void {
    const step = this.emulator.clock.timing?.flow.lastIssued;
    if (!step) return;
    if (step.end !== NEVER) {
      this.timeline.add(step.end, ...changes);
      return;
    }
    const { onSettled } = step;
    step.onSettled = () => {
      onSettled?.(step);
      this.timeline.add(step.end, ...changes);
    };
  }

  /** Lets the timeline write what nothing can come before any more. */
  settle(): void {
    const { timing } = this.emulator.clock;
    if (timing) this.timeline.settleBefore(timing.graph.pcm.unsettledFrom);
  }
}
