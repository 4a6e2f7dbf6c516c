import { copyWords } from "../hal/bits.js";
import type { Cause } from "../hal/causes.js";
import type { Cycle } from "../hal/clock.js";
import { DRAM_TRANSFER_WORDS, type DramPort, type Lane, type Region } from "../hal/dram.js";
import { DATA_WORDS, LINE_BYTES, WORD_BYTES } from "../hal/geometry.js";
import { copyData } from "../hal/lines.js";
import type { Shape } from "../hal/shape.js";
import { Claims } from "./claims.js";
import { ControllerHalted } from "./halt.js";
import { type EmulatedMonitor, Operation } from "./monitor.js";
import type { PowerSupply } from "./power.js";
import { saveWords } from "./saved-words.js";
import type { DramTimingSettings } from "./settings.js";
import { idleDramCycles } from "./timing/devices/dram-channel.js";
import type { Probes, StepFacts } from "./timing/probes.js";
import type { RequestClock } from "./timing/request-clock.js";
import type { Step } from "./timing/step.js";

const MAX_REGION_WORDS = 2 ** 31;

/** A region as the backing store sees it. */
export interface Blocks {
  readonly words: Int32Array;
  /** By line, 1 if it is known to be all zeros, which spares a transfer from reading it. A write forgets that. */
  readonly knownZeros: Uint8Array;
}

interface RegionState {
  readonly name: string;
  /** In words. */
  readonly address: number;
  /** The host's operating system commits only the parts that are touched, which keeps large tables cheap. */
  readonly words: Int32Array;
  blocks: Blocks | undefined;
}

/** The controller's battery-backed DRAM. */
export class EmulatedDram implements DramPort {
  /** Those of the last boot. */
  claims = new Claims("DRAM region");
  /** Present during an inspection: how to take back each change to the DRAM and the backing store. */
  undoLog: (() => void)[] | undefined = undefined;
  /** Told of each write that the firmware makes outside an inspection. */
  onWrite: ((region: string, offset: number, words: number) => void) | undefined = undefined;

  private readonly regions: RegionState[] = [];
  private nextAddress = 0;

  constructor(
    private readonly timing: DramTimingSettings | undefined,
    private readonly clock: RequestClock,
    private readonly power: PowerSupply,
    private readonly monitor: EmulatedMonitor,
    private readonly probes: Probes,
  ) {}

  /** For each boot. */
  openClaims(): void {
    this.claims = new Claims("DRAM region");
  }

  claim(name: string, words: number, shape?: Shape): Region {
    this.claims.add(name, words, WORD_BYTES, shape);
    if (words > MAX_REGION_WORDS) throw new ControllerHalted(`DRAM region "${name}" has over 2^31 words`);
    const known = this.regions.findIndex((region) => region.name === name);
    if (known >= 0) {
      if (this.regions[known].words.length === words) return known;
      throw new ControllerHalted(`DRAM region "${name}" was claimed again with another size`);
    }
    const address = this.nextAddress;
    // Regions start on a new row, so that one table's timing does not depend on the size of another.
    const rowBytes = this.timing?.rowBytes ?? LINE_BYTES;
    this.nextAddress += (Math.ceil((words * WORD_BYTES) / rowBytes) * rowBytes) / WORD_BYTES;
    return this.regions.push({ name, address, words: new Int32Array(words), blocks: undefined }) - 1;
  }

  read(region: Region, offset: number, into: Int32Array, words: number, cause: Cause, issue: Cycle): Cycle {
    const state = this.begin(region, offset, into, words);
    if (words === DATA_WORDS) copyData(state.words, offset, into);
    else copyWords(state.words, offset, into, 0, words);
    this.monitor.countOperation(Operation.dramReads, cause);
    const { calls } = this.clock;
    if (!calls) return issue;
    const idleEnd = issue + this.idleCycles(state.address + offset, words);
    const step = calls.devices.dramRead(state.address + offset, words, cause, issue, idleEnd);
    if (step) this.probes.log?.describe(step, this.factsOf("dramRead", region, offset, words));
    return idleEnd;
  }

