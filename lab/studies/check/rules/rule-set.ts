import type { Header, Step } from "../../../rig/transactions/format.js";
import type { Findings } from "../findings.js";

/** Some of the rules, and what they must remember of the steps in flight. A power cut makes them anew. */
export abstract class RuleSet {
  constructor(
    protected readonly header: Header,
    protected readonly findings: Findings,
  ) {}

  abstract see(step: Step): void;

  /** No later step begins before `horizon`. Judges and forgets what is over by then, and returns how much is left. */
  abstract settle(horizon: number): number;
}

/** Returns how many entries are left. */
export function forget<Value>(map: Map<unknown, Value>, isOver: (value: Value) => boolean): number {
  for (const [key, value] of map) if (isOver(value)) map.delete(key);
  return map.size;
}
