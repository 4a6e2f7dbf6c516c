import type { Context } from "../../../firmware/runtime/context.js";
import type { Cycle } from "../../../hal/clock.js";
import type { Region } from "../../../hal/dram.js";
import type { Counter } from "../../../hal/monitor.js";
import type { Transfer } from "./bench.js";
import { overriding } from "./claimed.js";
import {
  BadRequest,
  type Call,
  type Fields,
  isSameValue,
  type Operation,
  type Reply,
  type Send,
} from "./contract/channel.js";
import { Board } from "./contract/device-channels.js";
import { downChannelsOf, strobePorts } from "./contract/ports.js";
import { standInDevices } from "./devices.js";
import type { Entry, RtlFault } from "./difference.js";
import { Harness, type Mounting } from "./harness.js";
import { isSameLane, plainLane } from "./lanes.js";

/** After a difference, so many more of the firmware's operations are shown. */
const MOST_ENTRIES_AFTER = 12;

/**
 * A design beside the firmware's unit. The firmware drives the devices. At each of its calls the design runs until it
 * makes a request of its own, which must be the same, and then gets the same response.
 */
export class LockStep extends Harness {
  readonly unit: unknown;

  private readonly twin: unknown;
  private readonly countPorts: readonly (string | undefined)[];
  /** Whether the design takes part in what the firmware now does. */
  private isFollowing = false;
  private problem: { message: string; operation: number } | undefined = undefined;
  private firmwareEntries: Entry[] = [];
  private entriesAfter = 0;
  private chores = 0;
  private overlaps = 0;
  private startsTurn = false;
  private firmwareCycles = 0;
  /** For the call so far: by counter, the firmware's count less the design's, and the pages that each has marked. */
  private readonly countsAhead: number[] = [];
  private marks: Record<"firmware" | "rtl", string> = { firmware: "", rtl: "" };

  constructor(
    mounting: Mounting,
    context: Context,
    below: unknown,
    create: (context: Context, below: unknown) => unknown,
  ) {
    super(mounting, context, below);
    const { role } = mounting;
    const tappedBelow = role.below?.standIn(this.sendOn("below"), () => this.levelsBelow ?? {});
    this.twin = create(this.tap(this.claimed.watch(context)), tappedBelow);
    context.machines.push(...this.claimed.machines);
    this.start();
    const { ports } = this.bench.model.build;
    this.countPorts = strobePorts("count", this.claimed.counters).map(
      (name) => ports.find((port) => port.name === name)?.name,
    );
    this.unit = role.up.standIn(
      (operation, fields) => this.call(operation, fields),
      () => role.up.levelsOf?.(this.twin) ?? {},
    );
  }

  counted(counter: number, amount: number): void {
    this.countsAhead[counter] = (this.countsAhead[counter] ?? 0) - amount;
  }

  entered(state: number, page: number): void {
    this.marks.rtl += ` ${page} as ${this.claimed.pageStates[state].name}`;
  }

  private call(operation: Operation, request: Fields): Reply {
    const { role } = this.mounting;
    // The firmware's state is put back after an inspection, so the design need know nothing of it.
    if (this.isInspected) return { fields: role.up.serve(this.twin, operation, request) };
    this.firmwareEntries = [];
    this.firmwareCycles = 0;
    this.countsAhead.fill(0);
    this.marks = { firmware: "", rtl: "" };
    this.isFollowing = true;
    this.attempt(() => this.begin(operation, request));
    let fields: Fields;
    try {
      fields = role.up.serve(this.twin, operation, request);
      this.follow({ call: undefined, fields, isChore: false });
    } catch (error) {
      // A power cut does not undo a difference that came before it.
      throw this.faultFound() ?? error;
    } finally {
      this.isFollowing = false;
    }
    const message = this.problem ? undefined : this.differenceInState();
    if (message) this.problem = { message, operation: this.transfers };
    if (this.problem) throw this.faultFound();
    this.tallyCall(this.firmwareCycles);
    return { fields };
  }

  private faultFound(): RtlFault | undefined {
    const { problem } = this;
    return (
      problem &&
      this.fault(
        problem.message,
        problem.operation,
        this.firmwareEntries.map((entry) => this.withPlainLane(entry)),
      )
    );
  }

  private sendOn(port: string): Send {
    const { tidy } = downChannelsOf(this.mounting.role)[port];
    return (operation, fields, issue: Cycle = this.context.clock.now) => {
      const call = { port, operation, fields };
      tidy?.(fields);
      const transfer = this.isFollowing
        ? this.follow({
            call,
            fields,
            isChore: this.chores > 0,
            isOverlapped: this.overlaps > 0,
            startsTurn: this.startsTurn,
          })
        : undefined;
      this.startsTurn = false;
      const reply = this.serve(call, issue);
      if (!transfer) return reply;
      this.bench.respond(call, reply.fields, transfer.cycle + reply.cycle - issue);
      if (port === "below") this.bench.showBelow(this.levelsBelow);
      return reply;
    };
  }

  /** Runs the design to its next transfer, and returns that if it is the firmware's. */
  private follow(entry: Entry): Transfer | undefined {
    if (this.problem !== undefined) {
      if (this.entriesAfter++ < MOST_ENTRIES_AFTER) this.firmwareEntries.push(entry);
      return undefined;
    }
    const transfer = this.attempt(() => this.bench.next(), entry);
    if (!transfer) {
      this.firmwareEntries.push(entry);
      return undefined;
    }
    this.transfers++;
    this.keep(this.entries, transfer);
    this.keep(this.firmwareEntries, entry);
    const difference = this.differenceBetween(transfer, entry);
    if (difference === undefined) return transfer;
    const operation = this.transfers;
    this.problem = { message: `operation ${operation}, ${titleOf(entry)}, differs: ${difference}`, operation };
    return undefined;
  }

