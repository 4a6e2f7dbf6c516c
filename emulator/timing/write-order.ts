import type { Lane } from "../../hal/dram.js";
import { NONE } from "../../hal/geometry.js";
import type { Step } from "./step.js";
import type { StepGraph } from "./step-graph.js";
import type { Strand } from "./strand.js";

/** The order in which writes take effect, which is what boot may rely on after a power cut. hal/hal.ts states it. */
export class WriteOrder {
  private barrier: Step | undefined = undefined;
  private barrierId: number = NONE;
  private hasWritesSinceBarrier = false;

  constructor(private readonly graph: StepGraph) {}

  addPcmWrite(step: Step, strand: Strand): void {
    this.add(step, strand);
    this.hasWritesSinceBarrier = true;
  }

  /** For the DRAM and the backing store. A write in no lane is a barrier. */
  addWrite(step: Step, strand: Strand, lane: Lane | undefined): void {
    this.add(step, strand);
    if (lane === undefined) {
      if (this.hasWritesSinceBarrier) this.graph.followWritesAfter(step, this.barrierId);
      this.barrier = step;
      this.barrierId = step.id;
    } else {
      const last = this.graph.lanes.add(step, lane);
      if (last !== undefined) this.graph.follow(step, last);
    }
    this.hasWritesSinceBarrier = lane !== undefined;
  }

  private add(step: Step, { writes }: Strand): void {
    step.isWrite = true;
    this.graph.followAll(step, writes);
    // A read's data does not wait for what the read writes.
    for (let index = 0; index < writes.count; index++) writes.list[index].isCharged ||= step.access.kind !== "read";
    writes.count = 0;
    writes.add(step);
    // Once the barrier is done, its object serves another step.
    if (this.barrier?.id === this.barrierId && this.barrier !== step) this.graph.follow(step, this.barrier);
  }
}
