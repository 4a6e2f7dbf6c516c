import { t } from "typescript-fsm";
import { Cause } from "../../hal/causes.js";
import { CELL_WORDS, type Cells, LINE_BYTES, NONE } from "../../hal/geometry.js";
import { copyData, hasSameCells, hasSameData } from "../../hal/lines.js";
import type { Counter } from "../../hal/monitor.js";
import { Part } from "../../hal/pcm.js";
import { Status } from "../../hal/status.js";
import type { Context } from "../runtime/context.js";
import { Loop } from "../runtime/loop.js";
import { defineEvents, Machine, rest } from "../runtime/machine.js";
import { type ConstantCode, DEFAULT_MAX_REPAIRS, Decoded, Repair } from "./codes/line-code.js";
import { type Acceptance, checkCellsAgree, type Verifier } from "./verifier.js";

const Event = defineEvents("read", "decoded", "damaged", "uncorrectable");

/** Reads and writes lines that stand alone, under a line code. */
export class CodedLines {
  private readonly part: Part;
  private readonly maxRepairs: number;
  private readonly acceptsFirst: Acceptance;
  private readonly acceptsAllCells: Acceptance;
  private readonly cells: Cells;
  private readonly registers: { page: number; line: number; retriesLeft: number };
  private readonly repairs: Loop | undefined;
  private readonly machine: Machine;
  private readonly correctedReads: Counter;
  private readonly uncheckedBytes: Counter;

  constructor(
    private readonly context: Context,
    private readonly code: ConstantCode,
    private readonly verifier: Verifier,
  ) {
    const accepts = code.accepts?.bind(code);
    this.part = code.part ?? Part.both;
    this.maxRepairs = code.maxRepairs ?? DEFAULT_MAX_REPAIRS;
    this.acceptsFirst = accepts ?? (this.part === Part.both ? hasSameCells : hasSameData);
    this.acceptsAllCells = accepts ?? hasSameCells;
    code.declareTables?.(context.sram);
    this.cells = context.sram.words("codedRead.cells", CELL_WORDS);
    this.registers = context.sram.registers("codedRead", { page: NONE, line: NONE, retriesLeft: 0 });
    this.correctedReads = context.monitor.hostCounter("reads.corrected");
    this.uncheckedBytes = context.monitor.hostCounter("reads.uncheckedBytes");
    this.repairs = code.repair && new Loop(context, "codedWrite.repairRounds", this.maxRepairs, Cause.verify);
    this.machine = new Machine(context, {
      name: "codedRead",
      events: Event,
      maxSteps: context.settings.verify.retries + 2,
      rows: [
        t("idle", Event.read, "decoding", () => this.fetchAndDecode(Cause.pcmRead)),
        t("decoding", Event.decoded, "idle", rest),
        // The flip may have happened on the way, with the cells intact.
        t("decoding", Event.damaged, "decoding", () => this.fetchAndDecode(Cause.ecc)),
        t("decoding", Event.uncorrectable, "idle", rest),
      ],
    });
  }

  read(page: number, line: number, into: Int32Array): Status {
    this.registers.page = page;
    this.registers.line = line;
    this.registers.retriesLeft = this.context.settings.verify.retries;
    const outcome = this.machine.run(Event.read);
    copyData(this.cells, 0, into);
    return outcome === Event.decoded ? Status.ok : Status.uncorrectable;
  }

  /** Returns whether the line now holds the data. If not, it holds nothing of use. */
  write(page: number, line: number, data: Int32Array): boolean {
    const { code, verifier } = this;
    const { written, readBack } = verifier;
    if (code.readsOld) {
      const { clock, pcm } = this.context;
      clock.waitUntil(pcm.read(page, line, readBack, Cause.oldData, clock.now));
    }
    copyData(data, 0, written);
    code.encode(written, readBack);
    const isAccepted = verifier.write(page, line, this.part, Cause.pcmWrite, this.acceptsFirst);
    if (!code.repair) return isAccepted;
    for (let round = 0; ; round++) {
      const repair = code.repair(written, readBack, round, data);
      if (repair === Repair.unneeded) return true;
      if (repair === Repair.impossible || round === this.maxRepairs) return false;
      this.repairs?.turn();
      if (repair === Repair.checkCells) verifier.write(page, line, Part.check, Cause.verify, checkCellsAgree);
      else verifier.write(page, line, Part.both, Cause.verify, this.acceptsAllCells);
    }
  }

  private fetchAndDecode(cause: Cause): number {
    const { clock, pcm, settings } = this.context;
    clock.waitUntil(pcm.read(this.registers.page, this.registers.line, this.cells, cause, clock.now));
    const decoded = this.code.decode(this.cells);
    if (decoded === Decoded.unchecked) this.uncheckedBytes.add(LINE_BYTES);
    else clock.spend(Cause.ecc, settings.verify.eccCycles);
    if (decoded === Decoded.corrected) this.correctedReads.add(1);
    if (decoded !== Decoded.damaged) return Event.decoded;
    return this.registers.retriesLeft-- > 0 ? Event.damaged : Event.uncorrectable;
  }
}
