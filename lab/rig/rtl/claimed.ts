import type { Context } from "../../../firmware/runtime/context.js";
import type { Machine } from "../../../firmware/runtime/machine.js";
import type { Cause } from "../../../hal/causes.js";
import type { Scoreboard } from "../../../hal/clock.js";
import type { Region } from "../../../hal/dram.js";
import type { Counter, PageState } from "../../../hal/monitor.js";

/** What a unit of the firmware has claimed, in order. A design names each by its place in a list. */
export class Claimed {
  readonly regions: { name: string; region: Region; words: number }[] = [];
  readonly boards: { name: string; board: Scoreboard }[] = [];
  readonly counters: { name: string; counter: Counter }[] = [];
  readonly pageStates: { name: string; state: PageState }[] = [];
  /** Its own causes of latency. */
  readonly causes: { name: string; cause: Cause }[] = [];
  readonly machines: Machine[] = [];

  /** The same context, but that the claims made from it are noted here. The unit's machines are in no other list. */
  watch(context: Context): Context {
    const { dram, clock, monitor } = context;
    const noteCounter = (name: string, counter: Counter): Counter => note(this.counters, { name, counter }).counter;
    return {
      ...context,
      machines: this.machines,
      dram: overriding(dram, {
        claim: (name, words, shape) =>
          note(this.regions, { name, words, region: dram.claim(name, words, shape) }).region,
      }),
      clock: overriding(clock, {
        scoreboard: (name, ...rest) => note(this.boards, { name, board: clock.scoreboard(name, ...rest) }).board,
      }),
      monitor: overriding(monitor, {
        counter: (name) => noteCounter(name, monitor.counter(name)),
        hostCounter: (name) => noteCounter(name, monitor.hostCounter(name)),
        pageState: (name) => note(this.pageStates, { name, state: monitor.pageState(name) }).state,
        cause: (name) => note(this.causes, { name, cause: monitor.cause(name) }).cause,
      }),
    };
  }
}

/** A name that is claimed twice is one thing. */
function note<Claim extends { name: string }>(claims: Claim[], claim: Claim): Claim {
  if (!claims.some(({ name }) => name === claim.name)) claims.push(claim);
  return claim;
}

/** An object like a class's instance, with some of its methods replaced. Its fields stay those of the instance. */
export function overriding<Port extends object>(port: Port, replaced: Partial<Port>): Port {
  const names = [port, Object.getPrototypeOf(port)].flatMap((each) => Object.getOwnPropertyNames(each));
  const kept = names.filter((name) => !(name in Object.prototype || name in replaced)) as (keyof Port)[];
  const members = kept.map((name) => {
    const value = port[name];
    return [name, typeof value === "function" ? { value: value.bind(port) } : { get: () => port[name] }];
  });
  return Object.defineProperties({ ...replaced }, Object.fromEntries(members)) as Port;
}
