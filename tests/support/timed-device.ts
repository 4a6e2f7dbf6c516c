import { Bench } from "./bench.js";

/** A timed bench, on the bare device unless told otherwise, that keeps each request's timing in order of issue. */
export function timedDevice(settings = {}) {
  return watchTimings(new Bench({ scheme: "none", ...settings }, {}));
}

/** The same from now on, for a timed bench that is idle. */
export function watchTimings(bench) {
  const { emulator } = bench.rig;
  const timings = [];
  const arrivals = [];
  emulator.clock.observer = {
    completed(access) {
      bench.noteTiming(access);
      timings[access.tag] = bench.lastTiming;
    },
  };
  const begin = emulator.beginAccess.bind(emulator);
  emulator.beginAccess = (kind, _, ready) => {
    arrivals.push(begin(kind, arrivals.length, ready));
    return arrivals.at(-1);
  };
  const finish = () => {
    emulator.drain();
    return timings;
  };
  return { bench, emulator, arrivals, finish, latencies: () => finish().map(({ total }) => total) };
}
