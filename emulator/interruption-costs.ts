import type { Cause } from "../hal/causes.js";
import type { Counter } from "../hal/monitor.js";
import type { Part } from "../hal/pcm.js";
import type { CellArray } from "./cells/cell-array.js";
import { type EmulatedMonitor, Operation } from "./monitor.js";
import type { InterruptionSettings } from "./settings.js";
import type { RequestClock } from "./timing/request-clock.js";
import type { Step } from "./timing/step.js";

/** Counts pauses and cancellations, and makes a cancelled write cost its wear and its energy once more. */
export class InterruptionCosts {
  private readonly pauses: Counter | undefined;
  private readonly cancellations: Counter | undefined;
  private cells: CellArray | undefined = undefined;

  constructor(
    { pauses, cancelLimit }: InterruptionSettings,
    private readonly clock: RequestClock,
    private readonly monitor: EmulatedMonitor,
  ) {
    this.pauses = pauses ? monitor.counter("pcm.writePauses") : undefined;
    this.cancellations = cancelLimit > 0 ? monitor.counter("pcm.writeCancellations") : undefined;
  }

  /** Names the cells that wear. Lighter devices have none. */
  wear(cells: CellArray): void {
    this.cells = cells;
    if (this.cancellations) cells.keepLastFlips();
  }

  /** For the write that the cells have just taken. Its turn on the bank comes later, maybe after other writes. */
  listenerFor(page: number, line: number, part: Part, payer: Cause, flips: number): Step["onBreak"] {
    const { clock, monitor, cells } = this;
    const flipped = cells?.takeLastFlips();
    return (kind) => {
      if (kind === "pause") this.pauses?.add(1);
      if (kind !== "cancellation") return;
      this.cancellations?.add(1);
      cells?.wearAgain(page, line, part, flipped);
      // The write's own cause pays, and not a chore that the firmware happens to be in by now.
      const { chore } = clock;
      clock.chore = payer;
      monitor.countOperation(Operation.pcmWrites, payer);
      monitor.countFlips(flips, payer);
      clock.chore = chore;
    };
  }
}
