/** Keeps the cost of a sum small, at a resolution of well under 1% of the range that matters. */
const MOST_STEPS = 256;
const NEGLIGIBLE = 1e-16;

/** The chances of evenly spaced counts: `first`, `first + step` and so on. */
export class Distribution {
  private constructor(
    private readonly first: number,
    private readonly step: number,
    private readonly chances: Float64Array,
  ) {}

  /** From how often each count was seen. */
  static of(frequencies: ReadonlyMap<number, number>): Distribution {
    const counts = [...frequencies.keys()].sort((one, other) => one - other);
    const total = counts.reduce((sum, count) => sum + (frequencies.get(count) as number), 0);
    const step = stepFor(counts[counts.length - 1] - counts[0], 1);
    const chances = new Float64Array(Math.ceil((counts[counts.length - 1] - counts[0]) / step) + 1);
    for (const [count, frequency] of frequencies) spread(chances, (count - counts[0]) / step, frequency / total);
    return new Distribution(counts[0], step, chances);
  }

  get most(): number {
    return this.first + this.step * (this.chances.length - 1);
  }

  /** The chance of at least this count. */
  tail(count: number): number {
    let chance = 0;
    for (let at = this.chances.length - 1; at >= 0 && this.first + at * this.step >= count; at--)
      chance += this.chances[at];
    return chance;
  }

  /** Of the sum of a draw from each. The products are added directly, since a transform would drown the tail in noise. */
  plus(other: Distribution): Distribution {
    const step = Math.max(this.step, other.step);
    const [one, two] = [this.withStep(step).chances, other.withStep(step).chances];
    const sum = new Float64Array(one.length + two.length - 1);
    for (let left = 0; left < one.length; left++) {
      for (let right = 0; right < two.length; right++) sum[left + right] += one[left] * two[right];
    }
    const [from, to] = [sum.findIndex(matters), sum.findLastIndex(matters)];
    const trimmed = new Distribution(this.first + other.first + from * step, step, sum.slice(from, to + 1));
    return trimmed.withStep(stepFor((to - from) * step, step));
  }

  private withStep(step: number): Distribution {
    if (step === this.step) return this;
    const chances = new Float64Array(Math.ceil(((this.chances.length - 1) * this.step) / step) + 1);
    for (const [at, chance] of this.chances.entries()) spread(chances, (at * this.step) / step, chance);
    return new Distribution(this.first, step, chances);
  }
}

function matters(chance: number): boolean {
  return chance > NEGLIGIBLE;
}

function stepFor(range: number, least: number): number {
  return Math.max(2 ** Math.ceil(Math.log2(range / MOST_STEPS)), least);
}

/** Shares a chance between the two nearest steps, so that the mean stays as it is. */
function spread(chances: Float64Array, at: number, chance: number): void {
  const below = Math.floor(at);
  chances[below] += chance * (1 - (at - below));
  if (at > below) chances[below + 1] += chance * (at - below);
}
