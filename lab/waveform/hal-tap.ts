import type { EmulatedMonitor } from "../../emulator/monitor.js";
import { Cause } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";
import type { Hal } from "../../hal/hal.js";
import type { Counter } from "../../hal/monitor.js";

/** By command, the place of the cycle of issue among its arguments. */
const ISSUE_PLACES = {
  pcmRead: 4,
  pcmProgram: 5,
  pcmReadBack: 3,
  dramRead: 5,
  dramWrite: 5,
  storeSave: 4,
  storeLoad: 4,
  storeSaveLine: 5,
  storeLoadLine: 5,
};
export type HalCommand = keyof typeof ISSUE_PLACES;
export const HAL_COMMANDS = Object.keys(ISSUE_PLACES);

export interface HalListener {
  /** `address` is a page and a line, a region and an offset, or a slot and a block or its line. */
  command(name: HalCommand, address: readonly [number, number], cause: Cause, issue: Cycle): void;
  transition(machine: string, row: number): void;
  count(counter: string, amount: number): void;
}

/** The same HAL, which also tells a listener of all that the firmware does with it. */
export function tapHal(hal: Hal, listener: HalListener): Hal {
  const { pcm, dram, store, monitor } = hal;
  const counter = (name: string, real: Counter): Counter => ({
    add(amount) {
      listener.count(name, amount);
      real.add(amount);
    },
  });
  const tapped =
    <Values extends unknown[], Result>(name: HalCommand, call: (...values: Values) => Result) =>
    (...values: Values): Result => {
      // A lane may follow the cycle of issue.
      const issueAt = ISSUE_PLACES[name];
      const cause = name === "pcmReadBack" ? Cause.verify : (values[issueAt - 1] as Cause);
      const address = [values[0], values[name === "storeSave" || name === "storeLoad" ? 2 : 1]] as [number, number];
      listener.command(name, address, cause, values[issueAt] as Cycle);
      return call(...values);
    };
  return {
    ...hal,
    pcm: {
      read: tapped("pcmRead", pcm.read.bind(pcm)),
      program: tapped("pcmProgram", pcm.program.bind(pcm)),
      readBack: tapped("pcmReadBack", pcm.readBack.bind(pcm)),
    },
    dram: {
      claim: dram.claim.bind(dram),
      read: tapped("dramRead", dram.read.bind(dram)),
      write: tapped("dramWrite", dram.write.bind(dram)),
    },
    store: {
      save: tapped("storeSave", store.save.bind(store)),
      load: tapped("storeLoad", store.load.bind(store)),
      saveLine: tapped("storeSaveLine", store.saveLine.bind(store)),
      loadLine: tapped("storeLoadLine", store.loadLine.bind(store)),
    },
    monitor: {
      // The checks around a user's stage ask which causes there are.
      ...{ causeNames: (monitor as EmulatedMonitor).causeNames },
      counter: (name) => counter(name, monitor.counter(name)),
      hostCounter: (name) => counter(name, monitor.hostCounter(name)),
      transitionLog(machine, rows) {
        const log = monitor.transitionLog(machine, rows);
        return {
          took(row) {
            listener.transition(machine, row);
            log.took(row);
          },
        };
      },
      cause: monitor.cause.bind(monitor),
      pageState: monitor.pageState.bind(monitor),
      declareLoop: monitor.declareLoop.bind(monitor),
      halt: monitor.halt.bind(monitor),
    },
  };
}
