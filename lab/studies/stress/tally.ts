import { ratio } from "../../base/units.js";
import { FAULT_KINDS } from "../../rig/faults/scenario.js";
import { FAILURE_KINDS, type FailureKind } from "./failure.js";
import type { RunRecord } from "./run-record.js";

type ByPromise = Record<"mustSurvive" | "mustReport" | "cannotSee", number>;
type Coverage = Record<"covered" | "total", number>;
/** By setting and value, the runs that had it. */
type Drawn = Record<keyof RunRecord["drawn"], Record<string, number>>;

/** The fields are described in docs/stress.md. */
export interface StressCounts
  extends Omit<RunRecord["sums"], "reportedReads" | "wrongReads">,
    Record<FailureKind, number> {
  runs: number;
  excusedShare: number;
  pageSizes: number[];
  drawn: Drawn;
  faults: Record<string, ByPromise>;
  exposure: { reportedReads: number; wrongReads: number };
  transitions: Coverage & { missed: string[]; machines: (Coverage & { name: string })[] };
  rtl?: RunRecord["rtl"];
}

/** Adds up a campaign's runs, of which there is at least one. */
export class Tally {
  runs = 0;

  private readonly sums = {} as RunRecord["sums"];
  private readonly drawn = {} as Drawn;
  private readonly failures = Object.fromEntries(FAILURE_KINDS.map((kind) => [kind, 0])) as Record<FailureKind, number>;
  private readonly faults = Object.fromEntries(
    FAULT_KINDS.map((kind) => [kind, { mustSurvive: 0, mustReport: 0, cannotSee: 0 }]),
  );
  /** Each row of each machine that a run has had: one that was taken, if any was. */
  private readonly transitions = new Map<string, RunRecord["transitions"][number]>();
  private rtl: RunRecord["rtl"] = undefined;

  add({ sums, drawn, faults, transitions, failure, rtl }: RunRecord): void {
    this.runs++;
    const { transactions = 0, faults: rtlFaults = 0 } = this.rtl ?? {};
    this.rtl = rtl && { ...rtl, transactions: transactions + rtl.transactions, faults: rtlFaults + rtl.faults };
    for (const name of keysOf(sums)) this.sums[name] = (this.sums[name] ?? 0) + sums[name];
    for (const name of keysOf(drawn)) {
      this.drawn[name] ??= Object.create(null);
      if (drawn[name] === undefined) continue;
      const value = String(drawn[name]);
      this.drawn[name][value] = (this.drawn[name][value] ?? 0) + 1;
    }
    if (failure) this.failures[failure.kind]++;
    for (const [kind, [survive, report, nothing]] of faults) {
      this.faults[kind].mustSurvive += survive;
      this.faults[kind].mustReport += report;
      this.faults[kind].cannotSee += nothing;
    }
    for (const row of transitions)
      if (row.isTaken || !this.transitions.has(row.name)) this.transitions.set(row.name, row);
  }

  get result(): StressCounts {
    const { reportedReads, wrongReads, ...sums } = this.sums;
    const byName = (runs: object): object => Object.fromEntries(Object.entries(runs).sort());
    return {
      runs: this.runs,
      ...sums,
      excusedShare: ratio(sums.excusedReads, sums.checkedReads),
      ...this.failures,
      pageSizes: Object.keys(this.drawn.pageSize).map(Number),
      drawn: Object.fromEntries(Object.entries(this.drawn).map(([name, runs]) => [name, byName(runs)])) as Drawn,
      faults: this.faults,
      exposure: { reportedReads, wrongReads },
      transitions: this.coverage,
      ...(this.rtl && { rtl: this.rtl }),
    };
  }

  private get coverage(): StressCounts["transitions"] {
    const rows = [...this.transitions.values()];
    const missed = rows.filter(({ isTaken }) => !isTaken).map(({ name }) => name);
    const coverageOf = (some: typeof rows): Coverage => ({
      covered: some.filter(({ isTaken }) => isTaken).length,
      total: some.length,
    });
    const machines = [...new Set(rows.map(({ machine }) => machine))]
      .sort()
      .map((name) => ({ name, ...coverageOf(rows.filter(({ machine }) => machine === name)) }));
    return { ...coverageOf(rows), missed: missed.sort(), machines };
  }
}

function keysOf<Fields extends object>(fields: Fields): (keyof Fields)[] {
  return Object.keys(fields) as (keyof Fields)[];
}
