import type { CellArray } from "../../../../emulator/cells/cell-array.js";
import type { CellStore } from "../../../../emulator/cells/cell-store.js";
import { Purpose, Random, streamKey } from "../../../../emulator/random.js";
import { LINE_WORDS, POISON_WORD } from "../../../../firmware/stage.js";
import { countOnes } from "../../../../hal/bits.js";
import { CELL_WORDS, type Cells, DATA_WORDS } from "../../../../hal/geometry.js";
import { Status } from "../../../../hal/status.js";
import type { Rig } from "../../rig.js";
import type { FrameWear } from "../forecast.js";
import type { FrameFlips } from "../frame-flips.js";

export interface FrameLoad {
  readonly wear: FrameWear;
  readonly flips: FrameFlips;
}

/** By frame. A frame with none is never written. */
export type Loads = readonly (FrameLoad | undefined)[];

export interface Listener {
  /** Comes before anything happens at the later time. */
  timePassed(time: number): void;
  cellDied(): void;
  /** The host has given a frame up. Returns whether the life goes on. */
  frameLost(): boolean;
}

/** What a drawn cell and a scheduled death cost, in accesses to the PCM. */
const WORK_PER_DRAW = 4;
const WORK_PER_SCHEDULING = 2;

/**
 * Wears a rig's frames as their loads would, but makes only the writes at which something can happen. It goes
 * beneath the leveler, whose moves are part of the loads.
 */
export abstract class Skipper {
  time = 0;
  isOver = false;
  /** Whether it has been seen that, sparing apart, no write has to do with the place of another line. */
  keepsLinesApart = false;

  protected readonly cells: CellArray;
  protected readonly linesPerPage: number;
  protected schedulings = 0;
  protected abstract readonly watch: { readonly accesses: number };

  private readonly unwatched: CellStore;
  private readonly random: Random;
  private readonly data = new Int32Array(LINE_WORDS);
  private readonly held = new Int32Array(CELL_WORDS);

  constructor(
    protected readonly rig: Rig,
    protected readonly loads: Loads,
    private readonly listener: Listener,
  ) {
    this.cells = rig.cells as CellArray;
    this.unwatched = rig.emulator.pcm.cells;
    this.linesPerPage = rig.controller.context.geometry.linesPerPage;
    this.random = new Random(streamKey(rig.config.seed, Purpose.data));
    this.cells.onDeath = (page, line) => {
      listener.cellDied();
      this.noteDeath(page, line);
    };
  }

  /** A measure of the time and the memory that it has taken, which is the same on every machine. */
  get work(): number {
    return (
      this.watch.accesses + WORK_PER_DRAW * this.cells.mortality.drawnCells + WORK_PER_SCHEDULING * this.schedulings
    );
  }

  /** Nothing happens before it. Infinite if nothing ever does. */
  abstract get nextTime(): number;

  /** Does what is due at `nextTime`. */
  abstract step(): void;

  /** Brings all wear up to a time before `nextTime`, and lets go of the rig. */
  stopAt(time: number): void {
    this.time = time;
    this.wearAll();
    this.cells.onDeath = undefined;
    this.rig.emulator.pcm.cells = this.unwatched;
  }

  protected abstract wearAll(): void;

  protected abstract noteDeath(page: number, line: number): void;

  protected advanceTo(time: number): void {
    this.listener.timePassed(Math.max(time - this.time, 0));
    this.time = Math.max(time, this.time);
  }

  protected drawData(): void {
    for (let word = 0; word < DATA_WORDS; word++) this.data[word] = this.random.word();
  }

  protected recallData(frame: number, line: number): void {
    this.rig.controller.sparing.read(frame, line, this.data);
    this.data[POISON_WORD] = 0;
  }

  /** Data that no stuck cell of the line agrees with, if it is stored as it is. */
  protected drawDataAgainst(page: number, line: number, stuck: Cells, changeOf = fewChanges): void {
    const { data, held } = this;
    this.rig.chips.read(page, line, held);
    for (let word = 0; word < DATA_WORDS; word++) data[word] = held[word] ^ changeOf(stuck[word], this.random.word());
  }

  /** Writes the data that was drawn last. Returns false if the frame is lost, or the life is over. */
  protected write(frame: number, line: number): boolean {
    const { sparing } = this.rig.controller;
    const isLost = sparing.write(frame, line, this.data) !== Status.ok;
    // A user's sparing may turn read-only even if the host yields.
    if (sparing.isReadOnly || (isLost && !this.listener.frameLost())) this.isOver = true;
    return !isLost && !this.isOver;
  }
}

/** Changes the stuck cells of a word and a few others, but no more than half, or Flip-N-Write would invert it instead. */
export function fewChanges(stuck: number, random: number): number {
  if (countOnes(stuck) <= 8) return stuck | (random & 0x11111111);
  return stuck & 0xffff || stuck;
}
