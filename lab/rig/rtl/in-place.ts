import { ControllerHalted } from "../../../emulator/halt.js";
import type { Context } from "../../../firmware/runtime/context.js";
import type { Cause } from "../../../hal/causes.js";
import type { Chore } from "../../../hal/clock.js";
import { NONE } from "../../../hal/geometry.js";
import { formatNumber } from "../../base/units.js";
import { mostCallsOfRequest, StageHalted } from "../stages/guard.js";
import type { Transfer } from "./bench.js";
import { BadRequest, type Fields, type Operation, type Reply } from "./contract/channel.js";
import { Pcm } from "./contract/device-channels.js";
import { Harness, type Mounting } from "./harness.js";

/** The cause of latency that a design's own cycles are charged to. */
const LOGIC_CAUSE = "rtl";

/** A design in the place of the firmware's unit: its requests go to the devices, and its cycles onto the clock. */
export class InPlace extends Harness {
  readonly unit: unknown;

  private readonly cause: Cause;
  /** The chore around the design's own, while it has one. */
  private outerChore: Chore | undefined = undefined;
  /** The clock's cycle for the first of the call. Each turn of an overlap moves it. */
  private origin = 0;
  /** In a loop whose turns overlap: the design's own cycles when the present one began. */
  private turnBegan: number | undefined = undefined;
  /** Whether the call or the turn so far has written to the PCM, itself or through the stage below. */
  private hasWritten = false;
  /** The inspection for which the design's state has been saved. */
  private savedFor: unknown = undefined;

  constructor(
    mounting: Mounting,
    context: Context,
    below: unknown,
    create: (context: Context, below: unknown) => unknown,
  ) {
    super(mounting, context, below);
    // The firmware's unit makes the claims, and then stands idle. Its SRAM would only mislead whoever checks it.
    mounting.emulator.sram.withoutContents(() => create(this.claimed.watch(context), below));
    this.cause = context.monitor.cause(LOGIC_CAUSE);
    this.start();
    this.unit = mounting.role.up.standIn(
      (operation, fields) => this.call(operation, fields),
      () => this.bench.levels,
    );
  }

  counted(counter: number, amount: number, isChore: boolean): void {
    const { clock } = this.mounting.emulator;
    const { chore } = clock;
    // Some counters stand still in a chore, which for the clock begins only with its first request.
    if (isChore) clock.chore = this.mounting.role.choreCause;
    else clock.chore = this.outerChore ?? chore;
    this.claimed.counters[counter].counter.add(amount);
    clock.chore = chore;
  }

  entered(state: number, page: number): void {
    this.claimed.pageStates[state].state.enter(page);
  }

  private call(operation: Operation, fields: Fields): Reply {
    this.saveIfInspected();
    try {
      this.begin(operation, fields);
      const answer = this.run();
      if (!this.isInspected) this.tallyCall();
      return answer;
    } catch (error) {
      const isOwnHalt = error instanceof ControllerHalted && !(error instanceof StageHalted);
      throw error instanceof BadRequest || isOwnHalt ? this.fault(error.message, this.transfers) : error;
    }
  }

  private run(): Reply {
    const { bench, context } = this;
    this.origin = context.clock.now;
    const most = mostCallsOfRequest(context.geometry);
    this.hasWritten = false;
    while (this.transfers < most) {
      const transfer = bench.next();
      this.transfers++;
      this.keep(this.entries, transfer);
      this.catchUp(transfer);
      const { call } = transfer;
      const problem = this.mounting.role.problemWithTransfer?.(transfer, this.served, context);
      if (problem) throw new BadRequest(problem);
      if (!call) return transfer;
      const { fields, cycle } = this.serve(call, context.clock.now);
      bench.respond(call, fields, cycle - this.origin);
      this.hasWritten ||= call.operation === Pcm.program || (call.port === "below" && call.operation.name === "write");
      if (call.port === "below") bench.showBelow(this.levelsBelow);
    }
    throw new BadRequest(`it never answered, after ${formatNumber(most)} requests of its own`);
  }

  /** Brings the clock to the cycle of a transfer, and into or out of a chore and a loop. */
  private catchUp({ isChore, isOverlapped, startsTurn, cycle, arrived }: Transfer): void {
    const { clock } = this.context;
    const changesChore = isChore !== (this.outerChore !== undefined);
    clock.waitUntil(this.origin + arrived);
    const ownCycles = Math.max(this.origin + cycle - clock.now, 0);
    const staysInLoop = this.turnBegan !== undefined && isOverlapped && !changesChore;
    if (this.turnBegan !== undefined && !staysInLoop) {
      clock.endOverlap();
      this.turnBegan = undefined;
      this.origin = clock.now + ownCycles - cycle;
    }
    if (changesChore && !isChore) {
      clock.endChore(this.outerChore as Chore);
      this.outerChore = undefined;
    }
    this.spend(ownCycles);
    if (changesChore && isChore) this.outerChore = clock.beginChore(this.mounting.role.choreCause);
    if (isOverlapped && (startsTurn || !staysInLoop)) this.beginTurn(cycle);
  }

  /** Turns share the design's logic, so each starts as many cycles after the last as that had of its own. */
  private beginTurn(cycle: number): void {
    const { clock } = this.context;
    const { logicCycles } = this.bench;
    if (this.turnBegan === undefined) clock.beginOverlap();
    clock.nextTurn(this.cause, logicCycles - (this.turnBegan ?? logicCycles));
    this.turnBegan = logicCycles;
    this.origin = clock.now - cycle;
    this.hasWritten = false;
  }

  /**
   * A chore keeps the logic only until its writes are queued. Cycles that come after a write has been verified must not
   * count as the chore's use of the logic, or it would keep all other requests out for the whole of that write.
   */
  private spend(cycles: number): void {
    const { clock } = this.mounting.emulator;
    const [{ chore }, payer] = [clock, clock.payer(this.cause)];
    if (this.hasWritten) clock.chore = NONE;
    try {
      clock.spend(payer, cycles);
    } finally {
      clock.chore = chore;
    }
  }

  private saveIfInspected(): void {
    const { undoLog } = this.mounting.emulator.dram;
    if (!undoLog || undoLog === this.savedFor) return;
    this.savedFor = undoLog;
    undoLog.push(this.bench.snapshot());
  }
}
