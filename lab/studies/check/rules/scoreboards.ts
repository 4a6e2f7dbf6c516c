import { type BoardStep, isBoard, type Step } from "../../../rig/transactions/format.js";
import { nameOf } from "../findings.js";
import { beginOf } from "../times.js";
import { forget, RuleSet } from "./rule-set.js";

/** A slot has one holder at a time, and a cache entry serves no hit before it has arrived. */
export class Scoreboards extends RuleSet {
  private readonly releases = new Map<string, Step>();
  private readonly holders = new Map<string, Step>();
  /** By strand, the `await` that ends last. */
  private readonly waits = new Map<number, BoardStep>();

  see(step: Step): void {
    const wait = this.waits.get(step.strand);
    // A wait that held up nothing would be no wait.
    if (wait && step.op !== "hold") this.findings.needOrder(ruleOf(wait), step, beginOf(step), wait);
    if (!isBoard(step)) return;
    const key = `${step.entry} ${step.board}`;
    if (step.op === "release") {
      this.holders.delete(key);
      this.releases.set(key, step);
      return;
    }
    this.findings.needOrder(ruleOf(step), step, step.end, this.releases.get(key));
    if (!wait || step.end >= wait.end) this.waits.set(step.strand, step);
    if (step.use !== "slots") return;
    const holder = this.holders.get(key);
    if (holder) this.findings.add("slot", step, `takes a slot that ${nameOf(holder)} has not released`, holder);
    this.holders.set(key, step);
  }

  settle(horizon: number): number {
    const isOver = ({ end }: Step): boolean => end <= horizon;
    return forget(this.releases, isOver) + forget(this.waits, isOver);
  }
}

function ruleOf({ use }: BoardStep): "slot" | "fill" {
  return use === "slots" ? "slot" : "fill";
}