  private attempt<Result>(work: () => Result, due?: Entry): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof BadRequest)) throw error;
      const operation = this.transfers + 1;
      this.problem = {
        message: `at operation ${operation}${due ? `, ${titleOf(due)},` : ""} ${error.message}`,
        operation,
      };
      return undefined;
    }
  }

  private differenceBetween(rtl: Entry, firmware: Entry): string | undefined {
    const { call } = firmware;
    if (rtl.call?.port !== call?.port || rtl.call?.operation !== call?.operation)
      return `the RTL has ${titleOf(rtl)} there`;
    if (call && rtl.isChore !== firmware.isChore) {
      return `chore is ${Number(rtl.isChore)}, and the firmware is ${firmware.isChore ? "in one" : "in none"}`;
    }
    // To overlap less than the firmware does is safe.
    if (rtl.isOverlapped && !firmware.isOverlapped) return "overlap is 1, and the firmware is in no such loop";
    if (rtl.startsTurn && !firmware.startsTurn) return "turn is 1, and the firmware is within a turn";
    for (const name of call?.operation.sends ?? this.served.operation.gets ?? []) {
      if (isSameValue(rtl.fields[name], firmware.fields[name])) continue;
      if (
        name === "lane" &&
        isSameLane(this.regionOf(firmware), rtl.fields.lane as number, firmware.fields.lane as number)
      )
        continue;
      return this.wording.field(call, name, rtl.fields[name], this.withPlainLane(firmware).fields[name]);
    }
    return undefined;
  }

  private regionOf({ fields }: Entry): Region {
    return this.claimed.regions[fields.region as number].region;
  }

  private withPlainLane(entry: Entry): Entry {
    if (!entry.fields.has_lane) return entry;
    return {
      ...entry,
      fields: { ...entry.fields, lane: plainLane(this.regionOf(entry), entry.fields.lane as number) },
    };
  }

  /** What the two show beside their answers. */
  private differenceInState(): string | undefined {
    const { bench, marks } = this;
    const after = `after operation ${this.transfers}, the answer,`;
    const levels = this.mounting.role.up.levelsOf?.(this.twin) ?? {};
    for (const name in levels) {
      if (bench.levels[name] === levels[name]) continue;
      return `${after} up_${name} is ${bench.levels[name]}, and the firmware's is ${levels[name]}`;
    }
    const counter = this.countsAhead.findIndex((ahead, index) => ahead && this.countPorts[index]);
    if (counter >= 0) {
      const ahead = this.countsAhead[counter];
      return `${after} ${this.countPorts[counter]} has counted ${Math.abs(ahead)} ${ahead > 0 ? "less" : "more"} than the firmware`;
    }
    if (marks.rtl === marks.firmware || !bench.marksPages) return undefined;
    return `${after} the RTL has marked page${marks.rtl || "s not at all"}, and the firmware${marks.firmware || " none"}`;
  }

  /** The context of the firmware's unit, through which all that it does is seen. */
  private tap(context: Context): Context {
    const { clock, monitor, dram } = context;
    const { claimed } = this;
    const toBoard = this.sendOn("board");
    const watched = (name: string, counter: Counter): Counter => {
      const index = claimed.counters.findIndex((claim) => claim.name === name);
      return {
        add: (amount) => {
          this.counted(index, -amount);
          counter.add(amount);
        },
      };
    };
    return {
      ...context,
      ...standInDevices(dram, claimed, (port) => this.sendOn(port)),
      clock: overriding(clock, {
        spend: (cause, cycles) => {
          this.firmwareCycles += cycles;
          clock.spend(cause, cycles);
        },
        beginOverlap: () => {
          this.overlaps++;
          clock.beginOverlap();
        },
        endOverlap: () => {
          this.overlaps--;
          this.startsTurn = false;
          clock.endOverlap();
        },
        nextTurn: (cause, cycles) => {
          this.startsTurn = true;
          this.firmwareCycles += cycles ?? 0;
          clock.nextTurn(cause, cycles);
        },
        beginChore: (cause) => {
          this.chores++;
          return clock.beginChore(cause);
        },
        endChore: (outer) => {
          this.chores--;
          clock.endChore(outer);
        },
        scoreboard: (...claim) => {
          clock.scoreboard(...claim);
          const index = claimed.boards.findIndex(({ name }) => name === claim[0]);
          return {
            await: (entry, issue) => void toBoard(Board.await, { index, entry }, issue),
            release: (entry, issue) => void toBoard(Board.release, { index, entry }, issue),
          };
        },
      }),
      monitor: overriding(monitor, {
        counter: (name) => watched(name, monitor.counter(name)),
        hostCounter: (name) => watched(name, monitor.hostCounter(name)),
        pageState: (name) => {
          const state = monitor.pageState(name);
          return {
            enter: (page) => {
              this.marks.firmware += ` ${page} as ${name}`;
              state.enter(page);
            },
          };
        },
      }),
    };
  }
}

function titleOf({ call }: { readonly call: Call | undefined }): string {
  return call ? `${call.port} ${call.operation.name}` : "the answer";
}
