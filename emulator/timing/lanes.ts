import type { Lane } from "../../hal/dram.js";
import { BUCKETS, bucketOf } from "./address-order.js";
import type { Step } from "./step.js";

/** The last write of each lane, while that is under way. */
export class Lanes {
  private readonly chains: (Step | undefined)[] = new Array(BUCKETS).fill(undefined);

  /** Returns the write that was the last until now. */
  add(step: Step, lane: Lane): Step | undefined {
    const bucket = bucketOf(lane);
    let last = this.chains[bucket];
    while (last !== undefined && last.lane !== lane) last = last.nextLane;
    if (last !== undefined) this.remove(last);
    step.lane = lane;
    step.nextLane = this.chains[bucket];
    this.chains[bucket] = step;
    return last;
  }

  remove(step: Step): void {
    const bucket = bucketOf(step.lane as Lane);
    let before = this.chains[bucket] as Step;
    if (before === step) {
      this.chains[bucket] = step.nextLane;
    } else {
      while (before.nextLane !== step) before = before.nextLane as Step;
      before.nextLane = step.nextLane;
    }
    step.lane = undefined;
  }
}
