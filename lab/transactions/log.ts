import { NEVER } from "../../emulator/timing/events.js";
import type { Probes, StepFacts, StepLog } from "../../emulator/timing/probes.js";
import { Kind, type Step } from "../../emulator/timing/step.js";
import { timingOf } from "../config/timing.js";
import type { OutputFile } from "../io/output-file.js";
import type { Rig } from "../rig.js";

/** The version of the format, which docs/transactions.md describes. */
export const TRANSACTIONS_VERSION = 1;

interface Notes {
  readonly facts: Partial<StepFacts>;
  readonly after: Set<number>;
  readonly stretches: [start: number, end: number][];
}

/** Writes a line of JSON for each step, in the order in which the firmware made them. */
export class TransactionLog implements StepLog {
  private readonly underWay = new Map<number, Notes>();
  /** By id, the lines that wait for an earlier step to end. */
  private readonly finished = new Map<number, string>();
  private nextId = 0;
  private causeNames: readonly string[] = [];
  private idAtLastCut = -1;

  constructor(private readonly file: Pick<OutputFile, "write">) {}

  /** Before the rig's first request. */
  watch({ config, emulator }: Rig): void {
    const probes: Probes = emulator.probes;
    const { pcm, dram, logic } = timingOf(config);
    this.causeNames = emulator.monitor.causeNames;
    this.nextId = probes.steps;
    probes.log = this;
    probes.bankWatchers.push((step, start, end) => this.notesOf(step).stretches.push([start, end]));
    const header = {
      format: "chalco-transactions",
      version: TRANSACTIONS_VERSION,
      clockGHz: config.clockGHz,
      pcm: {
        channels: pcm.channels,
        banks: pcm.banks,
        linesPerPage: pcm.linesPerPage,
        rowBuffers: pcm.rowBuffer !== undefined,
        interfaceCycles: pcm.rowBuffer?.interfaceCycles ?? 0,
        readCycles: pcm.readCycles,
        writeCycles: pcm.writeCycles,
        burstCycles: pcm.burstCycles,
        readQueue: pcm.readQueue,
        writeQueue: pcm.writeQueue,
      },
      dram: { banks: dram.banks, columnCycles: dram.columnCycles, burstCycles: dram.burstCycles },
      logic: { requests: logic.requests, moveLines: logic.moveLines },
    };
    this.file.write(`${JSON.stringify(header)}\n`);
  }

  describe(step: Step, facts: Partial<StepFacts>): void {
    Object.assign(this.notesOf(step).facts, facts);
  }

  follows(step: Step, earlier: Step): void {
    this.notesOf(step).after.add(earlier.id);
  }

  done(step: Step, isLost: boolean): void {
    const notes = this.notesOf(step);
    this.underWay.delete(step.id);
    // A waveform's steps are no part of the controller's work.
    const isShown = step.isCharged || notes.facts.op !== undefined;
    this.finished.set(step.id, isShown ? `${JSON.stringify(this.recordOf(step, notes, isLost))}\n` : "");
    for (; this.finished.has(this.nextId); this.nextId++) {
      this.file.write(this.finished.get(this.nextId) as string);
      this.finished.delete(this.nextId);
    }
  }

  powerCut(cycle: number): void {
    if (this.idAtLastCut !== this.nextId) this.file.write(`${JSON.stringify({ op: "powerCut", cycle })}\n`);
    this.idAtLastCut = this.nextId;
  }

  private notesOf({ id }: Step): Notes {
    const notes = this.underWay.get(id) ?? { facts: {}, after: new Set(), stretches: [] };
    this.underWay.set(id, notes);
    return notes;
  }

  private recordOf(step: Step, { facts, after, stretches }: Notes, isLost: boolean): object {
    const { op = "logic", data, ...others } = facts;
    const { id, kind, cause, readyAt, start, end } = step;
    const hasStarted = start !== NEVER;
    return {
      id,
      op,
      ...others,
      cause: this.causeNames[cause],
      ...(kind === Kind.pcm && { channel: step.channel, bank: step.bank, posted: step.isPosted, stretches }),
      ...(kind === Kind.dram && hasStarted && { bank: step.bank }),
      after: [...after].sort((one, other) => one - other),
      ready: isLost && !hasStarted ? undefined : readyAt,
      queued: kind === Kind.pcm ? known(step.queuedAt) : undefined,
      start: known(start),
      bus: (kind === Kind.pcm || kind === Kind.dram) && hasStarted ? known(step.busAt) : undefined,
      ...(isLost ? { lost: true } : { end }),
      data: data instanceof Int32Array ? Buffer.from(data.buffer).toString("hex") : undefined,
    };
  }
}

function known(cycle: number): number | undefined {
  return cycle === NEVER ? undefined : cycle;
}
