import { setImmediate } from "node:timers/promises";
import type { SingleBar } from "cli-progress";
import { formatNumber } from "../base/units.js";

/** A command that ends sooner than this shows no bar. */
const QUIET_MILLISECONDS = 1000;
const STEPS = 1000;

/** A progress bar on standard error, for long commands on a terminal. */
export class Progress {
  private readonly startedAt = performance.now();
  private bar: SingleBar | undefined;

  constructor(private readonly unit: string) {}

  /** `share` is undefined when the end cannot be foreseen. */
  async update(share: number | undefined, count: number): Promise<void> {
    // Lets timers and other threads be heard, even if the command never waits for input.
    await setImmediate();
    if (!process.stderr.isTTY || performance.now() - this.startedAt < QUIET_MILLISECONDS) return;
    const payload = { count: `${formatNumber(count)} ${this.unit}` };
    if (!this.bar) {
      const { SingleBar } = await import("cli-progress");
      const format = share === undefined ? "{count}" : "{bar} {percentage}%, {count}, {eta_formatted} left";
      // With line wrapping left alone, an interrupted command leaves the terminal as it found it.
      this.bar = new SingleBar({
        format,
        stream: process.stderr,
        clearOnComplete: true,
        linewrap: true,
        etaBuffer: 1000,
      });
      this.bar.start(STEPS, (share ?? 0) * STEPS, payload);
    }
    this.bar.update((share ?? 0) * STEPS, payload);
  }

  stop(): void {
    this.bar?.stop();
  }
}
