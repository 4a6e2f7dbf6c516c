import { Cause } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";
import { NONE } from "../../hal/geometry.js";
import type { PowerSupply } from "../power.js";
import type { LogicSettings } from "../settings.js";
import type { AccessKind } from "./access.js";
import type { FlowCalls } from "./calls.js";
import { type Events, NEVER } from "./events.js";
import { Gate } from "./gate.js";
import type { Passage } from "./passage.js";
import type { StepFacts } from "./probes.js";
import type { RequestClock } from "./request-clock.js";
import { Kind, type Step, Steps } from "./step.js";
import type { StepGraph } from "./step-graph.js";
import { Strand } from "./strand.js";

/** A chore, or a user's stage, may go on for any time. So time catches up after so many steps in a row, and frees them. */
const MOST_STEPS_AHEAD = 512;

/** Turns that run side by side. The objects are reused. */
class Overlap {
  readonly turn = new Strand();
  isInTurn = false;
  readonly ends = new Steps();
  unfinished = 0;

  constructor(public parent: Strand) {}

  readonly onTurnEnded = (): void => {
    this.unfinished--;
  };
}

/** Takes requests into the controller, and knows where the firmware is in the one that it serves. */
export class RequestFlow implements FlowCalls {
  readonly gate: Gate;
  strand = new Strand();
  /** The step of the firmware's last call, unless time may have passed since. */
  lastIssued: Step | undefined = undefined;

  private readonly events: Events;
  private passage: Passage | undefined = undefined;
  /** The passage, until the operation has been made for which a queue keeps it a place. */
  private expected: Passage | undefined = undefined;
  /** The last write without which the line is not complete. */
  private readonly lastNeeded = new Steps();
  private readonly overlaps: Overlap[] = [];
  private depth = 0;
  private stepsAhead = 0;
  /** The steps for which a chore keeps the logic to itself, and the latest end among those that are settled. */
  private choreSteps = 0;
  private choreUntil = 0;

  constructor(
    private readonly settings: LogicSettings,
    private readonly graph: StepGraph,
    private readonly clock: RequestClock,
    private readonly power: PowerSupply,
  ) {
    this.events = graph.events;
    this.gate = new Gate(settings, graph, clock);
  }

  /** Whether the firmware has been given a line, and has not answered. */
  get isInLine(): boolean {
    return this.passage !== undefined;
  }

  /** Returns when the queues have room for a request that is ready at a cycle. */
  admit(kind: AccessKind, ready: number): number {
    this.events.runUpTo(ready);
    // Whatever frees a place wakes the events' loop.
    while (!this.gate.hasPlace(kind !== "read")) {
      this.needEvent();
      this.events.runUntilWoken();
    }
    return this.events.now;
  }

  beginLine(): void {
    const { events, gate, clock } = this;
    const admitted = events.now;
    while (!gate.hasSlot) this.wait();
    this.passage = gate.enter(clock.access);
    this.expected = this.passage;
    this.stepsAhead = 0;
    this.lastNeeded.count = 0;
    this.strand.begin(this.graph.probes.strands++, events.now);
    if (events.now > admitted) this.spend(Cause.requestSlot, 0, 0);
  }

  endLine(): void {
    const { strand } = this;
    const { probes } = this.graph;
    const passage = this.passage as Passage;
    passage.mark = probes.log === undefined ? undefined : this.markLineEnd(passage);
    passage.close(strand.notBefore, passage.mark?.id ?? probes.steps++);
    passage.followAll(strand.passed);
    passage.followAll(strand.ahead);
    passage.followAll(this.lastNeeded);
    passage.release(0);
    this.lastIssued = undefined;
    this.passage = undefined;
  }

  /** The lines of a request are issued together, each as soon as there is room for it. */
  nextLine(): void {
    const { events, clock } = this;
    this.endLine();
    const wantedAt = events.now;
    this.admit(clock.access.kind, wantedAt);
    this.graph.retireDone(clock.access);
    this.strand.begin(this.strand.number, events.now);
    if (events.now > wantedAt) this.spend(Cause.queue, 0, 0);
    this.beginLine();
  }

  /** Makes a step that the firmware issues at a cycle. The caller releases it. */
  issue(kind: Kind, cause: Cause, cycle: Cycle): Step {
    const { strand, graph } = this;
    strand.passTo(cycle, graph.probes.steps);
    if (++this.stepsAhead > MOST_STEPS_AHEAD) this.catchUp();
    // The firmware has let time pass without saying what for.
    if (cycle > strand.reached) {
      this.delay(cause, cycle - strand.reached, strand.reached);
      strand.passTo(cycle, graph.probes.steps);
    }
    this.lastIssued = this.branch(kind, cause, cycle);
    return this.lastIssued;
  }

