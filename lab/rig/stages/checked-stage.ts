import { ControllerHalted } from "../../../emulator/halt.js";
import type { StageKind } from "../../../firmware/definition.js";
import type { Context } from "../../../firmware/runtime/context.js";
import type { Sparing } from "../../../firmware/sparing/sparing.js";
import { LINE_WORDS, type Line } from "../../../firmware/stage.js";
import { copyWords } from "../../../hal/bits.js";
import { Cause } from "../../../hal/causes.js";
import type { Clock } from "../../../hal/clock.js";
import { NONE } from "../../../hal/geometry.js";
import { Status } from "../../../hal/status.js";
import { need } from "../../base/input-error.js";
import { listChoices } from "../../base/units.js";
import { among, below, type Check, show, wordsOf } from "./arguments.js";
import { checkedCalls } from "./checked-hal.js";
import type { Guard } from "./guard.js";

type Methods = Record<string, (...values: unknown[]) => unknown>;

/** The stage below a user's, which refuses addresses that it does not have. */
export function checkedBelow(kind: "leveler" | "sparing", stage: object, guard: Guard): object {
  const { geometry, settings } = guard.context;
  const page = below(kind === "leveler" ? settings.layout.frames : geometry.pages);
  const access = { page, line: below(geometry.linesPerPage), data: wordsOf(LINE_WORDS) };
  const calls = { read: access, write: access };
  if (kind === "sparing") {
    const pageCalls = { failedPage: {}, release: { page }, recycledPage: {}, claim: { page } };
    return checkedCalls("protection", stage, { ...calls, ...pageCalls }, guard);
  }
  return withReadOnlyOf(stage, checkedCalls("frames", stage, calls, guard));
}

/** A user's stage as the one above sees it: each call is guarded, and each answer is one that its kind may give. */
export function checkedStage(kind: StageKind, stage: unknown, guard: Guard, label: string): object {
  const methods = stage as Methods;
  const { clock } = guard.context;
  const entries = Object.entries(answersOf(kind, guard.context)).map(([method, checkAnswer]) => {
    need(typeof methods?.[method] === "function", `${label}: what create returns has no method ${method}`);
    const call = method === "write" ? keepingData(methods) : (...values: unknown[]) => methods[method](...values);
    const checked = (...values: unknown[]): unknown =>
      guard.enter(() => {
        const chore = choreOf(clock);
        const answer = call(...values);
        const expected = checkAnswer(answer);
        if (expected) throw new ControllerHalted(`${method} must return ${expected}, not ${show(answer)}`);
        if (choreOf(clock) !== chore) throw new ControllerHalted(`${method} began a chore and did not end it`);
        return answer;
      });
    return [method, checked];
  });
  if (kind !== "sparing") return Object.fromEntries(entries);
  need(typeof methods.isReadOnly === "boolean", `${label}: what create returns has no boolean isReadOnly`);
  return withReadOnlyOf(methods, Object.fromEntries(entries));
}

/** By method, a check of what it returns. */
export function answersOf(kind: StageKind, context: Context): Record<string, Check> {
  const statuses = (...names: (keyof typeof Status)[]): Check =>
    among(
      listChoices(names.map((name) => `Status.${name}`)),
      names.map((name) => Status[name]),
    );
  const nothing: Check = (answer) => (answer instanceof Promise ? "at once" : undefined);
  const page: Check = (answer) =>
    answer === NONE || !below(context.geometry.pages)(answer) ? undefined : "a page or NONE";
  const common = { boot: nothing, read: statuses("ok", "uncorrectable") };
  if (kind !== "scheme") {
    const mayLoseFrames = kind === "sparing" && context.settings.hostYieldsFrames;
    return { ...common, write: mayLoseFrames ? statuses("ok", "readOnly", "frameLost") : statuses("ok", "readOnly") };
  }
  const write = statuses("ok", "pageWanted", "pageFailed");
  return { ...common, write, failedPage: page, release: nothing, recycledPage: page, claim: nothing };
}

function keepingData(stage: Methods): Methods[string] {
  const given = new Int32Array(LINE_WORDS);
  return (page, line, from, continues) => {
    copyWords(from as Line, 0, given, 0, LINE_WORDS);
    const status = stage.write(page, line, from, continues);
    for (let word = 0; word < LINE_WORDS; word++) {
      if (given[word] !== (from as Line)[word]) throw new ControllerHalted("write changed the line that it was given");
    }
    return status;
  };
}

function choreOf(clock: Clock): number {
  const chore = clock.beginChore(Cause.boot);
  clock.endChore(chore);
  return chore;
}

function withReadOnlyOf(sparing: object, calls: object): object {
  return Object.defineProperty(calls, "isReadOnly", { get: () => (sparing as Sparing).isReadOnly });
}
