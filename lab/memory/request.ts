import type { Access } from "../../emulator/timing/access.js";
import { NEVER } from "../../emulator/timing/events.js";
import { streamWord } from "../../hal/bits.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import type { Status } from "../../hal/status.js";
import { formatSize, GiB, listChoices } from "../base/units.js";
import type { Config } from "../config/schema.js";
import type { OpenRequest } from "../engine/cuts.js";
import type { LineWalk } from "../traces/line-walk.js";
import { checkBytes, checkRange, checkWhole, refuse } from "./given.js";
import type { Submission } from "./interface.js";
import type { Patch } from "./poked-bytes.js";

const FIELDS = ["id", "cycle", "address", "write", "data", "length", "mask"];
const MOST_LENGTH = GiB;

function noteArrival({ request, arrival }: Access): void {
  (request as Request).arrival = arrival;
}

/** A submission that has been checked, until its completion is handed out. */
export class Request implements OpenRequest {
  readonly id: number;
  readonly isWrite: boolean;
  readonly address: number;
  readonly length: number;
  /** What a write brings, or what a read has got. */
  data: Uint8Array | undefined;
  mask: Uint8Array | undefined;
  /** The poked bytes that a read has met. */
  patch: Patch | undefined = undefined;

  /** Counts the requests that were taken. */
  tag = 0;
  arrival = NEVER;
  completion = NEVER;
  status: Status | undefined = undefined;
  wasWrong = false;
  onTaken: ((access: Access) => void) | undefined = noteArrival;

  constructor(
    given: Submission,
    config: Config,
    /** All requests share it, since the firmware serves one at a time. */
    private readonly lines: LineWalk,
  ) {
    if (typeof given !== "object" || given === null)
      refuse("a request must be an object such as { id: 1, cycle: 0, address: 4096 }", given);
    for (const field in given)
      if (!FIELDS.includes(field)) refuse(`a request's field must be ${listChoices(FIELDS)}`, field);
    const { id, address, write = false, data, mask, length } = given;
    checkWhole("id", id);
    checkWhole("address", address);
    if (typeof write !== "boolean") refuse("write must be true or false", write);
    if (data !== undefined || mask !== undefined) {
      checkBytes(data, mask);
      if (!write) refuse("only a write has data, so write must be true", write);
      if (length !== undefined && length !== data.length)
        refuse(`length must be that of the data, ${data.length}`, length);
    }
    this.id = id;
    this.isWrite = write;
    const stated = data === undefined ? length : data.length;
    this.address = stated === undefined ? address - (address % LINE_BYTES) : address;
    this.length = stated === undefined ? LINE_BYTES : stated;
    this.data = data;
    this.mask = mask;
    checkRange(this.address, this.length, config);
    if (this.length > MOST_LENGTH) refuse(`length must be at most ${formatSize(MOST_LENGTH)}`, this.length);
  }

  /** The host may use its own buffers again, while a power cut may have the request made again. */
  copyBytes(): void {
    // A Buffer's `slice` would not copy.
    this.data &&= new Uint8Array(this.data);
    this.mask &&= new Uint8Array(this.mask);
  }

  /** A later write has completed first. If a cut has this one made again, it must not bring the older bytes back. */
  yieldTo(later: Request): void {
    const [[laterFrom, laterEnd], [ownFrom, ownEnd]] = [later.span, this.span];
    if (laterFrom >= ownEnd || ownFrom >= laterEnd || !(this.data || later.data)) return;
    // From here on it leaves the rest of its lines as they are, and any bytes serve for its own.
    this.data ??= Uint8Array.from({ length: this.length }, (_, at) => streamWord(this.tag, at));
    if (!later.data) this.mask ??= new Uint8Array(this.length).fill(1);
    const end = Math.min(laterEnd, this.address + this.length);
    for (let at = Math.max(laterFrom, this.address); at < end; at++) {
      if (!later.data) (this.mask as Uint8Array)[at - this.address] = 0;
      else if (later.mask?.[at - laterFrom] !== 0) this.data[at - this.address] = later.data[at - laterFrom];
    }
  }

  /** The bytes that a write reaches. One with no data fills whole lines. */
  private get span(): [from: number, end: number] {
    const { address, length } = this;
    if (this.data || length === 0) return [address, address + length];
    return [address - (address % LINE_BYTES), LINE_BYTES * Math.ceil((address + length) / LINE_BYTES)];
  }

  walk(): LineWalk {
    const { lines, isWrite } = this;
    if (!isWrite) this.data ??= new Uint8Array(this.length);
    lines.start(this.address, this.length, 0, 0);
    lines.data = isWrite ? this.data : undefined;
    lines.mask = this.mask;
    lines.destination = isWrite ? undefined : this.data;
    return lines;
  }
}
