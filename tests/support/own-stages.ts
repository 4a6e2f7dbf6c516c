import {
  Cause,
  DramTable,
  defineEvents,
  defineLeveler,
  defineSparing,
  LINE_WORDS,
  Machine,
  NONE,
  RemapTable,
  rest,
  Status,
  t,
} from "chalco/firmware";
import { choiceOf } from "../../lab/config/stages/own-stages.js";
import { adoptStage } from "../../lab/rig/stages/guard.js";

export function layersWith(definition, settings) {
  const stages = [adoptStage(definition, "test")];
  return [
    { origin: "test", settings: choiceOf(stages), stages },
    { origin: "test", settings },
  ];
}

/** A leveler that does nothing, but for what `change` gives in place of its methods. */
export const levelerWith = (change, definition = {}) =>
  defineLeveler({
    name: "mine",
    ...definition,
    create: (context, frames, settings) => ({
      boot() {},
      read: (page, line, into) => frames.read(page, line, into),
      write: (page, line, from) => frames.write(page, line, from),
      ...change(context, frames, settings),
    }),
  });

/** Its names would break out of any format that took them as they are. */
export const oddlyNamed = levelerWith((context, frames) => {
  const Event = defineEvents("go\n$finish;", "GO\n$finish;", "<b>");
  const states = ["a */ $end", "a // $end", "state", "1 ü"];
  const rows = states.map((state, index) => t(state, index % 3, states[(index + 1) % 4], rest));
  const machine = new Machine(context, { name: '../m" $end\nendmodule', events: Event, maxSteps: 1, rows });
  const counter = context.monitor.counter("odd $end count");
  return {
    write(page, line, from) {
      counter.add(1);
      machine.run(states.indexOf(machine.state) % 3);
      return frames.write(page, line, from);
    },
  };
});

/** Takes the spares in order. A failed page is found again at boot, so each step can simply be repeated. */
export const plainSpares = defineSparing({
  name: "plain-spares",
  create(context, protection) {
    const { frames, sparePages } = context.settings.layout;
    const map = new RemapTable(context, "spares.map", frames, context.geometry.pages, Cause.sparing);
    const [USED, READ_ONLY] = [0, 1];
    const state = new DramTable(context, "spares.state", 2, Cause.sparing);
    const registers = context.sram.registers("spares", { readOnly: 0 });
    const buffer = context.sram.words("spares.buffer", LINE_WORDS);

    const copy = (from, to) => {
      for (let line = 0; line < context.geometry.linesPerPage; line++) {
        protection.read(from, line, buffer);
        if (protection.write(to, line, buffer) === Status.pageFailed) return false;
      }
      return true;
    };
    const replace = (frame, page) => {
      for (let used = state.get(USED); used < sparePages; used++) {
        const isCopied = copy(page, frames + used);
        context.transaction.stage(state, USED, used + 1);
        if (isCopied) map.stage(frame, frames + used);
        context.transaction.commit();
        protection.release(isCopied ? page : frames + used);
        if (isCopied) return;
      }
      registers.readOnly = 1;
      state.set(READ_ONLY, 1);
    };
    const settle = () => {
      const outer = context.clock.beginChore(Cause.sparing);
      for (let page = protection.failedPage(); page !== NONE && !registers.readOnly; page = protection.failedPage()) {
        const frame = map.indexOf(page);
        if (frame !== NONE) replace(frame, page);
        else {
          if (page === frames + state.get(USED)) state.set(USED, page - frames + 1);
          protection.release(page);
        }
      }
      context.clock.endChore(outer);
    };
    return {
      get isReadOnly() {
        return registers.readOnly === 1;
      },
      boot() {
        map.boot();
        registers.readOnly = state.get(READ_ONLY);
        settle();
      },
      read: (frame, line, into) => protection.read(map.get(frame), line, into),
      write(frame, line, from) {
        if (!registers.readOnly && protection.write(map.get(frame), line, from) === Status.pageFailed) settle();
        return registers.readOnly ? Status.readOnly : Status.ok;
      },
    };
  },
});
