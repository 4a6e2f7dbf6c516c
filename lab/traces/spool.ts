import { readSync } from "node:fs";
import { need } from "../base/input-error.js";
import { KiB, MiB } from "../base/units.js";
import type { Config } from "../config/schema.js";
import { Oddities } from "./oddities.js";
import { RequestBatch, type RequestStream } from "./source.js";

/**
 * Requests that a program gave, in a file that every thread can read, and as often as it needs. The file is a row of
 * blocks: the length of one, and then its records, each followed by its data.
 */
export interface Spool {
  readonly descriptor: number;
  readonly bytes: number;
  readonly hasTimes: boolean;
  readonly hasData: boolean;
}

/** Where a record's fields lie. A length of 0 asks for the line that holds the address. */
export const Field = { address: 0, cycle: 8, length: 16, kind: 20, end: 21 } as const;
export const Kind = { read: 0, write: 1, writeWithData: 2 } as const;

export const LENGTH_BYTES = 4;
export const MOST_DATA_BYTES = MiB;
/** A block ends with the record that passes this, so its requests fit in one batch. */
export const FULL_BLOCK_BYTES = 80 * KiB;
export const MOST_BLOCK_BYTES = FULL_BLOCK_BYTES + Field.end + MOST_DATA_BYTES;

export const SPOOL_NAME = "requests";

export function openSpool(spool: Spool, settings: Config["trace"]): RequestStream {
  for (const name of ["format", "columns", "addressBase", "timeUnit", "timeKind", "byteOrder"] as const) {
    need(settings[name] === "auto", `trace.${name} says how to read a file, and has no use with requests`);
  }
  need(settings.device === "all", "requests have no devices for trace.device to pick from");
  const hasData = settings.data === "auto" ? spool.hasData : settings.data === "use";
  const oddities = new Oddities(spool.hasTimes, false);
  let position = 0;

  function* batches(): Generator<RequestBatch, void> {
    const batch = new RequestBatch();
    const block = Buffer.allocUnsafe(MOST_BLOCK_BYTES);
    const read = (length: number): Buffer => {
      need(readSync(spool.descriptor, block, 0, length, position) === length, "the copy of the requests is cut short");
      position += length;
      return block.subarray(0, length);
    };
    while (position < spool.bytes) {
      fill(batch, read(read(LENGTH_BYTES).readUInt32LE()));
      if (!hasData) batch.payloads.clear();
      oddities.add(batch);
      yield batch;
    }
  }

  return {
    name: SPOOL_NAME,
    format: "iterable",
    addressing: "physical",
    pacing: spool.hasTimes ? "timestamps" : "back-to-back",
    time: spool.hasTimes ? { unit: "cycles", isAssumed: false } : undefined,
    hasData,
    warnings: () => oddities.warnings("give them in the order of their cycles"),
    batches: batches(),
    progress: () => position / spool.bytes,
  };
}

function fill(batch: RequestBatch, block: Buffer): void {
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  batch.clear();
  for (let at = 0; at < block.length; ) {
    const address = view.getFloat64(at + Field.address, true);
    const cycle = view.getFloat64(at + Field.cycle, true);
    const length = view.getUint32(at + Field.length, true);
    const kind = block[at + Field.kind];
    at += Field.end;
    if (kind === Kind.writeWithData) at += block.copy(batch.roomForData(length), 0, at, at + length);
    batch.currentLine++;
    if (length === 0) batch.add(kind !== Kind.read, address, cycle);
    else batch.addBlock(kind !== Kind.read, 0, address, length, cycle);
  }
}
