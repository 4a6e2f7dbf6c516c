import { PowerCut } from "../../emulator/power.js";
import { Status } from "../../hal/status.js";

/**
 * Gives a timed bench its writes back to back, each a page, a line and maybe data, and cuts the power so many cycles
 * after the first. Leaves the shadow allowing exactly what was acknowledged or in flight, and the controller booted.
 * Returns how many writes were in flight, or undefined if all was over before the cut.
 */
export function cutWrites(bench, writes, cycles, tearSeed) {
  const { emulator } = bench.rig;
  const inFlight = new Map();
  emulator.drain();
  emulator.clock.observer = {
    completed({ tag }) {
      if (!inFlight.has(tag)) return;
      const { page, line, data, status } = inFlight.get(tag);
      bench.allow(page, line, status === Status.ok ? [data] : [...bench.allowed(page, line), data]);
      inFlight.delete(tag);
    },
  };
  emulator.power.cutAfterCycles(cycles, tearSeed);
  try {
    for (const [tag, [page, line, data = bench.randomData()]] of writes.entries()) {
      emulator.beginAccess("write", tag, 0);
      const write = { page, line, data, status: undefined };
      inFlight.set(tag, write);
      write.status = bench.rig.controller.leveler.write(page, line, Int32Array.of(...data, 0), false);
      emulator.endAccess();
    }
    emulator.drain();
    return undefined;
  } catch (error) {
    if (!(error instanceof PowerCut)) throw error;
  }
  emulator.clock.observer = undefined;
  for (const { page, line, data } of inFlight.values()) bench.allow(page, line, [...bench.allowed(page, line), data]);
  bench.rig.reboot();
  emulator.drain();
  return inFlight.size;
}
