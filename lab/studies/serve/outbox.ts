import type { Memory } from "../../memory/interface.js";
import type { Dialogue } from "../definition.js";
import {
  Answer,
  At,
  Flag,
  GREETING_BYTES,
  HEADER_BYTES,
  MOST_LENGTH,
  PROTOCOL_NAME,
  PROTOCOL_VERSION,
  setWide,
} from "./records.js";

const FACTS_BYTES = 28;

/** Gathers the server's records, so that a whole answer is mostly one write. */
export class Outbox {
  private readonly bytes = new Uint8Array(HEADER_BYTES + MOST_LENGTH);
  private readonly view = new DataView(this.bytes.buffer);
  private end = 0;

  constructor(private readonly dialogue: Dialogue) {}

  greet(): void {
    this.bytes.set(Buffer.from(PROTOCOL_NAME));
    this.view.setUint16(PROTOCOL_NAME.length, PROTOCOL_VERSION, true);
    this.end = GREETING_BYTES;
    this.flush();
  }

  tellFacts({ facts, config }: Memory): void {
    const data = Buffer.alloc(FACTS_BYTES);
    data.writeBigUInt64LE(BigInt(facts.capacity), 0);
    data.writeDoubleLE(facts.clockGHz, 8);
    data.writeUInt32LE(facts.readQueue, 16);
    data.writeUInt32LE(facts.writeQueue, 20);
    data.writeUInt32LE(config.pcm.busBits, 24);
    this.put(Answer.facts, 0, 0, 0, data);
    this.flush();
  }

  put(kind: number, status: number, id: number, cycle: number, data?: Uint8Array, address = 0): void {
    const length = data?.length ?? 0;
    if (this.end + HEADER_BYTES + length > this.bytes.length) this.flush();
    const { view, end } = this;
    view.setUint8(end + At.kind, kind);
    view.setUint8(end + At.flags, data ? Flag.hasData : 0);
    view.setUint8(end + At.status, status);
    view.setUint8(end + At.reserved, 0);
    view.setUint32(end + At.length, length, true);
    setWide(view, end + At.id, id);
    setWide(view, end + At.cycle, cycle);
    setWide(view, end + At.address, address);
    if (data) this.bytes.set(data, end + HEADER_BYTES);
    this.end += HEADER_BYTES + length;
  }

  putText(kind: number, id: number, text: string): void {
    this.put(kind, 0, id, 0, Buffer.from(text).subarray(0, MOST_LENGTH));
  }

  /** Ends an answer. */
  tellReady(now: number, nextCycle: number): void {
    this.put(Answer.ready, 0, 0, now, undefined, nextCycle);
    this.flush();
  }

  flush(): void {
    const { end } = this;
    this.end = 0;
    this.dialogue.write(this.bytes, end);
  }
}
