import { NEVER, type Step } from "../../../rig/transactions/format.js";
import { type Findings, nameOf, type Rule } from "../findings.js";
import { forget } from "./rule-set.js";

export interface Claim<Kind extends Step = Step> {
  readonly step: Kind;
  readonly from: number;
  readonly to: number;
}

/** Claims come in the file's order, and are judged in that of time. */
export class Calendar<Entry extends Claim> {
  private waiting: Entry[] = [];

  add(claim: Entry): void {
    if (claim.from !== NEVER) this.waiting.push(claim);
  }

  /** Hands over those that no later claim can come before, and returns how many are left. */
  settle(horizon: number, judge: (claim: Entry) => void): number {
    const due = this.waiting.filter(({ from }) => from < horizon).sort((one, other) => one.from - other.from);
    this.waiting = this.waiting.filter(({ from }) => from >= horizon);
    for (const claim of due) judge(claim);
    return this.waiting.length;
  }
}

/** Numbered things of one kind, such as buses or queues, of which each takes so many claims at once. */
export class Occupancy {
  private readonly calendar = new Calendar<Claim & { readonly unit: number }>();
  private readonly holders = new Map<number, Claim[]>();

  constructor(
    private readonly findings: Findings,
    private readonly rule: Rule,
    private readonly places: number,
    private readonly nameOfUnit: (unit: number) => string,
  ) {}

  claim(step: Step, from: number, to: number, unit = 0): void {
    if (to > from) this.calendar.add({ step, from, to, unit });
  }

  settle(horizon: number): number {
    const { places } = this;
    const left = this.calendar.settle(horizon, (claim) => {
      const { step, from, unit } = claim;
      // In order of their ends, so that those which are over are in front.
      const holders = this.holders.get(unit) ?? [];
      this.holders.set(unit, holders);
      while (holders.length > 0 && holders[0].to <= from) holders.shift();
      if (holders.length >= places) {
        const other = holders[0].step;
        const who = places === 1 ? `${nameOf(other)} has it` : `all ${places} are taken, one by ${nameOf(other)}`;
        this.findings.add(this.rule, step, `takes ${this.nameOfUnit(unit)} at cycle ${from}, while ${who}`, other);
      }
      holders.splice(holders.findLastIndex(({ to }) => to <= claim.to) + 1, 0, claim);
    });
    return left + forget(this.holders, (holders) => holders.every(({ to }) => to <= horizon));
  }
}
