import { copyWords } from "../hal/bits.js";
import type { Cause } from "../hal/causes.js";
import type { Cycle } from "../hal/clock.js";
import { DRAM_TRANSFER_WORDS, type DramPort, type Region } from "../hal/dram.js";
import { DATA_WORDS, WORD_BYTES } from "../hal/geometry.js";
import { copyData } from "../hal/lines.js";
import type { Shape } from "../hal/shape.js";
import { Claims } from "./claims.js";
import { ControllerHalted } from "./halt.js";
import { type EmulatedMonitor, Operation } from "./monitor.js";
import type { PowerSupply } from "./power.js";
import type { DramChannel } from "./timing/dram-channel.js";
import type { RequestClock } from "./timing/request-clock.js";

const MAX_REGION_WORDS = 2 ** 31;

/** A region as the backing store sees it. */
export interface Blocks {
  readonly words: Int32Array;
  /** By line, 1 if it is known to be all zeros, which spares a transfer from reading it. A write forgets that. */
  readonly knownZeros: Uint8Array;
}

interface RegionState {
  readonly name: string;
  readonly address: number;
  /** The host's operating system commits only the parts that are touched, which keeps large tables cheap. */
  readonly words: Int32Array;
  /** By page-sized block, once the backing store has used the region: when its last transfer ends. */
  blockReadyAt: Float64Array | undefined;
  /** The same by line, for transfers of single lines. */
  lineReadyAt: Float64Array | undefined;
  transferCause: Cause | undefined;
  blocks: Blocks | undefined;
}

/** The controller's battery-backed DRAM. */
export class EmulatedDram implements DramPort {
  /** Absent while time stands still. */
  channel: DramChannel | undefined = undefined;
  /** Those of the last boot. */
  claims = new Claims("DRAM region");
  /** Present during an inspection: how to take back each change to the DRAM and the backing store. */
  undoLog: (() => void)[] | undefined = undefined;
  /** Told of each write that the firmware makes outside an inspection. */
  onWrite: ((region: string, offset: number, words: number) => void) | undefined = undefined;

  private readonly regions: RegionState[] = [];
  private nextAddress = 0;

  constructor(
    private readonly pageWords: number,
    /** Regions start on a new row, so that one table's timing does not depend on the size of another. */
    private readonly rowBytes: number,
    private readonly clock: RequestClock,
    private readonly power: PowerSupply,
    private readonly monitor: EmulatedMonitor,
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
    this.nextAddress += Math.ceil((words * WORD_BYTES) / this.rowBytes) * this.rowBytes;
    const unusedByStore = {
      blockReadyAt: undefined,
      lineReadyAt: undefined,
      transferCause: undefined,
      blocks: undefined,
    };
    return this.regions.push({ name, address, words: new Int32Array(words), ...unusedByStore }) - 1;
  }

  read(region: Region, offset: number, into: Int32Array, words: number, cause: Cause, issue: Cycle): Cycle {
    const state = this.begin(region, offset, into, words);
    if (words === DATA_WORDS) copyData(state.words, offset, into);
    else copyWords(state.words, offset, into, 0, words);
    this.monitor.countOperation(Operation.dramReads, cause);
    return this.clock.charge(cause, this.time(state, offset, words, this.awaitBlock(state, offset, words, issue)));
  }

  write(region: Region, offset: number, from: Int32Array, words: number, cause: Cause, issue: Cycle): void {
    const state = this.begin(region, offset, from, words);
    if (this.undoLog) this.noteForUndo(region, offset, words);
    else this.onWrite?.(state.name, offset, words);
    if (state.blocks) forgetZeros(state.blocks, offset, words);
    if (words === 1) state.words[offset] = from[0];
    else if (words === from.length) state.words.set(from, offset);
    else copyWords(from, 0, state.words, offset, words);
    this.monitor.countOperation(Operation.dramWrites, cause);
    this.time(state, offset, words, this.blockReady(state, offset, words, issue));
  }

  noteForUndo(region: Region, offset: number, count: number): void {
    const state = this.regions[region];
    const earlier = state.words.slice(offset, offset + count);
    this.undoLog?.push(() => {
      state.words.set(earlier, offset);
      if (state.blocks) forgetZeros(state.blocks, offset, count);
    });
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

  /** Times a transfer between a block and the backing store, which takes at least `storeCycles`. */
  transferBlock(region: Region, block: number, storeCycles: number, cause: Cause, issue: Cycle): Cycle {
    if (!this.channel) return issue;
    const state = this.regions[region];
    const offset = block * this.pageWords;
    const start = this.blockReady(state, offset, this.pageWords, issue);
    const done = Math.max(start + storeCycles, this.time(state, offset, this.pageWords, start));
    state.blockReadyAt ??= new Float64Array(Math.ceil(state.words.length / this.pageWords));
    state.blockReadyAt[block] = this.clock.access.arrival + done;
    state.transferCause = cause;
    return this.clock.charge(cause, done);
  }

  /** The same for a line. One that comes in is asked for at once, and needs its place only when it arrives. */
  transferLine(
    region: Region,
    offset: number,
    way: "in" | "out",
    storeCycles: number,
    cause: Cause,
    issue: Cycle,
  ): Cycle {
    if (!this.channel) return issue;
    const state = this.regions[region];
    const free = this.blockReady(state, offset, DATA_WORDS, issue);
    const start = way === "in" ? issue : free;
    const done = Math.max(start + storeCycles, free, this.time(state, offset, DATA_WORDS, start));
    state.lineReadyAt ??= new Float64Array(Math.ceil(state.words.length / DATA_WORDS));
    state.lineReadyAt[offset / DATA_WORDS] = this.clock.access.arrival + done;
    state.transferCause = cause;
    return this.clock.charge(cause, done);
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

  private blockReady(state: RegionState, offset: number, words: number, issue: Cycle): Cycle {
    if (state.transferCause === undefined) return issue;
    const { blockReadyAt, lineReadyAt } = state;
    let readyAt = blockReadyAt ? blockReadyAt[Math.floor(offset / this.pageWords)] : 0;
    for (let line = Math.floor(offset / DATA_WORDS); lineReadyAt && line * DATA_WORDS < offset + words; line++) {
      readyAt = Math.max(readyAt, lineReadyAt[line]);
    }
    return Math.max(issue, readyAt - this.clock.access.arrival);
  }

  /** Waiting for another request's transfer is charged as that transfer was. */
  private awaitBlock(state: RegionState, offset: number, words: number, issue: Cycle): Cycle {
    if (state.transferCause === undefined) return issue;
    return this.clock.charge(state.transferCause, this.blockReady(state, offset, words, issue));
  }

  private time(state: RegionState, offset: number, words: number, issue: Cycle): Cycle {
    if (!this.channel) return issue;
    const arrival = this.clock.access.arrival;
    return this.channel.transfer(state.address + offset * WORD_BYTES, words * WORD_BYTES, arrival + issue) - arrival;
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
