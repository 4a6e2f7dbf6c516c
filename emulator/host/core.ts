import { NEVER } from "../timing/events.js";

export interface CoreSettings {
  /** Instructions issued, and retired, in one cycle. */
  readonly width: number;
  /** Instructions in flight. */
  readonly window: number;
}

/**
 * An out-of-order core reduced to what turns memory latency into run time. Instructions enter a window at the
 * core's width and leave it in order; a load leaves only when its data is there, so a slow load fills the window
 * and stalls the core. Loads within one window overlap. Write-backs take no place in it.
 */
export class Core {
  /** When the next instruction can enter the window. Fractions of a cycle are kept. */
  private frontCycle = 0;
  private instructions = 0;

  /** The loads still in the window, oldest first, in a ring: their instruction numbers, and when their data arrives. */
  private readonly loadNumber: Float64Array;
  private readonly loadDoneAt: Float64Array;
  private oldestLoad = 0;
  private loads = 0;

  /** The last retired load's retirement, less the time that the instructions before it would take at full width. */
  private retirementLag = 0;

  constructor(private readonly settings: CoreSettings) {
    this.loadNumber = new Float64Array(settings.window);
    this.loadDoneAt = new Float64Array(settings.window);
  }

  /**
   * Runs instructions that do not reach memory. Returns the cycle at which the next request is ready to go, or `NEVER`
   * while that depends on a load that is not done. Ask again with no instructions when one is.
   */
  execute(instructions: number): number {
    const { width, window } = this.settings;
    this.instructions += instructions;
    this.frontCycle += instructions / width;
    while (this.loads > 0) {
      const number = this.loadNumber[this.oldestLoad];
      const pastWindow = this.instructions - number - window;
      if (pastWindow < 0) break;
      if (this.loadDoneAt[this.oldestLoad] === NEVER) return NEVER;
      this.retirementLag = Math.max(this.retirementLag, this.loadDoneAt[this.oldestLoad] - number / width);
      this.frontCycle = Math.max(this.frontCycle, this.retirementLag + (number + pastWindow) / width);
      this.oldestLoad = this.oldestLoad + 1 === window ? 0 : this.oldestLoad + 1;
      this.loads--;
    }
    return Math.floor(this.frontCycle);
  }

  /** The controller took the request only at `cycle`, and the core stood still until then. */
  stallUntil(cycle: number): void {
    this.frontCycle = Math.max(this.frontCycle, cycle);
  }

  /** The next instruction is a load. Returns what to call it by in `loadDone`. */
  load(): number {
    const { width, window } = this.settings;
    const newest = (this.oldestLoad + this.loads++) % window;
    this.loadNumber[newest] = this.instructions++;
    this.loadDoneAt[newest] = NEVER;
    this.frontCycle += 1 / width;
    return newest;
  }

  loadDone(load: number, cycle: number): void {
    this.loadDoneAt[load] = cycle;
  }
}
