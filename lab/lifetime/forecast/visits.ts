import type { Random } from "../../../emulator/random.js";
import type { SettledRates } from "./settled-rates.js";
import { Sharing, type Spread } from "./spread.js";

/** When a frame has more visits than this in a step, so many are drawn and stand for all. */
const MOST_DRAWS = 16;

/** How data goes round the frames. */
export interface Movement {
  readonly spread: Spread;
  /** The host's line writes for which data stays on a frame. With 0, it wears all its frames at once. */
  readonly stay: number;
  /** The variance of a frame's wear grows with this power of time: 1 by chance, less if the leveler makes up for it. */
  readonly noiseGrowth: number;
}

/** The wear that one kind of data brings. For each stay, a frame gets what some frame of its group got in the run. */
export class Visits {
  private readonly sharing: Sharing;
  private readonly slots: Map<number, number[]>;
  private readonly mostRates = new Map<number, number>();
  private readonly meanRates = new Map<number, Float64Array>();
  private readonly linesPerPage: number;

  constructor(
    settled: SettledRates,
    private readonly rates: Float32Array,
    private readonly movement: Movement,
  ) {
    const { log, frames } = settled;
    const { linesPerPage } = log;
    const mean = new Float64Array(linesPerPage);
    this.linesPerPage = linesPerPage;
    this.sharing = new Sharing(movement.spread, frames, linesPerPage);
    this.slots = this.sharing.slotsByGroup(log, (slot) => settled.isWritten(rates, slot));
    for (const [group, slots] of this.slots)
      this.mostRates.set(group, Math.max(...this.sharing.share(rates, group, slots, mean)));
  }

  /** The lasting rate of the frame's busiest line. */
  mostRate(frame: number): number {
    return this.mostRates.get(this.sharing.groupOf(frame)) ?? 0;
  }

  /** The lasting rate of each of the frame's lines. */
  meanRate(frame: number): Float64Array {
    const group = this.sharing.groupOf(frame);
    const mean =
      this.meanRates.get(group) ??
      this.sharing.share(this.rates, group, this.slots.get(group) ?? [], new Float64Array(this.linesPerPage));
    this.meanRates.set(group, mean);
    return mean;
  }

  /** Adds the writes that a frame takes between two times. They have the mean and the variance of its visits' sum. */
  addBetween(from: number, to: number, frame: number, random: Random, writes: Float64Array): void {
    const { rates, linesPerPage, sharing } = this;
    const { stay, noiseGrowth } = this.movement;
    const group = sharing.groupOf(frame);
    const slots = this.slots.get(group);
    if (!slots) return;
    const mean = this.meanRate(frame);
    const span = to - from;
    const chance = slots.length / sharing.framesIn(group);
    // Less than one stay is drawn as one that is cut short.
    const draws = stay === 0 ? 0 : Math.max(Math.floor(Math.min(span / stay, MOST_DRAWS / chance)), 1);
    const variance = ((to / stay) ** noiseGrowth - (from / stay) ** noiseGrowth) * stay ** 2;
    const drawnStay = draws === 0 ? 0 : Math.min(Math.sqrt(variance / draws), span / draws);
    for (let line = 0; line < linesPerPage; line++) writes[line] += mean[line] * (span - draws * drawnStay);

    // Most stays may bring nothing, so this steps from each that does to the next.
    const skipEmpty = (): number => Math.floor(Math.log(random.fraction()) / Math.log1p(-chance));
    for (let draw = skipEmpty(); draw < draws; draw += 1 + skipEmpty()) {
      const first = random.pick(slots) * linesPerPage;
      const turn = random.word() & sharing.lineMask;
      for (let line = 0; line < linesPerPage; line++) writes[line] += rates[first + (line ^ turn)] * drawnStay;
    }
  }
}
