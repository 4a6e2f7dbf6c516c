import type { RecordCursor } from "./record-cursor.js";
import type { RequestBatch } from "./source.js";

/** What the first records come to, when they are read in some way. */
export interface Evidence {
  readonly lines: readonly string[];
  readonly hasWrites: boolean;
  /** As it is written. Zero for cycles, and if there is none. */
  readonly firstTime: number;
  readonly devices: readonly string[];
  /** By request. */
  readonly addresses: readonly number[];
  readonly sizes: readonly number[];
  readonly times: readonly number[];
}

/** Decides between formats that fit equally many records. */
export const Likelihood = { ruledOut: -3, implausible: -2, unlikely: -1, possible: 0, likely: 1 } as const;

/** From so many records on, a pattern is no chance. */
export const DECISIVE_RECORDS = 8;

export function evidenceOf(lines: readonly string[], cursor: RecordCursor, batch: RequestBatch): Evidence {
  const { count } = batch;
  return {
    lines,
    hasWrites: batch.isWrite.subarray(0, count).includes(1),
    firstTime: cursor.firstTimeAsWritten,
    devices: batch.devices.names,
    addresses: Array.from(batch.address.subarray(0, count)),
    sizes: Array.from(batch.size.subarray(0, count)),
    times: Array.from(batch.time.subarray(0, count)),
  };
}

export function most(values: readonly number[], holds: (value: number) => boolean): boolean {
  return 2 * values.filter(holds).length > values.length;
}

export function hasWholeSectors(sizes: readonly number[]): boolean {
  return most(sizes, (size) => size > 0 && size % 512 === 0);
}

export function mostArePowersOfTwo(sizes: readonly number[]): boolean {
  return most(sizes, (size) => size > 0 && (size & (size - 1)) === 0);
}

/** Whether times go down as readily as up, which gaps do. A clock's times get somewhere, even if they are out of order. */
export function haveNoTrend(times: readonly number[]): boolean {
  const steps = times.slice(1).map((time, index) => time - times[index]);
  const sum = (values: number[]): number => values.reduce((total, value) => total + Math.abs(value), 0);
  const back = steps.filter((step) => step < 0);
  // One long pause at the end is no trend.
  const forward = steps.filter((step) => step > 0).sort((one, other) => other - one);
  const progress = sum(forward.slice(times.length < DECISIVE_RECORDS ? 0 : 1));
  const oftenFall = back.length > 0 && back.length >= 0.15 * steps.length && sum(back) >= 0.7 * progress;
  return oftenFall && !areSeveralClocks(times);
}

/** Whether the times are those of cores that share a log, each with a clock of its own. */
function areSeveralClocks(times: readonly number[]): boolean {
  const ticks = times.filter((time, index) => time !== times[index - 1]);
  const clocks: number[] = [];
  for (const time of ticks) {
    const behind = clocks.findIndex((latest) => latest < time);
    clocks[behind < 0 ? clocks.length : behind] = time;
  }
  if (clocks.length * DECISIVE_RECORDS <= ticks.length) return true;
  // Many cores have too few records each for that, unless they take turns.
  const takeTurns = (cores: number): boolean => ticks.slice(cores).every((time, index) => time > ticks[index]);
  return clocks.length <= ticks.length - 2 * DECISIVE_RECORDS && takeTurns(clocks.length);
}

export function meanGapOf(times: readonly number[]): number {
  return (Math.max(...times) - Math.min(...times)) / Math.max(times.length - 1, 1);
}
