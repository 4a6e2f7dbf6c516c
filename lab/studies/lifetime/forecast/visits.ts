import { Random, toFraction } from "../../../../emulator/random.js";
import { streamWord } from "../../../../hal/bits.js";
import { NONE } from "../../../../hal/geometry.js";
import type { SettledRates } from "./settled-rates.js";
import { Sharing, type Spread } from "./spread.js";
import type { WearLog } from "./wear-log.js";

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

interface Visitors {
  readonly slots: readonly number[];
  /** That a stay brings one of them, and not data that is never written. */
  readonly chance: number;
  /** The share of a visit's writes that the leveler does not make up for. */
  readonly weight: number;
}

/** The wear that one kind of data brings. For each stay, a frame gets what some frame of its group got in the run. */
export class Visits {
  private readonly sharing: Sharing;
  private readonly slots: Map<number, number[]>;
  private readonly mostRates = new Map<number, number>();
  private readonly meanRates = new Map<number, Float64Array>();
  private readonly linesPerPage: number;
  private readonly log: WearLog;
  private readonly areStaying: boolean;

  constructor(
    settled: SettledRates,
    private readonly rates: Float32Array,
    private readonly movement: Movement,
  ) {
    const { log, frames } = settled;
    const { linesPerPage } = log;
    const mean = new Float64Array(linesPerPage);
    this.linesPerPage = linesPerPage;
    this.log = log;
    this.areStaying = rates === settled.staying;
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

  /**
   * Adds the writes that a frame takes between two times after the run. They have the mean and the variance of its
   * visits' sum. `key` decides what the frame gets.
   */
  addBetween(from: number, to: number, frame: number, key: number, writes: Float64Array): void {
    const { stay, noiseGrowth } = this.movement;
    const group = this.sharing.groupOf(frame);
    const slots = this.slots.get(group);
    if (!slots) return;
    const span = to - from;
    let drawnTime = 0;
    if (stay > 0) {
      const growth = (stay * ((to / stay) ** noiseGrowth - (from / stay) ** noiseGrowth)) / span;
      const visitors = {
        slots,
        chance: slots.length / this.sharing.framesIn(group),
        weight: Math.sqrt(Math.min(growth, 1)),
      };
      drawnTime =
        span <= MOST_DRAWS * stay
          ? this.addEachStay(from, to, frame, key, visitors, writes)
          : this.addSomeStays(span, new Random(streamWord(key, -Math.round(8 * Math.log2(to)))), visitors, writes);
    }
    const mean = this.meanRate(frame);
    for (let line = 0; line < this.linesPerPage; line++) writes[line] += mean[line] * (span - drawnTime);
  }

  /** A stay may outlast a step, so its visitor follows from its number. The first is the data that the run left there. */
  private addEachStay(
    from: number,
    to: number,
    frame: number,
    key: number,
    visitors: Visitors,
    writes: Float64Array,
  ): number {
    const { slots, chance, weight } = visitors;
    const { stay } = this.movement;
    const start = this.log.latest.hostWrites - stay * toFraction(key);
    for (let number = Math.floor((from - start) / stay); start + number * stay < to; number++) {
      const time = weight * (Math.min(to, start + (number + 1) * stay) - Math.max(from, start + number * stay));
      const random = new Random(streamWord(key, number));
      const own = this.log.slotOf(frame);
      if (number === 0 && this.areStaying) this.addVisit(own, 0, own === NONE ? 0 : time, writes);
      else if (random.chance(chance)) this.addVisit(random.pick(slots), random.word(), time, writes);
    }
    return weight * (to - from);
  }

  /** A few stays are drawn, and lengthened to have the variance of all. Returns the time that they stand for. */
  private addSomeStays(
    span: number,
    random: Random,
    { slots, chance, weight }: Visitors,
    writes: Float64Array,
  ): number {
    const { stay } = this.movement;
    const draws = Math.floor(Math.min(span / stay, MOST_DRAWS / chance));
    const time = Math.min(weight * Math.sqrt((span * stay) / draws), span / draws);
    // Most stays may bring nothing, so this steps from each that does to the next.
    const empty = (): number => Math.floor(Math.log(random.fraction()) / Math.log1p(-chance));
    for (let draw = empty(); draw < draws; draw += 1 + empty())
      this.addVisit(random.pick(slots), random.word(), time, writes);
    return draws * time;
  }

  private addVisit(slot: number, turn: number, time: number, writes: Float64Array): void {
    const { rates, linesPerPage } = this;
    const flipped = turn & this.sharing.lineMask;
    for (let line = 0; time > 0 && line < linesPerPage; line++)
      writes[line] += rates[slot * linesPerPage + (line ^ flipped)] * time;
  }
}
