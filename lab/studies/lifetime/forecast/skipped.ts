import type { LineHistory } from "../../../../firmware/definition.js";
import { NONE } from "../../../../hal/geometry.js";
import { formatNumber } from "../../../base/units.js";
import type { Forecast, FrameWear } from "../../../rig/life/forecast.js";
import { countAt, type WearLog } from "./wear-log.js";

/** A line that takes this many horizons to get somewhere is taken never to get there. */
const MOST_HORIZONS = 2 ** 20;

/** A time is near enough when the writes by then are within this share of those sought. */
const PRECISION = 2 ** -12;

/** On a larger device, the heat of a frame that the run has not used is read from some of its lines. */
const MOST_LINES_SCANNED = 2 ** 26;

/** From a leveler's own way to skip ahead. */
export function skippedForecast(history: LineHistory, log: WearLog, frames: number): Forecast {
  const { linesPerPage } = log;
  const stride = Math.ceil((frames * linesPerPage) / MOST_LINES_SCANNED - 0.5) || 1;
  return {
    frames,
    usedFrames: log.pageOfSlot,
    isSteady: false,
    heatOf(frame, time) {
      const step = log.slotOf(frame) === NONE ? stride : 1;
      let most = 0;
      for (let line = 0; line < linesPerPage; line += step)
        most = Math.max(most, history(frame * linesPerPage + line, time));
      return most;
    },
    wearOf: (frame, horizon) => new SkippedWear(history, frame * linesPerPage, horizon),
  };
}

class SkippedWear implements FrameWear {
  constructor(
    private readonly history: LineHistory,
    private readonly firstLine: number,
    private readonly horizon: number,
  ) {}

  writesBy(line: number, time: number): number {
    return this.history(this.firstLine + line, time);
  }

  timeOf(line: number, writes: number): number {
    let [low, atLow] = [0, 0];
    let high = this.horizon;
    let atHigh = this.writesBy(line, high);
    for (; atHigh < writes; atHigh = this.writesBy(line, high)) {
      if (high > MOST_HORIZONS * this.horizon) return Number.POSITIVE_INFINITY;
      [low, atLow, high] = [high, atHigh, 2 * high];
    }
    // Smooth wear yields to interpolation at once, and wear in bursts to halving, so the two take turns.
    for (let turn = 0; atHigh - writes > PRECISION * writes && high - low > Math.max(1, 1e-12 * high); turn++) {
      const aim = Math.min(writes * (1 + PRECISION / 2), atHigh);
      const time = low + (high - low) * (turn % 2 === 0 ? (aim - atLow) / (atHigh - atLow) : 0.5);
      const found = this.writesBy(line, time);
      if (found < writes) {
        low = time;
        atLow = found;
      } else {
        high = time;
        atHigh = found;
      }
    }
    return high;
  }
}

/** The most by which the two ways may differ, over all lines, as a share of the writes. */
const TOLERANCE = 0.05;

/**
 * Says how skipping ahead differs from the run, if it does. It knows each host line's share, and not when in a pass
 * the line is written, so each count is allowed the deviation that chance would give it.
 */
export function differenceFromStepping(history: LineHistory, log: WearLog): string | undefined {
  const { latest, linesPerPage } = log;
  let [stepped, skippedInAll, unexplained] = [0, 0, 0];
  let worst = { line: 0, skipped: 0, count: 0, off: 0 };
  for (const [slot, page] of log.pageOfSlot.entries()) {
    for (let inPage = 0; inPage < linesPerPage; inPage++) {
      const line = page * linesPerPage + inPage;
      const [count, skipped] = [countAt(latest, slot * linesPerPage + inPage), history(line, latest.hostWrites)];
      const off = Number.isFinite(skipped) ? Math.abs(skipped - count) : Number.POSITIVE_INFINITY;
      stepped += count;
      skippedInAll += skipped;
      unexplained += Math.max(off - Math.sqrt(count), 0);
      if (off > worst.off) worst = { line, skipped, count, off };
    }
  }
  if (Math.max(unexplained, Math.abs(skippedInAll - stepped)) <= TOLERANCE * stepped) return undefined;
  return `after ${formatNumber(latest.hostWrites)} writes it gives line ${worst.line} ${Math.round(worst.skipped)} writes, and stepping gives it ${worst.count}`;
}
