import { LINE_BYTES } from "../../../hal/geometry.js";
import type { Config } from "../../config/schema.js";
import { timingOf } from "../../config/timing.js";
import type { StreamClock } from "../stream-clock.js";

const SECONDS_PER_YEAR = 365.25 * 24 * 3600;

export interface WriteRate {
  bytesPerSecond: number;
  /** Where it comes from. */
  basis: "setting" | "timestamps" | "instructions" | "device limit";
}

/** The streams run side by side, and no faster than the device can take their writes. */
export function writeRateOf(lineWritesInPass: number, clocks: readonly StreamClock[], config: Config): WriteRate {
  if (config.wear.writeRate !== "auto") return { bytesPerSecond: config.wear.writeRate, basis: "setting" };
  const { channels, banks, writeCycles, burstCycles } = timingOf(config).pcm;
  const deviceCyclesPerLine = Math.max((writeCycles + burstCycles) / banks, burstCycles) / channels;
  const timed = clocks.filter(({ stream }) => stream.pacing !== "back-to-back");
  const cycles = Math.max(0, ...timed.map((clock) => clock.cycles));
  const longest = timed.find((clock) => clock.cycles === cycles);
  const rateAt = (cyclesPerLine: number): number => (LINE_BYTES * config.clockGHz * 1e9) / cyclesPerLine;
  if (cycles / lineWritesInPass < deviceCyclesPerLine)
    return { bytesPerSecond: rateAt(deviceCyclesPerLine), basis: "device limit" };
  return {
    bytesPerSecond: rateAt(cycles / lineWritesInPass),
    basis: longest?.stream.time ? "timestamps" : "instructions",
  };
}

/** How long the host takes to make that many line writes. */
export function yearsOf(lineWrites: number, { bytesPerSecond }: WriteRate): number {
  return (lineWrites * LINE_BYTES) / bytesPerSecond / SECONDS_PER_YEAR;
}
