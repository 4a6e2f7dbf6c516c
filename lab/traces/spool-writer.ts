import { setImmediate } from "node:timers/promises";
import { inspect, types } from "node:util";
import { InputError, need } from "../base/input-error.js";
import type { TemporaryFile } from "../base/io/temporary.js";
import { formatNumber, formatSize, GiB, listChoices } from "../base/units.js";
import { Field, FULL_BLOCK_BYTES, Kind, LENGTH_BYTES, MOST_BLOCK_BYTES, MOST_DATA_BYTES, type Spool } from "./spool.js";

const FIELDS = ["address", "write", "length", "data", "cycle"];
const MOST_LENGTH = GiB;
const MOST_ADDRESS = Number.MAX_SAFE_INTEGER - MOST_LENGTH;

/** Checks a program's requests and copies them into a file, a block at a time. */
export class SpoolWriter {
  requests = 0;

  private readonly block = Buffer.alloc(MOST_BLOCK_BYTES);
  private readonly view = new DataView(this.block.buffer, this.block.byteOffset);
  private end = LENGTH_BYTES;
  private lastCycle = 0;
  private hasTimes = false;
  private hasData = false;

  constructor(private readonly file: TemporaryFile) {}

  /** Once `signal` is aborted it touches the file no more, and ends the iteration. */
  async copy(requests: Iterable<unknown> | AsyncIterable<unknown>, signal: AbortSignal): Promise<Spool> {
    // Between blocks the caller's timers run, and so can abort an iterable that never waits.
    if (Symbol.asyncIterator in requests) {
      for await (const request of requests) if (this.add(request, signal)) await setImmediate();
    } else {
      for (const request of requests) if (this.add(request, signal)) await setImmediate();
    }
    signal.throwIfAborted();
    need(this.requests > 0, "requests is empty; a generator can be used only once");
    if (this.end > LENGTH_BYTES) this.endBlock();
    const { file, hasTimes, hasData } = this;
    return { descriptor: file.descriptor, bytes: file.size, hasTimes, hasData };
  }

  /** Returns whether the request ended a block. */
  private add(request: unknown, signal: AbortSignal): boolean {
    signal.throwIfAborted();
    this.requests++;
    if (typeof request !== "object" || request === null || Array.isArray(request)) {
      this.refuse("expected an object such as { address: 4096, write: true }", request);
    }
    for (const field in request) {
      if (!FIELDS.includes(field)) this.refuse(`a field must be ${listChoices(FIELDS)}`, field);
    }
    const { address, write = false, length, data, cycle } = request as Record<string, unknown>;
    if (typeof write !== "boolean") this.refuse("write must be true or false", write);
    if (cycle !== undefined) this.lastCycle = this.whole("cycle", cycle, 0, Number.MAX_SAFE_INTEGER);
    const stated = length === undefined ? 0 : this.whole("length", length, 1, MOST_LENGTH);
    const bytes = data === undefined ? undefined : this.checkedData(data, write, stated);
    this.hasTimes ||= cycle !== undefined;
    this.hasData ||= bytes !== undefined;

    const { view, end } = this;
    view.setFloat64(end + Field.address, this.whole("address", address, 0, MOST_ADDRESS), true);
    view.setFloat64(end + Field.cycle, this.lastCycle, true);
    view.setUint32(end + Field.length, bytes?.length ?? stated, true);
    view.setUint8(end + Field.kind, bytes ? Kind.writeWithData : write ? Kind.write : Kind.read);
    if (bytes) this.block.set(bytes, end + Field.end);
    this.end += Field.end + (bytes?.length ?? 0);
    if (this.end < FULL_BLOCK_BYTES) return false;
    this.endBlock();
    return true;
  }

  private endBlock(): void {
    this.block.writeUInt32LE(this.end - LENGTH_BYTES);
    this.file.append(this.block.subarray(0, this.end));
    this.end = LENGTH_BYTES;
  }

  private checkedData(data: unknown, isWrite: boolean, statedLength: number): Uint8Array {
    if (!types.isUint8Array(data)) this.refuse("data must be a Uint8Array or a Buffer", data);
    if (!isWrite) this.refuse("only a write has data, so write must be true", isWrite);
    if (data.length === 0 || data.length > MOST_DATA_BYTES) {
      this.refuse(`data must have from 1 byte to ${formatSize(MOST_DATA_BYTES)}`, data.length);
    }
    if (statedLength !== 0 && statedLength !== data.length) {
      this.refuse(`length must be that of the data, ${data.length}`, statedLength);
    }
    return data;
  }

  private whole(field: string, value: unknown, least: number, most: number): number {
    if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
    return this.refuse(`${field} must be a whole number from ${least} to ${formatNumber(most)}`, value);
  }

  private refuse(problem: string, found: unknown): never {
    const shown = inspect(found, { depth: 0, maxArrayLength: 4, maxStringLength: 60, breakLength: Infinity });
    throw new InputError(`request ${this.requests}: ${problem}, not ${shown}`);
  }
}
