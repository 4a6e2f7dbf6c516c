import type { Config } from "../../config/schema.js";
import type { AddressMap } from "../../traces/address-map.js";
import { LineWalk } from "../../traces/line-walk.js";
import { RequestBatch, type RequestStream } from "../../traces/source.js";
import { Pacer, paceOf } from "./pacer.js";

/** Plays one stream: it knows the next request, and has its pacer know when that is ready. */
export class Requester {
  batch = new RequestBatch(0);
  /** The next request's place in `batch`. */
  position = 0;
  readonly walk: LineWalk;
  readonly pacer: Pacer;

  constructor(
    /** Counts the command's traces from 0. */
    readonly number: number,
    private readonly stream: RequestStream,
    private readonly addresses: AddressMap,
    private readonly config: Config,
  ) {
    this.walk = new LineWalk(addresses, config.pcm.pageSize);
    this.pacer = new Pacer(paceOf(stream, config));
  }

  /** Returns false at the end of the stream. */
  async refill(): Promise<boolean> {
    const { done, value } = await this.stream.batches.next();
    if (done) return false;
    this.batch = value;
    this.position = 0;
    this.schedule();
    return true;
  }

  /** Gives `walk`, at the start of the next request. */
  startWalk(): LineWalk {
    this.walk.startAt(this.batch, this.position);
    return this.walk;
  }

  /** The same for any time later, when the batch may be gone. */
  keepWalk(): () => LineWalk {
    const { batch, position } = this;
    const [address, size, device, fileLine] = [batch.address, batch.size, batch.device, batch.fileLine].map(
      (column) => column[position],
    );
    const data = batch.dataOf(position)?.slice();
    return () => {
      const walk = new LineWalk(this.addresses, this.config.pcm.pageSize);
      walk.data = data;
      walk.start(address, size, device, fileLine);
      return walk;
    };
  }

  /** Moves on from a request that the controller has answered. Returns false if the batch is used up. */
  advance(): boolean {
    if (++this.position === this.batch.count) return false;
    this.schedule();
    return true;
  }

  private schedule(): void {
    this.pacer.schedule(this.batch.time[this.position], this.batch.fileLine[this.position]);
  }
}
