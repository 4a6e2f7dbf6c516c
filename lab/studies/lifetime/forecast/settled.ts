import { streamWord } from "../../../../hal/bits.js";
import { NONE } from "../../../../hal/geometry.js";
import type { Forecast, FrameWear } from "../../../rig/life/forecast.js";
import type { SettledRates } from "./settled-rates.js";
import { type Movement, Visits } from "./visits.js";
import { countAt, type Snapshot, type WearLog } from "./wear-log.js";

/** Noise is drawn at times with this ratio, from this share of the horizon to this many horizons. */
const STEP_RATIO = 2 ** (1 / 3);
const FIRST_STEP = 1 / 64;
const LAST_STEP = 2;

/** The wear that the run counted, and after it each line's lasting rate with the noise that averages out. */
export function settledForecast(rates: SettledRates, ofMoving: Movement, ofStaying: Movement): Forecast {
  const { log, frames } = rates;
  const kinds = [new Visits(rates, rates.moving, ofMoving), new Visits(rates, rates.staying, ofStaying)];
  const end = log.latest.hostWrites;
  return {
    frames,
    usedFrames: log.pageOfSlot,
    isSteady: true,
    heatOf(frame, time) {
      const slot = log.slotOf(frame);
      const counted = slot === NONE ? 0 : Math.max(...lineCounts(log, log.latest, slot));
      const rate = kinds[0].mostRate(frame) + kinds[1].mostRate(frame);
      return counted * Math.min(time / end, 1) + rate * Math.max(time - end, 0);
    },
    wearOf: (frame, horizon, seed) => tableOf(log, kinds, frame, horizon, streamWord(seed, frame)),
  };
}

function lineCounts({ linesPerPage }: WearLog, snapshot: Snapshot, slot: number): Float32Array {
  return snapshot.counts.subarray(slot * linesPerPage, (slot + 1) * linesPerPage);
}

function tableOf(log: WearLog, kinds: readonly Visits[], frame: number, horizon: number, key: number): FrameWear {
  const { linesPerPage, latest } = log;
  const first = FIRST_STEP * horizon;
  const counted = log.snapshots.filter(
    (snapshot) => snapshot.hostWrites === 0 || snapshot.hostWrites >= first || snapshot === latest,
  );
  const times = counted.map(({ hostWrites }) => hostWrites);
  for (let time = latest.hostWrites; time < LAST_STEP * horizon; times.push(time))
    time = Math.max(STEP_RATIO * time, first);

  const slot = log.slotOf(frame);
  const table = new Float32Array(times.length * linesPerPage);
  const writes = new Float64Array(linesPerPage);
  for (const [step, time] of times.entries()) {
    if (step >= counted.length)
      for (const [index, kind] of kinds.entries())
        kind.addBetween(times[step - 1], time, frame, streamWord(key, index), writes);
    else if (slot !== NONE)
      for (let line = 0; line < linesPerPage; line++) writes[line] = countAt(counted[step], slot * linesPerPage + line);
    for (let line = 0; line < linesPerPage; line++) table[line * times.length + step] = writes[line];
  }
  return new TabledWear(
    times,
    table,
    kinds.map((kind) => kind.meanRate(frame)),
  );
}

/** Straight between the times of a table, and at the lasting rates after the last. */
class TabledWear implements FrameWear {
  constructor(
    private readonly times: readonly number[],
    /** By line and time. */
    private readonly writes: Float32Array,
    private readonly lastingRates: readonly Float64Array[],
  ) {}

  writesBy(line: number, time: number): number {
    const { times } = this;
    let step = times.length - 1;
    while (step > 0 && times[step] > time) step--;
    return this.writes[line * times.length + step] + this.rateAfter(line, step) * (time - times[step]);
  }

  timeOf(line: number, writes: number): number {
    const first = line * this.times.length;
    let step = this.times.length - 1;
    while (step > 0 && this.writes[first + step] >= writes) step--;
    const left = writes - this.writes[first + step];
    return this.times[step] + (left <= 0 ? 0 : left / this.rateAfter(line, step));
  }

  private rateAfter(line: number, step: number): number {
    const { times, writes } = this;
    if (step === times.length - 1) return this.lastingRates.reduce((sum, rates) => sum + rates[line], 0);
    const at = line * times.length + step;
    return (writes[at + 1] - writes[at]) / (times[step + 1] - times[step]);
  }
}
