import type { LogicSettings } from "../settings.js";
import type { Access } from "./access.js";
import { Passage } from "./passage.js";
import type { RequestClock } from "./request-clock.js";
import type { StepGraph } from "./step-graph.js";

/** Lets lines into the controller's logic, as far as it has slots for them and the PCM's queues will have places. */
export class Gate {
  /** Those that are under way have an access. */
  readonly all: Passage[] = [];

  private inLogic = 0;
  private expectedReads = 0;
  private expectedWrites = 0;
  private readonly unused: Passage[] = [];

  constructor(
    private readonly settings: LogicSettings,
    private readonly graph: StepGraph,
    private readonly clock: RequestClock,
  ) {}

  get hasSlot(): boolean {
    return this.inLogic < this.settings.requests;
  }

  /** Those of the lines that are under way. */
  get accesses(): Access[] {
    return this.all.flatMap(({ access }) => access ?? []);
  }

  hasPlace(isWrite: boolean): boolean {
    return this.graph.pcm.freePlaces(isWrite) > (isWrite ? this.expectedWrites : this.expectedReads);
  }

  enter(access: Access): Passage {
    const passage = this.unused.pop() ?? this.allocate();
    const isWrite = access.kind !== "read";
    access.unfinishedParts++;
    passage.access = access;
    passage.isWrite = isWrite;
    passage.isExpected = true;
    passage.isInLogic = true;
    passage.enteredAt = this.graph.events.now;
    this.inLogic++;
    if (isWrite) this.expectedWrites++;
    else this.expectedReads++;
    return passage;
  }

  /** From then on, a write lives in the queue and the journal. */
  noteQueued(passage: Passage): void {
    this.arrive(passage);
    if (passage.isWrite) this.leave(passage);
  }

  end(passage: Passage): void {
    const { graph } = this;
    const { mark, access } = passage;
    if (passage.isExpected) graph.events.wake();
    this.arrive(passage);
    this.leave(passage);
    graph.noteEnd(graph.events.now);
    if (mark !== undefined) {
      graph.probes.log?.describe(mark, { left: passage.leftAt });
      graph.settle(mark, graph.events.now);
    }
    passage.access = undefined;
    this.clock.finishPart(access as Access);
    this.unused.push(passage);
  }

  private arrive(passage: Passage): void {
    if (!passage.isExpected) return;
    passage.isExpected = false;
    if (passage.isWrite) this.expectedWrites--;
    else this.expectedReads--;
  }

  private leave(passage: Passage): void {
    if (!passage.isInLogic) return;
    passage.isInLogic = false;
    passage.leftAt = this.graph.events.now;
    this.inLogic--;
  }

  private allocate(): Passage {
    const passage = new Passage(this, this.graph.events);
    this.all.push(passage);
    return passage;
  }
}
