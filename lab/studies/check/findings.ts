import { NEVER, type Step } from "../../rig/transactions/format.js";

/** docs/transactions.md says what each requires. */
export const RULES = [
  "dependency",
  "arrival",
  "journal",
  "read-back",
  "fill",
  "release",
  "pcm-order",
  "dram-order",
  "store-order",
  "forwarding",
  "data",
  "strand-order",
  "lane-order",
  "barrier",
  "power-cut",
  "pcm-bank",
  "pcm-bus",
  "dram-bank",
  "dram-bus",
  "slot",
  "read-queue",
  "write-queue",
  "request-slots",
  "move-buffers",
  "entry",
  "duration",
  "interruption",
] as const;

export type Rule = (typeof RULES)[number];

export interface Violation {
  rule: Rule;
  /** Of the file, where the first of `steps` is. */
  line: number;
  /** Ids: the step that breaks the rule, and then the one that it clashes with, if any. */
  steps: number[];
  message: string;
}

/** One fault of a scheduler breaks a rule thousands of times, which would hide the other rules. */
const KEPT_FOR_EACH_RULE = 3;

export const nameOf = ({ op, id, fileLine }: Step): string => `${op} ${id} (line ${fileLine})`;

/** The rules that a log breaks. */
export class Findings {
  readonly counts: Partial<Record<Rule, number>> = {};
  readonly violations: Violation[] = [];

  /** `problem` goes on from the step's name. */
  add(rule: Rule, step: Step, problem: string, other?: Step): void {
    const count = (this.counts[rule] ?? 0) + 1;
    this.counts[rule] = count;
    if (count > KEPT_FOR_EACH_RULE) return;
    const steps = other ? [step.id, other.id] : [step.id];
    this.violations.push({ rule, line: step.fileLine, steps, message: `${step.op} ${step.id} ${problem}` });
  }

  /** `step`, which goes ahead at `cycle`, must wait until `earlier` is done, at `doneAt`. */
  needOrder(rule: Rule, step: Step, cycle: number, earlier: Step | undefined, doneAt = earlier?.end ?? 0): void {
    if (!earlier || cycle >= doneAt) return;
    const fate = doneAt === NEVER ? "is lost to a power cut" : `is done only at ${doneAt}`;
    this.add(rule, step, `goes ahead at cycle ${cycle}, but ${nameOf(earlier)} ${fate}`, earlier);
  }
}
