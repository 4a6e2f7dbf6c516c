import type { Access } from "../../../emulator/timing/access.js";
import { NEVER } from "../../../emulator/timing/events.js";
import { DATA_WORDS, NONE } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import { Status } from "../../../hal/status.js";
import { hostStatus } from "../host-status.js";
import type { HostLine } from "./leveler-tap.js";
import type { Recorder } from "./recorder.js";
import type { Change } from "./timeline.js";
import { COUNT_BITS, textBits, vectorOf, type Widths, WORD_BITS } from "./widths.js";

const DATA_BITS = DATA_WORDS * WORD_BITS;
/** All ones stands for no status. */
const STATUS_BITS = bitsFor(Object.keys(Status).length + 1);
const STATUS_NAME_BITS = textBits(Object.values(Status).map(hostStatus));
/** For a boot that is no part of a request. */
const BOOT_SCOPE = "boot";

interface OpenRequest {
  readonly slot: number;
  readonly isWrite: boolean;
  /** Of the lines that the firmware has answered since the last power cut. */
  status: Status | undefined;
}

/** Requests overlap in time, so each has the signals of a slot to itself: the first slot that is free. */
export class RequestSlots {
  /** By slot, the cycle at which its request completed, or infinity until that is known. */
  private readonly busyUntil: number[] = [];
  private readonly open = new Map<Access, OpenRequest>();
  /** A trace's addresses may lie beyond the capacity, and its requests may be longer than a line. */
  private readonly widest: { address: number; bytes: number };

  constructor(
    private readonly recorder: Recorder,
    private readonly widths: Widths,
  ) {
    this.widest = { address: widths.address, bytes: widths.bytes };
  }

  /** The scope of the request that the firmware is serving. */
  get currentScope(): string {
    const { current } = this;
    return current ? scopeOf(current.slot) : BOOT_SCOPE;
  }

  begin(access: Access, address: number, bytes: number): void {
    const { busyUntil } = this;
    const { tag, arrival, kind } = access;
    const free = busyUntil.findIndex((cycle) => cycle < arrival);
    const slot = free < 0 ? busyUntil.length : free;
    busyUntil[slot] = NEVER;
    this.open.set(access, { slot, isWrite: kind === "write", status: undefined });
    this.recorder.timeline.add(
      arrival,
      [this.signal(slot, "busy", 1), 1],
      [this.signal(slot, "index", COUNT_BITS), tag],
      [this.signal(slot, "write", 1), Number(kind === "write")],
      this.widened(slot, "address", address),
      this.widened(slot, "bytes", bytes),
      ...this.statusChanges(slot, NONE, "pending"),
    );
  }

  asked({ isWrite, page, line, data }: HostLine): void {
    const { current } = this;
    if (!current || !isWrite) return;
    this.recorder.addNow(...this.lineChanges(current.slot, "write", page, line, data));
  }

  answered({ isWrite, page, line, data }: HostLine, status: Status): void {
    const { current } = this;
    if (!current) return;
    // A write of part of a line reads it first, and the host hears nothing of that.
    if (isWrite === current.isWrite && (current.status ?? Status.ok) === Status.ok) current.status = status;
    if (isWrite) return;
    const isDamaged: Change = [this.signal(current.slot, "read_damaged", 1), Number(status !== Status.ok)];
    this.recorder.addAt(NEVER, ...this.lineChanges(current.slot, "read", page, line, data), isDamaged);
  }

  /** The power has failed, and with it the answers that were on their way. Returns the scopes that were at work. */
  interrupt(): Set<string> {
    const requests = [...this.open.values()];
    for (const request of requests) request.status = undefined;
    return new Set([...requests.map(({ slot }) => scopeOf(slot)), this.currentScope]);
  }

  complete(access: Access): void {
    const request = this.open.get(access);
    if (!request) return;
    const { slot, status } = request;
    this.open.delete(access);
    this.busyUntil[slot] = access.completion;
    this.recorder.timeline.add(
      access.completion,
      [this.signal(slot, "busy", 1), 0],
      ...this.statusChanges(slot, status ?? NONE, status === undefined ? "power-cut" : hostStatus(status)),
    );
  }

  private get current(): OpenRequest | undefined {
    return this.open.get(this.recorder.emulator.clock.access);
  }

  private lineChanges(slot: number, kind: string, page: number, line: number, data: Int32Array): Change[] {
    return [
      [this.signal(slot, `${kind}_page`, this.widths.hostPage), page],
      [this.signal(slot, `${kind}_line`, this.widths.line), line],
      [this.signal(slot, `${kind}_data`, DATA_BITS), vectorOf(data, DATA_WORDS)],
    ];
  }

  private statusChanges(slot: number, status: number, name: string): Change[] {
    return [
      [this.signal(slot, "status", STATUS_BITS), status],
      [this.signal(slot, "status_name", STATUS_NAME_BITS), name],
    ];
  }

  /** Widths are declared when the run ends, so they can still grow, in all slots alike. */
  private widened(slot: number, name: "address" | "bytes", value: number): Change {
    const bits = value.toString(2).length;
    if (bits > this.widest[name]) {
      this.widest[name] = bits;
      for (const each of this.busyUntil.keys()) this.signal(each, name, bits).bits = bits;
    }
    return [this.signal(slot, name, this.widest[name]), value];
  }

  private signal(slot: number, name: string, bits: number) {
    return this.recorder.timeline.signal(`${scopeOf(slot)}.${name}`, bits);
  }
}

function scopeOf(slot: number): string {
  return `requests.slot${slot}`;
}