  write(
    region: Region,
    offset: number,
    from: Int32Array,
    words: number,
    cause: Cause,
    issue: Cycle,
    lane?: Lane,
  ): void {
    const state = this.begin(region, offset, from, words);
    const step = this.clock.calls?.devices.dramWrite(state.address + offset, words, cause, issue, lane);
    if (this.keepsUndo) this.noteUndo(step, this.undoOf(region, offset, words));
    if (!this.undoLog) this.onWrite?.(state.name, offset, words);
    if (state.blocks) forgetZeros(state.blocks, offset, words);
    if (words === 1) state.words[offset] = from[0];
    else if (words === from.length) state.words.set(from, offset);
    else copyWords(from, 0, state.words, offset, words);
    this.monitor.countOperation(Operation.dramWrites, cause);
    if (step) this.probes.log?.describe(step, { ...this.factsOf("dramWrite", region, offset, words), lane });
  }

  /** Whether a change to the DRAM or the backing store may have to be taken back. */
  get keepsUndo(): boolean {
    return this.undoLog !== undefined || this.power.mayFailAtAnyCycle;
  }

  noteUndo(step: Step | undefined, undo: () => void): void {
    this.undoLog?.push(undo);
    if (step) step.undo = undo;
  }

  /** Returns a function that puts these words back as they are now. */
  undoOf(region: Region, offset: number, count: number): () => void {
    const state = this.regions[region];
    const earlier = saveWords(state.words, offset, count);
    return () => {
      state.words.set(earlier, offset);
      if (state.blocks) forgetZeros(state.blocks, offset, count);
    };
  }

  /** Only while time runs. */
  idleCycles(address: number, words: number): number {
    return idleDramCycles(this.timing as DramTimingSettings, address, words);
  }

  addressOf(region: Region, offset: number): number {
    return this.regions[region].address + offset;
  }

  factsOf(op: string, region: Region, offset: number, words: number): StepFacts {
    const state = this.regions[region];
    return { op, region: state.name, offset, words, data: state.words.slice(offset, offset + words) };
  }

  /** A region's words, for the test bench: no time passes and nothing is counted. Change them only before boot. */
  contents(name: string): Int32Array | undefined {
    return this.regions.find((region) => region.name === name)?.words;
  }

  /** A region in which the backing store is about to use `words` from `offset` on. */
  blocksOf(region: Region, offset: number, words: number): Blocks {
    const state = this.checkedRegion(region, offset, words);
    state.blocks ??= blocksOver(state.words);
    return state.blocks;
  }

  private begin(region: Region, offset: number, buffer: Int32Array, words: number): RegionState {
    const state = this.checkedRegion(region, offset, words);
    if (!(words > 0 && words <= DRAM_TRANSFER_WORDS && words <= buffer.length)) refuseLength(state, buffer, words);
    this.power.draw();
    return state;
  }

  private checkedRegion(region: Region, offset: number, words: number): RegionState {
    const state = this.regions[region];
    if (!(state && offset >= 0 && offset + words <= state.words.length)) refuseRange(state, offset, words);
    return state;
  }
}

export function blocksOver(words: Int32Array): Blocks {
  return { words, knownZeros: new Uint8Array(Math.ceil(words.length / DATA_WORDS)) };
}

function forgetZeros({ knownZeros }: Blocks, offset: number, words: number): void {
  for (let line = Math.floor(offset / DATA_WORDS); line * DATA_WORDS < offset + words; line++) knownZeros[line] = 0;
}

function refuseLength(state: RegionState, buffer: Int32Array, words: number): never {
  const most = Math.min(DRAM_TRANSFER_WORDS, buffer.length);
  throw new ControllerHalted(`a transfer in DRAM region "${state.name}" has ${words} words; 1 to ${most} fit`);
}

function refuseRange(state: RegionState | undefined, offset: number, words: number): never {
  if (!state) throw new ControllerHalted("a DRAM region was used that was never claimed");
  throw new ControllerHalted(
    `DRAM region "${state.name}" has ${state.words.length} words, and no ${words} at offset ${offset}`,
  );
}
