import { Cache, type LineSink } from "../../emulator/host/caches.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import type { Config } from "../config/schema.js";
import { RequestBatch, type RequestStream } from "./source.js";

/** Gives a stream a core's caches of its own. What comes out are the L2's misses and write-backs, with no data. */
export function throughCaches(stream: RequestStream, settings: Config["caches"]): RequestStream {
  const memory = new MemorySide(stream.pacing === "instructions", false);
  const l2 = new Cache(settings.l2, memory, false);
  const levels = [new Cache(settings.l1, l2, true), l2];
  const batches = filter(stream, levels, memory, settings.flushAtExit);
  return { ...stream, isCacheFiltered: true, hasData: false, batches };
}

/** The same with a last-level cache. Its writes are taken for write-backs, which fetch nothing, unless no cache came before. */
export function throughLastLevel(stream: RequestStream, settings: Config["caches"]): RequestStream {
  const isFirstLevel = stream.isUnfiltered === true && !stream.isCacheFiltered;
  const memory = new MemorySide(stream.pacing === "instructions", !isFirstLevel);
  const batches = filter(stream, [new Cache(settings.llc, memory, isFirstLevel)], memory, settings.flushAtExit);
  const trailingInstructions = (): number => memory.pendingInstructions;
  return { ...stream, isCacheFiltered: true, hasData: false, trailingInstructions, batches };
}

async function* filter(
  stream: RequestStream,
  levels: readonly Cache[],
  memory: MemorySide,
  flushesAtExit: boolean,
): AsyncGenerator<RequestBatch, void> {
  for (let next = await stream.batches.next(); !next.done; next = await stream.batches.next()) {
    play(next.value, levels[0], memory);
    yield* memory.takeBatches();
  }
  if (flushesAtExit) for (const cache of levels) cache.flush();
  yield* memory.takeBatches();
}

function play(batch: RequestBatch, cache: Cache, memory: MemorySide): void {
  for (let at = 0; at < batch.count; at++) {
    const isWrite = batch.isWrite[at] === 1;
    memory.noteAccess(batch.time[at], isWrite, batch.fileLine[at]);
    const end = batch.address[at] + batch.size[at];
    for (let line = Math.floor(batch.address[at] / LINE_BYTES); line * LINE_BYTES < end; line++) {
      if (isWrite) cache.write(line);
      else cache.read(line);
    }
  }
}

/** Collects what reaches memory, with the time that the hits in between took. */
class MemorySide implements LineSink {
  private readonly batches = [new RequestBatch()];
  private filling = 0;
  private time = 0;
  private fileLine = 0;

  /** `addsLoads` is for requests to memory, whose counts leave out the loads themselves. */
  constructor(
    private readonly countsInstructions: boolean,
    private readonly addsLoads: boolean,
  ) {}

  get pendingInstructions(): number {
    return this.countsInstructions ? this.time : 0;
  }

  noteAccess(time: number, isWrite: boolean, fileLine: number): void {
    this.time = this.countsInstructions ? this.time + time + Number(this.addsLoads && !isWrite) : time;
    this.fileLine = fileLine;
  }

  /** A read counts as an instruction of its own further on. */
  read(line: number): void {
    this.add(false, line, this.countsInstructions ? Math.max(this.time - 1, 0) : this.time);
  }

  write(line: number): void {
    this.add(true, line, this.time);
  }

  *takeBatches(): Generator<RequestBatch> {
    for (const batch of this.batches) {
      if (batch.count > 0) yield batch;
      batch.count = 0;
    }
    this.filling = 0;
  }

  private add(isWrite: boolean, line: number, time: number): void {
    if (this.batches[this.filling].isFull) this.batches[++this.filling] ??= new RequestBatch();
    const batch = this.batches[this.filling];
    batch.currentLine = this.fileLine;
    batch.add(isWrite, line * LINE_BYTES, time);
    if (this.countsInstructions) this.time = 0;
  }
}
