import type { EmulatedMonitor } from "../../../emulator/monitor.js";
import { Cause } from "../../../hal/causes.js";
import type { Cycle } from "../../../hal/clock.js";
import type { Hal } from "../../../hal/hal.js";
import type { Counter } from "../../../hal/monitor.js";
import type { Part } from "../../../hal/pcm.js";

/** A device call. Its buffers are the firmware's own, and so good only for the moment. */
export interface HalCall {
  readonly name: HalCommand;
  /** A page and a line, a region and an offset, or a slot and a block or its line. */
  readonly address: readonly [number, number];
  readonly cause: Cause;
  readonly issue: Cycle;
  readonly sent?: Int32Array;
  /** The length of a transfer of the DRAM. */
  readonly words?: number;
  readonly part?: Part;
}

/** By command, the places of its arguments. The cause comes just before the cycle of issue. */
const PLACES = {
  pcmRead: { issue: 4, received: 2 },
  pcmProgram: { issue: 5, sent: 2, part: 3 },
  pcmReadBack: { issue: 3, received: 2 },
  dramRead: { issue: 5, received: 2, words: 3 },
  dramWrite: { issue: 5, sent: 2, words: 3 },
  storeSave: { issue: 4, block: 2 },
  storeLoad: { issue: 4, block: 2 },
  storeSaveLine: { issue: 5 },
  storeLoadLine: { issue: 5 },
};
type Places = { issue: number } & Partial<Record<"received" | "sent" | "part" | "words" | "block", number>>;
type HalCommand = keyof typeof PLACES;
export const HAL_COMMANDS = Object.keys(PLACES);

export interface HalListener {
  issued(call: HalCall): void;
  /** A read has filled its buffer, though no time has passed for it yet. */
  returned(call: HalCall, received: Int32Array): void;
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
      const { received }: Places = PLACES[name];
      const described = callOf(name, values);
      listener.issued(described);
      const result = call(...values);
      if (received) listener.returned(described, values[received] as Int32Array);
      return result;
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

function callOf(name: HalCommand, values: readonly unknown[]): HalCall {
  const { issue, sent, part, words, block = 1 }: Places = PLACES[name];
  const at = <Value>(place: number | undefined) => (place === undefined ? undefined : values[place]) as Value;
  return {
    name,
    address: [at(0), at(block)],
    cause: name === "pcmReadBack" ? Cause.verify : at(issue - 1),
    issue: at(issue),
    sent: at(sent),
    words: at(words),
    part: at(part),
  };
}
