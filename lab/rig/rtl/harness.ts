import type { Emulator } from "../../../emulator/emulator.js";
import type { Context } from "../../../firmware/runtime/context.js";
import { Bench, type BenchSetup, type Onlooker } from "./bench.js";
import { Claimed } from "./claimed.js";
import type { Call, Fields, Operation, Reply } from "./contract/channel.js";
import { downChannelsOf } from "./contract/ports.js";
import type { Role } from "./contract/roles.js";
import { serveDevice } from "./devices.js";
import { type Entry, RtlFault, Wording } from "./difference.js";
import type { HostWatch } from "./host-watch.js";
import type { RtlTally } from "./tally.js";
import type { Model } from "./verilator/model.js";

/** What a design needs from its rig, for one boot. */
export interface Mounting {
  readonly role: Role;
  readonly label: string;
  readonly emulator: Emulator;
  readonly tally: RtlTally;
  readonly host: HostWatch;
  /** Checks the design against what the firmware's unit has claimed, and switches it on. */
  powerOn(claimed: Claimed): { model: Model; setup: BenchSetup };
}

/** A call may have any number of operations, as a boot or a move does, so only the last are kept. */
const MOST_ENTRIES = 24;

/** What holds a design for one boot, in the place of the firmware's unit or beside it. */
export abstract class Harness implements Onlooker {
  protected readonly claimed = new Claimed();
  protected readonly wording: Wording;
  /** Set by `start`. */
  protected bench!: Bench;
  /** The design's last transfers in the call that it serves, and the count of all. */
  protected entries: Entry[] = [];
  protected transfers = 0;
  protected served!: Call;

  constructor(
    protected readonly mounting: Mounting,
    protected readonly context: Context,
    protected readonly below: unknown,
  ) {
    this.wording = new Wording({ up: mounting.role.up.channel, ...downChannelsOf(mounting.role) });
  }

  abstract counted(counter: number, amount: number, isChore: boolean): void;
  abstract entered(state: number, page: number): void;

  /** Whether the lab is looking through the firmware, and will undo all that happens. */
  protected get isInspected(): boolean {
    return this.mounting.emulator.dram.undoLog !== undefined;
  }

  protected get levelsBelow(): Fields | undefined {
    return this.mounting.role.below?.levelsOf?.(this.below);
  }

  /** Once the firmware's unit has made its claims. */
  protected start(): void {
    const { model, setup } = this.mounting.powerOn(this.claimed);
    this.bench = new Bench(model, setup, this);
  }

  protected begin(operation: Operation, fields: Fields): void {
    this.served = { port: "up", operation, fields };
    this.entries = [];
    this.transfers = 0;
    this.bench.begin(this.served, this.levelsBelow);
  }

  /** Counts the call that has just been answered. */
  protected tallyCall(firmwareCycles?: number): void {
    const { mounting, served, transfers } = this;
    const name = mounting.role.caseOf?.(served, this.entries) ?? served.operation.name;
    mounting.tally.add(name, transfers, this.bench.logicCycles, firmwareCycles);
  }

  protected keep(entries: Entry[], entry: Entry): void {
    if (entries.push(entry) > MOST_ENTRIES) entries.shift();
  }

  /** Makes a request on the real device, or on the real stage below. */
  protected serve(call: Call, issue: number): Reply & { cycle: number } {
    const { below } = this.mounting.role;
    const { port, operation, fields } = call;
    const reply =
      port === "below" && below
        ? (below.post?.(this.below, operation, fields, issue) ?? { fields: below.serve(this.below, operation, fields) })
        : serveDevice(this.context, this.claimed, call, issue);
    return { fields: reply.fields, cycle: reply.cycle ?? this.context.clock.now };
  }

  protected fault(message: string, operation: number, firmware?: readonly Entry[]): RtlFault {
    const { wording, served, bench, mounting } = this;
    const list = (entries: readonly Entry[]): string[] => entries.map((entry) => wording.entry(entry, served));
    const difference = {
      message,
      host: mounting.host.now,
      request: wording.entry({ call: served, fields: served.fields, isChore: false }, served),
      operation,
      cycle: bench.model.cycle - 1,
      ...(firmware && { firmware: list(firmware) }),
      rtl: list(this.entries),
      omitted: this.transfers - this.entries.length,
    };
    return new RtlFault(mounting.label, difference, mounting.tally.report, bench.recall());
  }
}
