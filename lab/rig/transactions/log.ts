import type { PcmTimingSettings } from "../../../emulator/settings.js";
import type { Probes, StepFacts, StepLog } from "../../../emulator/timing/probes.js";
import { Kind, type Step } from "../../../emulator/timing/step.js";
import type { OutputFile } from "../../base/io/output-file.js";
import { timingOf } from "../../config/timing.js";
import type { Rig } from "../rig.js";
import { TRANSACTIONS_FORMAT, TRANSACTIONS_VERSION } from "./format.js";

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
  private pcm!: PcmTimingSettings;
  private now = (): number => 0;

  constructor(private readonly file: Pick<OutputFile, "write">) {}

  /** Before the rig's first request. */
  watch({ config, emulator }: Rig): void {
    const probes: Probes = emulator.probes;
    const { pcm, dram, logic, storeCycles, storeLineCycles } = timingOf(config);
    this.pcm = pcm;
    this.now = () => emulator.clock.timing?.events.now ?? 0;
    this.causeNames = emulator.monitor.causeNames;
    this.nextId = probes.steps;
    probes.log = this;
    probes.bankWatchers.push((step, start, end) => this.notesOf(step).stretches.push([start, end]));
    const header = {
      format: TRANSACTIONS_FORMAT,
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
        unchangedWriteCycles: pcm.unchangedWriteCycles,
        burstCycles: pcm.burstCycles,
        readQueue: pcm.readQueue,
        writeQueue: pcm.writeQueue,
        interruptions: pcm.interruptions,
      },
      dram: { banks: dram.banks, columnCycles: dram.columnCycles, burstCycles: dram.burstCycles },
      store: { pageCycles: storeCycles, lineCycles: storeLineCycles },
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

  private pcmFieldsOf({ channel, bank, row, isPosted, isWrite, programCycles }: Step): object {
    const { rowBuffer, writeCycles, unchangedWriteCycles } = this.pcm;
    const unchanged = (isWrite && programCycles === unchangedWriteCycles && programCycles < writeCycles) || undefined;
    return { channel, bank, row: rowBuffer && row, posted: isPosted, unchanged };
  }

  private recordOf(step: Step, { facts, after, stretches }: Notes, isLost: boolean): object {
    const { op = "logic", data, ...others } = facts;
    const { id, kind, cause, readyAt, end } = step;
    // A step's times may be known ahead, and a cut then keeps them from coming.
    const lastCycle = isLost ? this.now() : end;
    const reached = (cycle: number): number | undefined => (cycle <= lastCycle ? cycle : undefined);
    const start = reached(step.start);
    const queued = kind === Kind.pcm ? reached(step.queuedAt) : undefined;
    const hasBus = kind === Kind.pcm || (kind === Kind.dram && start !== undefined);
    return {
      id,
      op,
      ...others,
      cause: this.causeNames[cause],
      ...(kind === Kind.pcm && { ...this.pcmFieldsOf(step), stretches: stretches.filter(([, to]) => to <= lastCycle) }),
      ...(kind === Kind.dram && start !== undefined && { bank: step.bank }),
      after: [...after].sort((one, other) => one - other),
      ready: isLost && (queued ?? start) === undefined ? undefined : readyAt,
      queued,
      start,
      bus: hasBus ? reached(step.busAt) : undefined,
      ...(isLost ? { lost: true } : { end }),
      data: data instanceof Int32Array ? Buffer.from(data.buffer).toString("hex") : undefined,
    };
  }
}
