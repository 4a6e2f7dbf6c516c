import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import { LINE_BYTES } from "../../../hal/geometry.js";
import { Z_95 } from "../../base/statistics.js";
import { ratio } from "../../base/units.js";
import type { Config } from "../../config/schema.js";

export interface ProfileEstimate {
  /** The accesses that it saw. */
  accesses: number;
  /** Scaled up to all accesses. */
  lineWrites: number[];
  /** Its distance from the full profile at the worst position, as a share of that position's writes. */
  worstError: number;
}

/** The fields are described in docs/wear.md. */
export interface LineWriteProfile {
  lineWrites: number[];
  gainFromLevelingWithinPages: number;
  sample?: ProfileEstimate & { errorBound: number };
  window?: ProfileEstimate;
}

class Subset {
  accesses = 0;
  hasCurrentAccess = false;
  readonly writes: Float64Array;

  constructor(positions: number) {
    this.writes = new Float64Array(positions);
  }

  beginAccess(isIncluded: boolean): void {
    this.hasCurrentAccess = isIncluded;
    if (isIncluded) this.accesses++;
  }

  addWrite(position: number): void {
    if (this.hasCurrentAccess) this.writes[position]++;
  }

  /** A position that was never written has no error to speak of. */
  estimate(all: Subset): ProfileEstimate {
    const lineWrites = Array.from(this.writes, (writes) => writes * ratio(all.accesses, this.accesses));
    const errors = lineWrites.map((writes, position) =>
      Math.abs(ratio(writes - all.writes[position], all.writes[position])),
    );
    return { accesses: this.accesses, lineWrites, worstError: Math.max(...errors) };
  }
}

/** Sums one pass's demand writes by their position in the page: all of them, a random sample, and a window. */
export class ProfileTally {
  private readonly all: Subset;
  private readonly sample: Subset;
  private readonly window: Subset;
  private readonly random: Random;
  private readonly settings: Config["wear"];

  constructor({ wear, pcm, seed }: Config) {
    [this.all, this.sample, this.window] = Array.from({ length: 3 }, () => new Subset(pcm.pageSize / LINE_BYTES));
    this.random = new Random(streamKey(seed, Purpose.sampling));
    this.settings = wear;
  }

  beginAccess(): void {
    const { sample, skip, run } = this.settings;
    const number = this.all.accesses;
    this.all.beginAccess(true);
    this.sample.beginAccess(sample < 1 && this.random.chance(sample));
    this.window.beginAccess(number >= skip && (run === 0 || number < skip + run));
  }

  addWrite(position: number): void {
    this.all.addWrite(position);
    this.sample.addWrite(position);
    this.window.addWrite(position);
  }

  /** `fillsPerPosition` is what page fills add to every position alike. */
  result(fillsPerPosition: number): LineWriteProfile {
    const { sample, skip, run } = this.settings;
    const lineWrites = [...this.all.writes];
    const mean = lineWrites.reduce((sum, writes) => sum + writes) / lineWrites.length;
    return {
      lineWrites,
      gainFromLevelingWithinPages: (Math.max(...lineWrites) + fillsPerPosition) / (mean + fillsPerPosition),
      ...(sample < 1 && { sample: { ...this.sample.estimate(this.all), errorBound: this.sampleErrorBound() } }),
      ...(skip + run > 0 && { window: this.window.estimate(this.all) }),
    };
  }

  /** The half-width of the 95% interval at the position with the fewest sampled writes. It is 1 if the sample missed a position. */
  private sampleErrorBound(): number {
    const sampled = this.sample.writes.filter((_, position) => this.all.writes[position] > 0);
    const fewest = sampled.length === 0 ? 0 : Math.min(...sampled);
    return fewest === 0 ? 1 : Z_95 * Math.sqrt((1 - this.settings.sample) / fewest);
  }
}
