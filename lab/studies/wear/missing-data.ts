import type { RequestBatch, RequestStream } from "../../traces/source.js";

/** Notices writes that bring no data. Among those that do, they get other random data in each pass. */
export class MissingDataWatch {
  hasSeenAny = false;

  watching(stream: RequestStream): RequestStream {
    return { ...stream, batches: this.batchesOf(stream) };
  }

  private async *batchesOf({ batches }: RequestStream): AsyncGenerator<RequestBatch, void> {
    for (let next = await batches.next(); !next.done; next = await batches.next()) {
      const batch = next.value;
      for (let at = 0; at < batch.count && !this.hasSeenAny; at++)
        this.hasSeenAny = batch.isWrite[at] === 1 && batch.dataOf(at) === undefined;
      yield batch;
    }
  }
}
