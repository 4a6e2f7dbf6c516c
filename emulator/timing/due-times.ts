export const NEVER = Number.POSITIVE_INFINITY;

/** The cycle at which each bank is due, and which bank is due first: a tournament, which the lower bank wins on a tie. */
export class DueTimes {
  private readonly cycles: Float64Array;
  /** The winner of each match. The final is at 1, the two before a match at twice its number, and the banks last. */
  private readonly winners: Int32Array;

  /** `banks` is a power of two. */
  constructor(private readonly banks: number) {
    this.cycles = new Float64Array(banks).fill(NEVER);
    this.winners = Int32Array.from({ length: 2 * banks }, (_, match) => match - banks);
    for (let match = banks - 1; match > 0; match--) this.winners[match] = this.winners[2 * match];
  }

  get firstBank(): number {
    return this.winners[1];
  }

  of(bank: number): number {
    return this.cycles[bank];
  }

  set(bank: number, cycle: number): void {
    const { cycles, winners } = this;
    cycles[bank] = cycle;
    for (let match = (this.banks + bank) >> 1; match > 0; match >>= 1) {
      // Arithmetic in place of a branch, which the host could not predict.
      winners[match] = winners[2 * match + Number(cycles[winners[2 * match + 1]] < cycles[winners[2 * match]])];
    }
  }
}
