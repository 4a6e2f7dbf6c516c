import { InputError } from "../../base/input-error.js";
import type { RunResult } from "../../engine/result.js";
import type { Memory } from "../../memory/interface.js";
import type { Fault } from "../../rig/faults/scenario.js";
import type { Inbox } from "./inbox.js";
import type { Outbox } from "./outbox.js";
import { Answer, Command, type Received, STATUS_CODES } from "./records.js";
import { Schedule } from "./schedule.js";

/** Does a host's commands. One that is wrong is refused, and the session goes on. */
export class Session {
  private readonly schedule: Schedule;

  constructor(
    private readonly memory: Memory,
    private readonly outbox: Outbox,
  ) {
    this.schedule = new Schedule(memory, ({ id, cycle, status, data }, wantsData) =>
      outbox.put(Answer.completed, STATUS_CODES[status], id, cycle, wantsData ? data : undefined),
    );
  }

  /** Returns at the command to finish, which the caller answers. */
  serve(inbox: Inbox): RunResult {
    const { schedule, memory } = this;
    for (;;) {
      const command = inbox.take();
      const isRequest = command.kind === Command.read || command.kind === Command.write;
      if (this.accepts(command, isRequest)) {
        if (isRequest) schedule.add(command);
        else if (command.kind === Command.advance && command.id > 0) schedule.advanceUntil(command.id, command.cycle);
        else if (command.kind === Command.finish) break;
        else this.perform(command);
      }
      if (!isRequest) this.outbox.tellReady(memory.now, schedule.nextCycle);
    }
    schedule.handOver(Infinity);
    return memory.finish();
  }

  private accepts(command: Received, isRequest: boolean): boolean {
    const { kind, id, cycle } = command;
    const isOpenEnded = kind === Command.finish || (kind === Command.advance && id > 0 && cycle === Infinity);
    try {
      if (isRequest) this.schedule.checkRequest(command);
      else if (!isOpenEnded) this.schedule.checkCycle(cycle);
      return true;
    } catch (error) {
      this.refuse(command, error);
      return false;
    }
  }

  private perform(command: Received): void {
    const { memory, outbox } = this;
    const { kind, id, cycle, address, length, data, mask } = command;
    this.schedule.advanceTo(cycle);
    try {
      if (kind === Command.poke) memory.poke(address, data as Uint8Array, mask);
      if (kind === Command.inject) memory.inject(faultIn(data as Uint8Array));
      if (kind === Command.cut) outbox.put(Answer.result, 0, 0, memory.cutPower(cycle, id));
      if (kind === Command.peek) {
        const found = memory.peek(address, length);
        outbox.put(Answer.result, STATUS_CODES[found.status], 0, cycle, found.data);
      }
    } catch (error) {
      this.refuse(command, error);
    }
  }

  private refuse({ id }: Received, error: unknown): void {
    if (!(error instanceof InputError)) throw error;
    this.outbox.putText(Answer.refused, id, error.message);
  }
}

function faultIn(data: Uint8Array): Fault {
  try {
    return JSON.parse(new TextDecoder().decode(data));
  } catch (error) {
    throw new InputError(`a fault must be given in JSON: ${(error as Error).message}`);
  }
}
