import { t } from "typescript-fsm";
import { Cause } from "../../hal/causes.js";
import { CELL_WORDS, type Cells, DATA_WORDS, NONE } from "../../hal/geometry.js";
import { Part } from "../../hal/pcm.js";
import type { Context } from "../runtime/context.js";
import { Loop } from "../runtime/loop.js";
import { defineEvents, Machine, rest } from "../runtime/machine.js";

const Event = defineEvents("write", "accepted", "mismatch", "rejected");

/** Says whether what was read back is close enough to what was written. */
export type Acceptance = (written: Cells, readBack: Cells) => boolean;

export const checkCellsAgree: Acceptance = (written, readBack) =>
  written[DATA_WORDS] === readBack[DATA_WORDS] && written[DATA_WORDS + 1] === readBack[DATA_WORDS + 1];

const acceptNothing: Acceptance = () => false;

/** Read-after-write verify. A write that is not accepted is tried again, since it may have failed only once. */
export class Verifier {
  /** The caller fills this before `write`. */
  readonly written: Cells;
  readonly readBack: Cells;

  private readonly registers: { page: number; line: number; part: Part; cause: Cause; retriesLeft: number };
  private readonly retrying: Loop;
  private readonly machine: Machine;
  private accepts = acceptNothing;

  constructor(
    private readonly context: Context,
    private readonly retries = context.settings.verify.retries,
  ) {
    this.written = context.sram.words("verify.written", CELL_WORDS);
    this.readBack = context.sram.words("verify.readBack", CELL_WORDS);
    this.registers = context.sram.registers("verify", {
      page: NONE,
      line: NONE,
      part: Part.both,
      cause: Cause.pcmWrite,
      retriesLeft: 0,
    });
    this.retrying = new Loop(context, "verify.retries", retries, Cause.verify);
    this.machine = new Machine(context, {
      name: "verify",
      events: Event,
      maxSteps: retries + 2,
      rows: [
        t("idle", Event.write, "verifying", () => this.programAndCompare(this.registers.cause)),
        t("verifying", Event.accepted, "idle", rest),
        t("verifying", Event.mismatch, "verifying", () => this.retry()),
        t("verifying", Event.rejected, "idle", rest),
      ],
    });
  }

  /** Programs `written`, and leaves the cells' real values in `readBack`. Returns whether they were accepted. */
  write(page: number, line: number, part: Part, cause: Cause, accepts: Acceptance): boolean {
    const registers = this.registers;
    registers.page = page;
    registers.line = line;
    registers.part = part;
    registers.cause = cause;
    registers.retriesLeft = this.retries;
    this.accepts = accepts;
    return this.machine.run(Event.write) === Event.accepted;
  }

  private retry(): number {
    this.retrying.turn();
    return this.programAndCompare(Cause.verify);
  }

  private programAndCompare(cause: Cause): number {
    const { clock, pcm } = this.context;
    const { page, line, part } = this.registers;
    clock.waitUntil(pcm.program(page, line, this.written, part, cause, clock.now));
    clock.waitUntil(pcm.readBack(page, line, this.readBack, clock.now));
    if (this.accepts(this.written, this.readBack)) return Event.accepted;
    return this.registers.retriesLeft-- > 0 ? Event.mismatch : Event.rejected;
  }
}
