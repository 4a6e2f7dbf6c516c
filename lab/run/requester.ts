import { Core } from "../../emulator/host/core.js";
import type { Access } from "../../emulator/timing/access.js";
import type { Config } from "../config/schema.js";
import { InputError } from "../input-error.js";
import type { AddressMap } from "../traces/address-map.js";
import { LineWalk } from "../traces/line-walk.js";
import { RequestBatch, type RequestStream } from "../traces/source.js";
import { cyclesPerTick } from "../traces/time-units.js";

/** About 17 days at 3 GHz. Cycle counts stay exact well past it. */
const MAX_CYCLE = 2 ** 52;

/** Plays one stream: it knows the next request, and the cycle at which that is ready to be issued. */
export class Requester {
  batch = new RequestBatch(0);
  /** The next request's place in `batch`. */
  position = 0;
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
    addresses: AddressMap,
    config: Config,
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

  /** Moves on from a request that the controller has answered. Returns false if the batch is used up. */
  advance(answered: Access): boolean {
    this.readyCycle = answered.arrival;
    this.core?.stallUntil(answered.arrival);
    if (answered.kind === "read") this.core?.load(answered.completion);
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
    if (this.core) this.readyCycle = this.core.execute(time);
    else this.readyCycle = this.hasDelays ? this.readyCycle + due - this.lastDue : Math.max(this.readyCycle, due);
    this.lastDue = due;
    if (this.readyCycle > MAX_CYCLE) this.refuseTime();
  }

  private refuseTime(): never {
    const problem = "the request comes after more than 2^52 cycles, the most that a run can count";
    const remedy = this.core ? "" : "; check the time unit, which --time-unit sets";
    throw new InputError(`${this.stream.name}, line ${this.batch.fileLine[this.position]}: ${problem}${remedy}`);
  }
}
