import { isLine, isPcm, type LineStep, NEVER, type Step } from "../../../rig/transactions/format.js";
import { beginOf } from "../times.js";
import { Occupancy } from "./occupancy.js";
import { RuleSet } from "./rule-set.js";

/** The lines of requests enter the logic in order, and neither they nor the turns of a move exceed their buffers. */
export class Logic extends RuleSet {
  private readonly slots = new Occupancy(this.findings, "request-slots", this.header.logic.requests, () => "a slot");
  private readonly buffers = new Occupancy(
    this.findings,
    "move-buffers",
    this.header.logic.moveLines,
    () => "a buffer",
  );
  /** By turn, when its first device operation begins. */
  private readonly turns = new Map<number, number>();
  /** Of the line whose steps are coming: the step that begins first, and the causes of its chores. */
  private first: Step | undefined;
  private readonly chores = new Set<string>();
  /** The last thing that a chore of this line, and one of the lines before, keeps the next request waiting for. */
  private gate: { step: Step; opensAt: number } | undefined;
  private earlierGate: Logic["gate"];

  see(step: Step): void {
    const begin = beginOf(step);
    if (step.request !== undefined && (!this.first || begin < beginOf(this.first))) this.first = step;
    if (isLine(step)) this.endLine(step);
    else if (step.op === "turn") this.endTurn(step);
    else if (isPcm(step)) {
      if (step.parent !== undefined) this.turns.set(step.strand, Math.min(begin, this.turns.get(step.strand) ?? begin));
      if (step.op === "pcmRead" && step.posted) this.chores.add(step.cause);
      if (!this.chores.has(step.cause) || step.op === "pcmReadBack") return;
      const opensAt = step.op === "pcmRead" ? step.end : step.queued;
      if (opensAt > (this.gate?.opensAt ?? 0)) this.gate = { step, opensAt };
    }
  }

  settle(horizon: number): number {
    return this.slots.settle(horizon) + this.buffers.settle(horizon);
  }

  private endLine(line: LineStep): void {
    const { first, earlierGate, findings } = this;
    if (first && beginOf(first) < line.entered)
      findings.add("entry", first, `begins at cycle ${beginOf(first)}, before its line enters the logic`, line);
    if (earlierGate && earlierGate.step.request !== line.request)
      findings.needOrder("entry", line, line.entered, earlierGate.step, earlierGate.opensAt);
    // A line that is lost may have left, and the log does not say so.
    if (line.left !== NEVER) this.slots.claim(line, line.entered, line.left);
    this.earlierGate = this.gate;
    this.first = undefined;
    this.chores.clear();
  }

  private endTurn(turn: Step): void {
    this.buffers.claim(turn, this.turns.get(turn.strand) ?? turn.end, turn.end, turn.parent);
    this.turns.delete(turn.strand);
  }
}
