import fc from "fast-check";
import { expect, test } from "vitest";
import { TapePlayer } from "../../emulator/timing/tape/player.js";
import { TapeRecorder } from "../../emulator/timing/tape/recorder.js";
import { MOST_CAUSES } from "../../hal/causes.js";
import { NONE } from "../../hal/geometry.js";

const small = fc.nat(2 ** 30);
const any = fc.oneof(small, fc.maxSafeNat());
const cause = fc.nat(MOST_CAUSES - 1);
const lane = fc.option(fc.oneof(any, fc.constant(NONE)), { nil: undefined });
const BOARDS = [{ number: 0 }, { number: 1 }];
const board = fc.constantFrom(...BOARDS);
const transfer = fc
  .record({ dramAddress: any, storeAddress: any, lines: small, cycles: any, cause, issue: any, idleEnd: any, lane })
  .map((fields) => ({ ...fields }));

const ARGUMENTS = {
  request: [fc.boolean(), fc.double({ min: 0, max: 1e18, noNaN: true }), any],
  nextLine: [],
  spend: [cause, any, any],
  endChore: [],
  beginOverlap: [any],
  nextTurn: [cause, any, any],
  endOverlap: [any],
  pcmRead: [small, small, cause, any, any],
  pcmWrite: [small, small, cause, any],
  endWriteEarly: [],
  pcmReadBack: [small, small, any, any],
  dramRead: [any, small, cause, any, any],
  dramWrite: [any, small, cause, any, lane],
  save: [transfer],
  load: [transfer],
  await: [board, small, any],
  release: [board, small, any],
};
const call = fc.oneof(
  ...Object.entries(ARGUMENTS).map(([name, values]) =>
    fc.tuple(fc.constant(name), fc.oneof(fc.constant(NONE), cause), ...values),
  ),
);

test("a tape of short blocks gives back every call with its chore, also with numbers that no word holds", () => {
  const property = fc.property(fc.array(call, { maxLength: 60, size: "max" }), any, (calls, note) => {
    const blocks = [];
    const addBlock = () => {
      const words = new Int32Array(40);
      return blocks[blocks.push({ words, doubles: new Float64Array(words.buffer) }) - 1];
    };
    const source = { chore: NONE };
    const recorder = new TapeRecorder(source, addBlock(), addBlock);
    for (const [name, chore, ...values] of calls) {
      source.chore = chore;
      recorder[name](...values);
    }
    recorder.end(note);

    const heard = [];
    const hear =
      (_, name) =>
      (...values) =>
        heard.push([name === "begin" ? "request" : name, clock.chore, ...values]);
    const listener = new Proxy({}, { get: hear });
    const clock = { chore: NONE, timing: { flow: listener, devices: listener, boards: listener } };
    const player = new TapePlayer(clock, BOARDS, listener);
    expect(blocks.map((block) => player.play(block))).toEqual(blocks.map((block) => block !== blocks.at(-1)));
    expect(heard).toEqual([...calls, ["end", expect.anything(), note]]);
  });
  fc.assert(property, { seed: 1 });
});
