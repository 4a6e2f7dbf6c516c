import type { EmulatedMonitor } from "../../../emulator/monitor.js";
import type { Context } from "../../../firmware/runtime/context.js";
import { CELL_WORDS, NONE } from "../../../hal/geometry.js";
import { Part } from "../../../hal/pcm.js";
import { among, argumentChecker, below, type Check, optional, type Signature, WHOLE, wordsOf } from "./arguments.js";
import type { Guard } from "./guard.js";

const PART = among("a Part", Object.values(Part));

/**
 * The context as a user's stage gets it. The emulator checks ranges for every firmware; this also checks what types
 * cannot, or in JavaScript do not, and would otherwise spoil the figures in silence.
 */
export function checkedContext(guard: Guard): Context {
  const { context } = guard;
  const { causeNames } = context.monitor as EmulatedMonitor;
  const cause: Check = (value) => (below(causeNames.length)(value) ? "a Cause" : undefined);
  const chore: Check = (value) => (value !== NONE && cause(value) ? "what beginChore returned" : undefined);
  const line = { page: WHOLE, line: below(context.geometry.linesPerPage), cells: wordsOf(CELL_WORDS) };
  const timed = { cause, issue: WHOLE };
  const transfer = { region: WHOLE, offset: WHOLE, buffer: wordsOf(), words: WHOLE, ...timed };
  const lane = optional((value) => (value === (Number(value) | 0) ? undefined : "a 32-bit number"));
  const block = { slot: WHOLE, region: WHOLE, block: WHOLE, ...timed, lane };
  const slotLine = { slot: WHOLE, line: line.line, region: WHOLE, offset: WHOLE, ...timed, lane };
  const port = <Name extends keyof Context>(name: Name, calls: Record<string, Signature>): Context[Name] =>
    checkedCalls(name, context[name], calls, guard);
  return {
    ...context,
    pcm: port("pcm", {
      read: { ...line, ...timed },
      program: { ...line, part: PART, ...timed },
      readBack: { ...line, issue: WHOLE },
    }),
    dram: port("dram", { claim: {}, read: transfer, write: { ...transfer, lane } }),
    store: port("store", { save: block, load: block, saveLine: slotLine, loadLine: slotLine }),
    clock: Object.defineProperty(
      port("clock", {
        waitUntil: { cycle: WHOLE },
        spend: { cause, cycles: WHOLE },
        beginChore: { cause },
        endChore: { outer: chore },
        beginOverlap: {},
        nextTurn: { cause: optional(cause), cycles: optional(WHOLE) },
        endOverlap: {},
        scoreboard: { name: () => undefined, entries: WHOLE, use: among("slots or fills", ["slots", "fills"]), cause },
      }),
      "now",
      { get: () => context.clock.now },
    ),
  };
}

/** An object with only the listed calls of `target`, each checked and counted. */
export function checkedCalls<Target>(
  name: string,
  target: Target,
  calls: Record<string, Signature>,
  guard: Guard,
): Target {
  const methods = target as Record<string, (...values: unknown[]) => unknown>;
  const entries = Object.entries(calls).map(([call, signature]) => {
    const check = argumentChecker(`${name}.${call}`, signature);
    const checked = (...values: unknown[]): unknown => {
      check(values);
      return guard.leave(() => methods[call](...values));
    };
    return [call, checked];
  });
  return Object.fromEntries(entries);
}