  /** The same for a step that does not move the firmware on, so that later ones may still be issued earlier. */
  branch(kind: Kind, cause: Cause, cycle: Cycle): Step {
    const step = this.create(kind, cause);
    this.strand.lead(step, cycle, this.graph);
    return step;
  }

  /** The same for a step that waits for nothing of the firmware's. */
  create(kind: Kind, cause: Cause): Step {
    const { clock, graph } = this;
    const payer = clock.payer(cause);
    const step = graph.create(kind, clock.access, payer, kind === Kind.delay ? payer : clock.payer(Cause.ordering));
    graph.probes.log?.describe(step, this.whereabouts);
    return step;
  }

  /** The firmware is told that the step ends at `idleEnd`, and may wait for it. */
  expect(step: Step, idleEnd: Cycle): void {
    step.idleEnd = idleEnd;
    this.strand.ahead.add(step);
  }

  /** A write request is not complete without this write. */
  need(step: Step): void {
    if (this.clock.access.kind === "read") return;
    step.isCharged = true;
    this.lastNeeded.count = 0;
    this.lastNeeded.add(step);
  }

  /** A chore keeps the logic until its reads have arrived, and the queue has taken its writes. */
  occupy(step: Step): void {
    const isPcmWrite = step.kind === Kind.pcm && step.isWrite;
    if (this.clock.chore !== NONE) {
      this.choreSteps++;
      if (isPcmWrite) step.onQueued = this.onChoreStepQueued;
      else step.onSettled = this.onChoreStepSettled;
    } else if (step.kind === Kind.pcm && this.expected?.isWrite === isPcmWrite) {
      step.passage = this.expected;
      this.expected = undefined;
    }
  }

  spend(cause: Cause, cycles: number, cycle: Cycle): void {
    const { strand, clock } = this;
    const isFirst =
      clock.access.firstStep === undefined && clock.chore === NONE && this.depth === 0 && cycle === strand.reached;
    if (isFirst && this.graph.probes.log === undefined && !this.power.mayFailAtAnyCycle) {
      // Most logic comes before a request's first device call, and so its time is known at once, unless a cut may come.
      strand.notBefore = Math.max(strand.notBefore, this.events.now) + cycles;
      strand.reached += cycles;
      clock.access.extend(cause, strand.notBefore - clock.access.arrival);
      return;
    }
    this.finishDelay(this.issue(Kind.delay, cause, cycle), cycles, cycle);
  }

  /** Tells an onlooker when the firmware really gets to `cycle`. It adds no event: held writes start when none is left. */
  observe(cycle: Cycle, onKnown: (realCycle: number) => void): void {
    // A first step would change how `spend` charges the logic that a power cut interrupts.
    if (!this.clock.access.firstStep) {
      onKnown(Math.max(this.strand.notBefore, this.events.now));
      return;
    }
    const step = this.branch(Kind.delay, Cause.ordering, cycle);
    step.isCharged = false;
    step.onSettled = ({ end }) => onKnown(end);
    this.graph.release(step);
  }

  beginOverlap(issue: Cycle): void {
    const { strand } = this;
    strand.passTo(issue, this.graph.probes.steps);
    this.overlaps[this.depth] ??= new Overlap(strand);
    const overlap = this.overlaps[this.depth++];
    overlap.parent = strand;
    overlap.isInTurn = false;
    overlap.ends.count = 0;
  }

  nextTurn(cause: Cause, cycles: number, issue: Cycle): void {
    const overlap = this.innermost();
    this.endTurn(overlap);
    if (overlap.ends.count >= this.settings.moveLines) {
      overlap.ends.dropEndedBy(this.events.now);
      while (overlap.ends.count >= this.settings.moveLines) this.waitForTurn(overlap);
      this.retireDone();
    }
    this.stepsAhead = 0;
    if (cycles !== 0) this.spend(cause, cycles, issue);
    overlap.parent.passTo(issue + cycles, this.graph.probes.steps);
    overlap.turn.branchFrom(overlap.parent, this.graph.probes.strands++);
    overlap.isInTurn = true;
    this.strand = overlap.turn;
  }

  endOverlap(idleEnd: Cycle): void {
    const overlap = this.innermost();
    this.endTurn(overlap);
    this.depth--;
    for (let index = 0; index < overlap.ends.count; index++) this.expect(overlap.ends.list[index], idleEnd);
    this.strand.passTo(idleEnd, this.graph.probes.steps);
    this.strand.reached = Math.max(this.strand.reached, idleEnd);
  }

