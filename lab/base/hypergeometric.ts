/**
 * How many of `marked` items are among `drawn` that are taken at random from `total`. The chances are built outwards
 * from the likeliest count by their ratios, which needs no factorial and stays exact far into the tails.
 */
export class Hypergeometric {
  /** The least count that has a chance of at least `negligible` times the likeliest one's. */
  private readonly first: number;
  private readonly chances: number[];

  constructor(total: number, marked: number, drawn: number, negligible = 1e-300) {
    const unmarkedLeft = total - marked - drawn;
    /** The chance of `count + 1` over that of `count`. */
    const rise = (count: number): number =>
      ((marked - count) * (drawn - count)) / ((count + 1) * (unmarkedLeft + count + 1));
    const [least, most] = [Math.max(0, -unmarkedLeft), Math.min(marked, drawn)];
    const likeliest = Math.min(Math.max(Math.floor(((drawn + 1) * (marked + 1)) / (total + 2)), least), most);

    const weights = [1];
    let first = likeliest;
    for (; first > least && weights[weights.length - 1] > negligible; first--) {
      weights.push(weights[weights.length - 1] / rise(first - 1));
    }
    weights.reverse();
    for (let count = likeliest; count < most && weights[weights.length - 1] > negligible; count++) {
      weights.push(weights[weights.length - 1] * rise(count));
    }
    const sum = weights.reduce((all, weight) => all + weight);
    this.first = first;
    this.chances = weights.map((weight) => weight / sum);
  }

  chanceOfAtLeast(count: number): number {
    if (count <= this.first) return 1;
    return Math.min(
      this.chances.slice(count - this.first).reduceRight((sum, chance) => sum + chance, 0),
      1,
    );
  }

  /** The count that a uniform draw between 0 and 1 stands for. */
  countAt(fraction: number): number {
    let index = 0;
    for (let sum = this.chances[0]; sum < fraction && index + 1 < this.chances.length; sum += this.chances[index])
      index++;
    return this.first + index;
  }
}
