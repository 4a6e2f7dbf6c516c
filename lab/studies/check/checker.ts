import { InputError } from "../../base/input-error.js";
import {
  type Header,
  isLine,
  isPowerCut,
  type LineStep,
  NEVER,
  type PowerCut,
  type Step,
} from "../../rig/transactions/format.js";
import { Findings, type Rule, type Violation } from "./findings.js";
import { parseHeader, StepParser } from "./parse.js";
import { Contents } from "./rules/contents.js";
import { Dependencies } from "./rules/dependencies.js";
import { Devices } from "./rules/devices.js";
import { Durations } from "./rules/durations.js";
import { Logic } from "./rules/logic.js";
import { PcmBanks } from "./rules/pcm-banks.js";
import { PcmOrder } from "./rules/pcm-order.js";
import type { RuleSet } from "./rules/rule-set.js";
import { Scoreboards } from "./rules/scoreboards.js";
import { Strands } from "./rules/strands.js";
import { WordOrder } from "./rules/word-order.js";
import { beginOf } from "./times.js";

const RULE_SETS = [Dependencies, Strands, Scoreboards, PcmOrder, WordOrder, PcmBanks, Devices, Logic];

const LEAST_STEPS_BETWEEN_SETTLING = 256;

/** The fields are described in docs/transactions.md. */
export interface Verdict {
  passed: boolean;
  steps: number;
  operations: Record<string, number>;
  powerCuts: number;
  lostSteps: number;
  pauses: number;
  cancellations: number;
  broken: Partial<Record<Rule, number>>;
  violations: Violation[];
  warnings: string[];
}

/** Judges the steps of a log in one pass. It knows the format and the hardware's rules, and nothing of the emulator. */
class StepChecker {
  /** What the rules held on to when they last forgot what was over. */
  held = 0;

  private readonly findings = new Findings();
  private readonly contents = new Contents(this.findings);
  private readonly durations: Durations;
  private ruleSets: RuleSet[];
  private readonly operations = new Map<string, number>();
  private readonly counts = { steps: 0, powerCuts: 0, lostSteps: 0 };
  private stepsToSettling = 0;

  /** No step to come may begin before this: lines enter in order, and nothing is left over from before a cut. */
  private horizon = { cycle: 0, rule: "entry" as Rule, event: "power-on" };
  /** Since the last cut: the step that is the last to end, and the first that is lost. */
  private latest: { step: Step; cycle: number } | undefined;
  private firstLost: Step | undefined;
  private lastLine: LineStep | undefined;
  private isInRequest = false;

  constructor(private readonly header: Header) {
    this.durations = new Durations(header, this.findings);
    this.ruleSets = this.newRuleSets();
  }

  see(step: Step): void {
    this.count(step);
    const begin = beginOf(step);
    const { cycle, rule, event } = this.horizon;
    if (begin < cycle) this.findings.add(rule, step, `begins at cycle ${begin}, before ${event} at ${cycle}`);
    this.contents.see(step);
    this.durations.see(step);
    // Between two lines of a request, this only marks the wait for a place in a queue.
    if (step.op === "logic" && step.strand === this.lastLine?.strand) return;
    for (const rules of this.ruleSets) rules.see(step);
    if (isLine(step) && step.entered !== NEVER) this.passLine(step);
  }

  cut({ cycle, fileLine }: PowerCut): void {
    const event = `the power cut of line ${fileLine}`;
    const { latest } = this;
    if (latest && latest.cycle > cycle)
      this.findings.add("power-cut", latest.step, `ends at cycle ${latest.cycle}, after ${event} at ${cycle}`);
    this.settle(cycle);
    this.ruleSets = this.newRuleSets();
    this.horizon = { cycle, rule: "power-cut", event };
    this.latest = undefined;
    this.firstLost = undefined;
    this.isInRequest = false;
    this.counts.powerCuts++;
  }

  finish(): Verdict {
    const { findings, firstLost } = this;
    this.settle(NEVER);
    if (firstLost && !this.isInRequest) findings.add("power-cut", firstLost, "is lost, but no power cut follows");
    return {
      passed: findings.violations.length === 0,
      ...this.counts,
      operations: Object.fromEntries(this.operations),
      ...this.durations.stops,
      broken: findings.counts,
      violations: findings.violations.toSorted((one, other) => one.line - other.line),
      warnings: this.isInRequest ? ["the log ends in the middle of a request, so it may be cut short"] : [],
    };
  }

  private passLine(line: LineStep): void {
    const { lastLine } = this;
    this.findings.needOrder("entry", line, line.entered, lastLine, lastLine?.entered);
    this.lastLine = line;
    // It is earlier for a line that a cut between two calls has met, which keeps its slot through the boot.
    if (line.entered >= this.horizon.cycle)
      this.horizon = { cycle: line.entered, rule: "entry", event: "the line before it enters the logic" };
    if (this.stepsToSettling <= 0) this.settle(this.horizon.cycle);
  }

  private newRuleSets(): RuleSet[] {
    return RULE_SETS.map((Rules) => new Rules(this.header, this.findings));
  }

  private count(step: Step): void {
    this.counts.steps++;
    this.stepsToSettling--;
    this.operations.set(step.op, (this.operations.get(step.op) ?? 0) + 1);
    this.isInRequest = step.request !== undefined && !isLine(step);
    if (step.lost) {
      this.counts.lostSteps++;
      this.firstLost ??= step;
    } else if (step.end > (this.latest?.cycle ?? 0)) {
      this.latest = { step, cycle: step.end };
    }
  }

  /** It takes time in proportion to what is held, so it is done the more rarely the more that is. */
  private settle(horizon: number): void {
    this.held = this.ruleSets.reduce((held, rules) => held + rules.settle(horizon), 0);
    this.stepsToSettling = Math.max(this.held, LEAST_STEPS_BETWEEN_SETTLING);
  }
}

/** Takes a log line by line. What is no log, or is damaged, throws an `InputError`. */
export class TransactionChecker {
  /** The line that comes next. */
  fileLine = 1;
  private log: { parser: StepParser; checker: StepChecker } | undefined;

  constructor(private readonly name: string) {}

  /** How many things it remembers of the steps in flight. */
  get held(): number {
    return this.log?.checker.held ?? 0;
  }

  read(line: string): void {
    try {
      if (line.trim() !== "") this.readRecord(line);
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`${this.name}, line ${this.fileLine}: ${error.message}`)
        : error;
    }
    this.fileLine++;
  }

  finish(): Verdict {
    if (!this.log) throw new InputError(`${this.name} is empty; chalco run --transactions FILE writes a log`);
    return this.log.checker.finish();
  }

  private readRecord(line: string): void {
    if (!this.log) {
      const header = parseHeader(line);
      this.log = { parser: new StepParser(header), checker: new StepChecker(header) };
      return;
    }
    const record = this.log.parser.parse(line, this.fileLine);
    if (isPowerCut(record)) this.log.checker.cut(record);
    else this.log.checker.see(record);
  }
}
