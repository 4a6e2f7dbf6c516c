import { Core } from "../../../emulator/host/core.js";
import type { Access } from "../../../emulator/timing/access.js";
import { NEVER } from "../../../emulator/timing/events.js";
import { InputError } from "../../base/input-error.js";
import type { Config } from "../../config/schema.js";
import type { AddressMap } from "../../traces/address-map.js";
import { LineWalk } from "../../traces/line-walk.js";
import { RequestBatch, type RequestStream } from "../../traces/source.js";
import { cyclesPerTick } from "../../traces/time-units.js";

/** About 17 days at 3 GHz. Cycle counts stay exact well past it. */
const MAX_CYCLE = 2 ** 52;

/** Plays one stream: it knows the next request, and the cycle at which that is ready to be issued. */
export class Requester {
  batch = new RequestBatch(0);
  /** The next request's place in `batch`. */
  position = 0;
  /** `NEVER` while the core is stalled on a load that is not done. */
  readyCycle = 0;
  readonly walk: LineWalk;

  /** Only a stream that counts instructions has a core to slow down. */
  private readonly core: Core | undefined;
  /** Zero for a stream with no timestamps. */
  private readonly cyclesPerTick: number;
  /** Whether each gap starts only when the controller has taken the request before it. */
  private readonly hasDelays: boolean;
  /** The last request's cycle by the trace. */
  private lastDue = 0;

  constructor(
    /** Counts the command's traces from 0. */
    readonly number: number,
    private readonly stream: RequestStream,
    private readonly addresses: AddressMap,
    private readonly config: Config,
  ) {
    this.walk = new LineWalk(addresses, config.pcm.pageSize);
    this.core = stream.pacing === "instructions" ? new Core(config.core) : undefined;
    this.cyclesPerTick = stream.time ? cyclesPerTick(stream.time.unit, config.clockGHz) : 0;
    this.hasDelays = stream.time?.timeKind === "delays";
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

  /** The controller has taken the next request. */
  noteTaken(access: Access): void {
    this.readyCycle = access.arrival;
    access.source = this.number;
    this.core?.stallUntil(access.arrival);
    if (this.core && access.kind === "read") access.load = this.core.load();
  }

  noteRead({ load, completion }: Access): void {
    this.core?.loadDone(load, completion);
    if (this.readyCycle === NEVER) this.setReady((this.core as Core).execute(0));
  }

  /** Gives `walk`, at the start of the next request. */
  startWalk(): LineWalk {
    const { batch, position, walk } = this;
    walk.start(batch.address[position], batch.size[position], batch.device[position], batch.fileLine[position]);
    return walk;
  }

  /** The same for any time later, when the batch may be gone. */
  keepWalk(): () => LineWalk {
    const { batch, position } = this;
    const [address, size, device, fileLine] = [batch.address, batch.size, batch.device, batch.fileLine].map(
      (column) => column[position],
    );
    const data = this.walk.data?.slice();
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

  /** When the core has run the hits that followed its last request, once the stream has ended. */
  finish(): number {
    const instructions = this.stream.trailingInstructions?.() ?? 0;
    return this.core && instructions > 0 ? this.core.execute(instructions) : 0;
  }

  /** Requests keep their order: one whose time has passed goes as soon as the one before it has. */
  private schedule(): void {
    const time = this.batch.time[this.position];
    this.walk.data = this.batch.dataOf(this.position);
    const due = Math.round(time * this.cyclesPerTick);
    const byTime = this.hasDelays ? this.readyCycle + due - this.lastDue : Math.max(this.readyCycle, due);
    this.lastDue = due;
    this.setReady(this.core?.execute(time) ?? byTime);
  }

  private setReady(cycle: number): void {
    this.readyCycle = cycle;
    if (cycle > MAX_CYCLE && !(this.core && cycle === NEVER)) this.refuseTime();
  }

  private refuseTime(): never {
    const problem = "the request comes after more than 2^52 cycles, the most that a run can count";
    const remedy = this.core ? "" : "; check the time unit, which --time-unit sets";
    throw new InputError(`${this.stream.name}, line ${this.batch.fileLine[this.position]}: ${problem}${remedy}`);
  }
}
