import type { Served } from "../../engine/served.js";
import type { Rig } from "../../rig/rig.js";
import type { RequestStream } from "../../traces/source.js";
import type { PlayOptions } from "./play-options.js";
import { Simulation } from "./simulation.js";
import { TapedSimulation } from "./taped-simulation.js";

/** Plays streams, each as a core of its own, through a rig. Both ways of doing that give the same result. */
export function play(rig: Rig, streams: readonly RequestStream[], options: PlayOptions): Promise<Served> {
  return needsTimeAtOnce(rig, streams, options)
    ? new Simulation(rig, streams, options).play()
    : new TapedSimulation(rig, streams[0], options).play();
}

/** Whether time can change what the firmware is asked or finds, or something watches the two together. */
function needsTimeAtOnce({ config, emulator }: Rig, streams: readonly RequestStream[], options: PlayOptions): boolean {
  const timeFeedsBack =
    streams.length > 1 || config.os.model !== "none" || emulator.pcm.interruptions || options.faults;
  return Boolean(timeFeedsBack || options.accesses || options.waveform || emulator.probes.log);
}
