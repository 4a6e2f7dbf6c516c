/** The fields are described in docs/rtl.md. */
export interface RtlReport {
  design: string;
  top: string;
  implements: string;
  isLockStep: boolean;
  transactions: number;
  /** By the operation that the design was called for, or by its case. */
  calls: Record<string, { count: number; rtlCycles: number; firmwareCycles?: number }>;
}

/** What a design has done on one device, through all its boots. */
export class RtlTally {
  /** Requests and answers. */
  transactions = 0;

  private readonly sums = new Map<string, Record<"count" | "rtlCycles" | "firmwareCycles", number>>();

  constructor(private readonly about: Omit<RtlReport, "transactions" | "calls">) {}

  get report(): RtlReport {
    const means = [...this.sums].map(([name, { count, rtlCycles, firmwareCycles }]) => [
      name,
      { count, rtlCycles: rtlCycles / count, ...(this.about.isLockStep && { firmwareCycles: firmwareCycles / count }) },
    ]);
    return { ...this.about, transactions: this.transactions, calls: Object.fromEntries(means) };
  }

  add(name: string, transactions: number, rtlCycles: number, firmwareCycles = 0): void {
    const sums = this.sums.get(name) ?? { count: 0, rtlCycles: 0, firmwareCycles: 0 };
    if (sums.count++ === 0) this.sums.set(name, sums);
    sums.rtlCycles += rtlCycles;
    sums.firmwareCycles += firmwareCycles;
    this.transactions += transactions;
  }
}
