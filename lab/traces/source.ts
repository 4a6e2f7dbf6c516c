import { LINE_BYTES } from "../../hal/geometry.js";
import { Devices } from "./devices.js";
import { Payloads } from "./payloads.js";
import type { TimeUnit } from "./time-units.js";

/** Where a stream's addresses point: into the PCM as they are, into a process's own space, or into disks. */
export type Addressing = "physical" | "virtual" | "block";

/** What a request's `time` means: instructions since the request before it, a time of issue, or nothing. */
export type Pacing = "instructions" | "timestamps" | "back-to-back";

const BATCH_REQUESTS = 4096;
const BATCH_DATA_BYTES = 2 ** 20;
/** Those of an instruction in ChampSim's traces. */
const MAX_REQUESTS_PER_RECORD = 8;

/** A run of requests, column by column. A source fills the same batch again and again. */
export class RequestBatch {
  count = 0;
  /** The line of the file that `add` attributes requests to. */
  currentLine = 0;

  readonly devices = new Devices();
  readonly isWrite: Uint8Array;
  readonly address: Float64Array;
  /** In bytes. */
  readonly size: Int32Array;
  /** An index into `devices`; 0 in a memory trace. */
  readonly device: Int32Array;
  readonly time: Float64Array;
  readonly fileLine: Float64Array;
  readonly payloads: Payloads;

  constructor(private readonly capacity = BATCH_REQUESTS) {
    this.isWrite = new Uint8Array(capacity);
    this.address = new Float64Array(capacity);
    this.size = new Int32Array(capacity);
    this.device = new Int32Array(capacity);
    this.time = new Float64Array(capacity);
    this.fileLine = new Float64Array(capacity);
    this.payloads = new Payloads(capacity);
  }

  get isFull(): boolean {
    return this.count > this.capacity - MAX_REQUESTS_PER_RECORD || this.payloads.bytesUsed > BATCH_DATA_BYTES;
  }

  /** One that is not filled again, and takes no more room than it needs. */
  copy(): RequestBatch {
    const copy = new RequestBatch(this.count);
    copy.count = this.count;
    for (const column of ["isWrite", "address", "size", "device", "time", "fileLine"] as const) {
      copy[column].set(this[column].subarray(0, this.count));
    }
    copy.payloads.copyFrom(this.payloads);
    return copy;
  }

  clear(): void {
    this.count = 0;
    this.payloads.clear();
  }

  /** Takes back the requests from `count` on, and the data of one that was begun. */
  truncate(count: number): void {
    this.count = count;
    this.payloads.remove(count);
  }

  /** For the request that is added next. */
  roomForData(length: number): Uint8Array {
    return this.payloads.add(this.count, length);
  }

  /** Undefined if the trace gives none. */
  dataOf(index: number): Uint8Array | undefined {
    return this.payloads.of(index, this.size[index]);
  }

  /** A request for the line that holds an address. */
  add(isWrite: boolean, address: number, time: number): void {
    this.addLineOf(0, isWrite, address, time);
  }

  addLineOf(device: number, isWrite: boolean, address: number, time: number): void {
    // The mask keeps only low bits, which survive the conversion to 32 bits.
    this.addBlock(isWrite, device, address - (address & (LINE_BYTES - 1)), LINE_BYTES, time);
  }

  addBlock(isWrite: boolean, device: number, address: number, size: number, time: number): void {
    const index = this.count++;
    this.isWrite[index] = isWrite ? 1 : 0;
    this.address[index] = address;
    this.size[index] = size;
    this.device[index] = device;
    this.time[index] = time;
    this.fileLine[index] = this.currentLine;
  }
}

export interface StreamTime {
  readonly unit: TimeUnit;
  /** Neither the format nor the user has stated it. */
  readonly isAssumed: boolean;
  /** Present if the file has gaps, which the batches have summed. With `delays`, a stall puts off all that follows. */
  readonly timeKind?: "relative" | "delays";
}

/** The lines of a file that gave no request, so far. */
export interface LinesLeftOut {
  /** Records of something else than a read or a write. */
  otherRecords: number;
  badLines: number;
  /** The first bad line's number, and what is wrong with it. */
  firstBadLine?: string;
}

/** One reading of a trace or a built-in workload. */
export interface RequestStream {
  readonly name: string;
  readonly format: string;
  readonly addressing: Addressing;
  readonly pacing: Pacing;
  /** Its accesses are a program's own, which no cache has filtered. */
  readonly isUnfiltered?: boolean;
  /** It has been through the emulator's caches. */
  readonly isCacheFiltered?: boolean;
  /** Present where they are known. Once the stream has ended: the instructions that followed its last request. */
  readonly trailingInstructions?: () => number;
  /** Its writes bring their own data. */
  readonly hasData?: boolean;
  readonly ignoredColumns?: readonly string[];
  /** Present for a file. */
  readonly leftOut?: Readonly<LinesLeftOut>;
  /** Present for a file. Once the stream has ended: the doubts about how it was read. */
  readonly warnings?: () => string[];
  /** Present if it is paced by timestamps. */
  readonly time?: StreamTime;
  /** Present for a text. Once the stream has ended: the base that the user stated, if any address was read by it. */
  readonly addressBase?: () => number | undefined;
  /** Present for a block trace: the devices whose requests it has given so far. */
  readonly devices?: () => string[];
  /** No batch is empty. */
  readonly batches: AsyncIterator<RequestBatch, void> | Iterator<RequestBatch, void>;
  /** How much has been read, from 0 to 1, or undefined if the end cannot be foreseen. */
  progress(): number | undefined;
}

/** What decides where the addresses of a stream may go. */
export type Addressed = Pick<RequestStream, "name" | "addressing">;

/** What a reader makes of a file's content. */
export interface FileStream extends Omit<RequestStream, "progress"> {
  readonly batches: AsyncGenerator<RequestBatch, void>;
}
