import { InputError, need } from "../../base/input-error.js";
import type { Dialogue } from "../definition.js";
import {
  At,
  Command,
  Flag,
  GREETING_BYTES,
  getCycle,
  getWide,
  HEADER_BYTES,
  MOST_LENGTH,
  PROTOCOL_NAME,
  type Received,
} from "./records.js";

const { hasData, hasMask, wantsData } = Flag;

/** By kind, the values that a record's flags may have. */
const FLAGS_OF: Readonly<Record<number, readonly number[]>> = {
  [Command.read]: [0, wantsData],
  [Command.write]: [0, hasData, hasData | hasMask],
  [Command.advance]: [0],
  [Command.peek]: [0],
  [Command.poke]: [hasData, hasData | hasMask],
  [Command.inject]: [hasData],
  [Command.cut]: [0],
  [Command.finish]: [0],
};

/** Takes the host's stream apart. It judges a header before it waits for the bytes that this announces. */
export class Inbox {
  private readonly bytes = new Uint8Array(HEADER_BYTES + 2 * MOST_LENGTH);
  private readonly view = new DataView(this.bytes.buffer);
  private start = 0;
  private end = 0;
  private taken = 0;

  constructor(private readonly dialogue: Dialogue) {}

  /** Returns the version that the host speaks. */
  takeGreeting(): number {
    for (let at = 0; at < GREETING_BYTES; at++) {
      need(this.gather(at + 1), "the input ended before a host had greeted; a host starts this command itself");
      const isRight = at >= PROTOCOL_NAME.length || this.bytes[at] === PROTOCOL_NAME.charCodeAt(at);
      need(isRight, `the input is not chalco's protocol, which begins with "${PROTOCOL_NAME}"`);
    }
    this.start = GREETING_BYTES;
    return this.view.getUint16(PROTOCOL_NAME.length, true);
  }

  take(): Received {
    const { view } = this;
    this.taken++;
    if (!this.gather(HEADER_BYTES)) {
      if (this.start === this.end) throw new InputError("the host left without finishing");
      this.fail("is cut short");
    }
    const kind = view.getUint8(this.start + At.kind);
    const flags = view.getUint8(this.start + At.flags);
    const length = view.getUint32(this.start + At.length, true);
    const allowed = FLAGS_OF[kind];
    if (allowed === undefined) this.fail(`is malformed: no command is of kind ${kind}`);
    if (!allowed.includes(flags)) this.fail(`is malformed: one of kind ${kind} cannot have the flags ${flags}`);
    if (view.getUint16(this.start + At.status) !== 0) this.fail("is malformed: its bytes 2 and 3 must be 0");
    if (length > MOST_LENGTH) this.fail(`is oversized: its length is ${length}, and the most is ${MOST_LENGTH}`);
    const size = HEADER_BYTES + (flags & hasData ? length : 0) + (flags & hasMask ? length : 0);
    if (!this.gather(size)) this.fail("is cut short");

    const { start, bytes } = this;
    const body = start + HEADER_BYTES;
    this.start += size;
    return {
      kind,
      wantsData: (flags & wantsData) !== 0,
      length,
      id: getWide(view, start + At.id),
      cycle: getCycle(view, start + At.cycle),
      address: getWide(view, start + At.address),
      data: flags & hasData ? bytes.subarray(body, body + length) : undefined,
      mask: flags & hasMask ? bytes.subarray(body + length, body + 2 * length) : undefined,
    };
  }

  /** Waits until so many bytes are there. Returns false if the stream ends first. */
  private gather(count: number): boolean {
    if (this.end - this.start >= count) return true;
    if (this.start < this.end) this.bytes.copyWithin(0, this.start, this.end);
    this.end -= this.start;
    this.start = 0;
    while (this.end < count) {
      const more = this.dialogue.read(this.bytes, this.end);
      if (more === 0) return false;
      this.end += more;
    }
    return true;
  }

  private fail(problem: string): never {
    throw new InputError(`the host's record ${this.taken} ${problem}`);
  }
}
