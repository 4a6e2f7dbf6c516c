import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Build, Port } from "./build.js";

/** bridges/verilator/addon.cpp */
interface Addon {
  usePins(pins: Int32Array): void;
  powerOn(seed: number): void;
  tick(cycle: number): void;
  save(): ArrayBuffer;
  restore(state: ArrayBuffer): void;
  openWaveform(path: string): void;
  closeWaveform(): void;
}

/** Cycles whose inputs are kept, from a state that can be had again: the seed of a power-on, or a saved one. */
interface Stretch {
  readonly start: number | ArrayBuffer;
  readonly cycles: number[];
  inputs: Int32Array;
}

/** A waveform has this many clocked cycles before its moment, and a few after. */
const CYCLES_BEFORE = 500;
const CYCLES_AFTER = 8;
/** Saving a state costs about a cycle for so many of its bytes, so a stretch is at least as long as to make that small. */
const STATE_BYTES_PER_CYCLE = 32;
const LEAST_STRETCH = 2048;

/** A thread has one copy of each addon, which belongs to the model that was made last. */
const owners = new WeakMap<Addon, Model>();

/** A design from one power-on. It remembers its last inputs, so that a waveform costs nothing until it is wanted. */
export class Model {
  readonly pins: Int32Array;
  /** Since power-on, with those that were skipped. */
  cycle = 0;

  private readonly addon: Addon;
  private readonly inputs: Int32Array;
  private earlier: Stretch | undefined = undefined;
  private stretch: Stretch;
  private stretchCycles = LEAST_STRETCH;

  constructor(
    readonly build: Build,
    seed: number,
  ) {
    const wordsOf = (ports: readonly Port[]): number => ports.reduce((sum, { words }) => sum + words, 0);
    // The addon keeps its address, which only a buffer outside the heap has for good.
    this.pins = new Int32Array(new ArrayBuffer(4 * wordsOf(build.ports)));
    this.inputs = this.pins.subarray(0, wordsOf(build.ports.filter(({ isInput }) => isInput)));
    this.addon = createRequire(import.meta.url)(build.addon);
    // Verilator takes a seed of 0 for "any".
    this.stretch = this.stretchFrom((seed >>> 2) + 1);
    this.begin(this.stretch);
  }

  /** Call it before using a model that others may have followed. */
  checkIsLatest(): void {
    if (owners.get(this.addon) !== this) throw new Error("a thread can run only one copy of a design at a time");
  }

  /** Runs one cycle on the input pins, and sets the output pins to what its rising edge samples. */
  tick(): void {
    if (this.stretch.cycles.length === this.stretchCycles) {
      this.earlier = this.stretch;
      this.stretch = this.stretchFrom(this.save());
    }
    const { stretch, inputs } = this;
    const at = stretch.cycles.length * inputs.length;
    if (at === stretch.inputs.length) {
      const longer = new Int32Array(4 * at);
      longer.set(stretch.inputs);
      stretch.inputs = longer;
    }
    stretch.inputs.set(inputs, at);
    stretch.cycles.push(this.cycle);
    this.addon.tick(this.cycle++);
  }

  /** Returns a function that puts everything back as it is now. */
  snapshot(): () => void {
    const { cycle, earlier, stretch } = this;
    const [state, pins, length] = [this.save(), this.pins.slice(), stretch.cycles.length];
    return () => {
      this.addon.restore(state);
      this.pins.set(pins);
      stretch.cycles.length = length;
      Object.assign(this, { cycle, earlier, stretch });
    };
  }

  /**
   * Returns a function that gives the last cycles as a value change dump, with a few more in which `idle` has set the
   * inputs. It plays them again, and so ends whatever model is then running.
   */
  recall(idle: () => void): () => string {
    const stretches = [this.earlier ?? [], this.stretch].flat().map((each) => ({ ...each, cycles: [...each.cycles] }));
    return () => {
      const folder = mkdtempSync(join(tmpdir(), "chalco-"));
      try {
        this.replay(stretches, idle, join(folder, "waveform"));
        return readFileSync(join(folder, "waveform"), "utf8");
      } finally {
        rmSync(folder, { recursive: true });
      }
    };
  }

  private replay(stretches: readonly Stretch[], idle: () => void, path: string): void {
    const { addon, inputs } = this;
    const ticks = stretches.flatMap((stretch) => stretch.cycles.map((cycle, index) => ({ stretch, cycle, index })));
    const firstShown = Math.max(ticks.length - CYCLES_BEFORE, 0);
    this.begin(stretches[0]);
    try {
      for (const [number, { stretch, cycle, index }] of ticks.entries()) {
        if (number === firstShown) addon.openWaveform(path);
        inputs.set(stretch.inputs.subarray(index * inputs.length, (index + 1) * inputs.length));
        addon.tick(cycle);
      }
      idle();
      for (let more = 1; more <= CYCLES_AFTER; more++) addon.tick(ticks[ticks.length - 1].cycle + more);
    } catch {
      // The design has stopped itself, and the waveform ends there.
    } finally {
      addon.closeWaveform();
    }
  }

  private begin({ start }: Stretch): void {
    owners.set(this.addon, this);
    this.addon.usePins(this.pins);
    this.addon.powerOn(typeof start === "number" ? start : 1);
    if (typeof start !== "number") this.addon.restore(start);
  }

  private save(): ArrayBuffer {
    const state = this.addon.save();
    this.stretchCycles = Math.max(LEAST_STRETCH, Math.ceil(state.byteLength / STATE_BYTES_PER_CYCLE));
    return state;
  }

  private stretchFrom(start: Stretch["start"]): Stretch {
    return { start, cycles: [], inputs: new Int32Array((LEAST_STRETCH / 16) * this.inputs.length) };
  }
}