  /** Nothing else enters the logic until the chore has left it. */
  endChore(): void {
    this.lastIssued = undefined;
    while (this.choreSteps > 0) this.wait();
    this.events.runUpTo(this.choreUntil);
  }

  /** The firmware has stopped in the middle of a line. All that it had begun comes to its end. */
  finishAbandoned(): void {
    while (this.depth > 0) this.endOverlap(this.clock.now);
    this.drain();
    // Logic before the first device call has left no step.
    this.events.runUpTo(this.strand.notBefore);
    this.retireDone();
    this.strand.begin(this.strand.number, this.events.now);
    this.clock.now = 0;
  }

  /** Returns when the last step has ended. */
  drain(): number {
    const { events, graph } = this;
    while (this.hasEvent()) events.runNext();
    events.runUpTo(graph.lastEnd);
    graph.freeLeftOver();
    return graph.lastEnd;
  }

  /** Lets the next thing happen, for a caller that cannot go on before something has. */
  wait(): void {
    this.needEvent();
    this.events.runNext();
  }

  /** For a caller that waits. Where nothing else is left to happen, held writes start. */
  hasEvent(): boolean {
    if (this.events.nextAt !== NEVER) return true;
    this.graph.pcm.flush();
    return this.events.nextAt !== NEVER;
  }

  private get whereabouts(): Partial<StepFacts> {
    const { kind, tag } = this.clock.access;
    const { number, parentNumber } = this.strand;
    return { request: kind === "boot" ? undefined : tag, strand: number, parent: parentNumber };
  }

  /** It is settled in the cycle in which all that the strand has issued is done. The caller releases it. */
  private markEnd(): Step {
    return this.branch(Kind.mark, Cause.ordering, NEVER);
  }

  /** Only for a log. The passage settles it. */
  private markLineEnd({ enteredAt }: Passage): Step {
    const mark = this.markEnd();
    mark.isCharged = false;
    this.graph.probes.log?.describe(mark, { op: "line", entered: enteredAt });
    this.graph.followAll(mark, this.lastNeeded);
    return mark;
  }

  private innermost(): Overlap {
    return this.overlaps[this.depth - 1];
  }

  private needEvent(): void {
    if (!this.hasEvent()) throw new Error("the timing model waits for something that can never happen");
  }

  private delay(cause: Cause, cycles: number, cycle: Cycle): void {
    this.finishDelay(this.branch(Kind.delay, cause, cycle), cycles, cycle);
  }

  private finishDelay(step: Step, cycles: number, cycle: Cycle): void {
    step.ownCycles = cycles;
    this.expect(step, cycle + cycles);
    this.occupy(step);
    this.graph.release(step);
  }

  private endTurn(overlap: Overlap): void {
    this.lastIssued = undefined;
    if (!overlap.isInTurn) return;
    const end = this.markEnd();
    end.onSettled = overlap.onTurnEnded;
    this.graph.probes.log?.describe(end, { op: "turn" });
    this.graph.followAll(end, overlap.turn.writes);
    this.graph.release(end);
    overlap.unfinished++;
    overlap.ends.add(end);
    overlap.isInTurn = false;
    this.strand = overlap.parent;
  }

  private waitForTurn(overlap: Overlap): void {
    const { unfinished } = overlap;
    while (overlap.unfinished === unfinished) this.wait();
    overlap.ends.dropEndedBy(this.events.now);
  }

  private catchUp(): void {
    for (const { list, count } of [this.strand.passed, this.strand.writes]) {
      for (const step of list.slice(0, count)) {
        while (step.end === NEVER) this.wait();
        this.events.runUpTo(step.end);
      }
    }
    this.retireDone();
  }

  private retireDone(): void {
    const { now } = this.events;
    this.strand.forgetEndedBy(now);
    this.lastNeeded.dropEndedBy(now);
    for (let level = 0; level < this.depth; level++) {
      this.overlaps[level].parent.forgetEndedBy(now);
      this.overlaps[level].ends.dropEndedBy(now);
    }
    this.graph.retireDone(this.clock.access);
    this.stepsAhead = 0;
    this.lastIssued = undefined;
  }

  private readonly onChoreStepQueued = (): void => {
    this.choreSteps--;
  };

  private readonly onChoreStepSettled = ({ end }: Step): void => {
    this.choreSteps--;
    this.choreUntil = Math.max(this.choreUntil, end);
  };
}
