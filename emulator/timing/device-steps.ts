import { Cause } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";
import { DRAM_TRANSFER_WORDS, type Lane } from "../../hal/dram.js";
import { DATA_WORDS, NONE } from "../../hal/geometry.js";
import type { TimingSettings } from "../settings.js";
import { AddressOrder, type Follow } from "./address-order.js";
import type { DeviceCalls, StoreTransfer } from "./calls.js";
import { NEVER } from "./events.js";
import type { RequestClock } from "./request-clock.js";
import type { RequestFlow } from "./request-flow.js";
import { Kind, type Step } from "./step.js";
import type { StepGraph } from "./step-graph.js";
import { WriteOrder } from "./write-order.js";

/** Turns the firmware's device calls into steps, each behind all that it depends on. */
export class DeviceSteps implements DeviceCalls {
  private readonly writeOrder: WriteOrder;
  private readonly pcmLines: AddressOrder;
  private readonly dramWords: AddressOrder;
  private readonly dramPages: AddressOrder;
  private readonly storeLines: AddressOrder;

  constructor(
    private readonly settings: TimingSettings,
    private readonly graph: StepGraph,
    private readonly flow: RequestFlow,
    private readonly clock: RequestClock,
  ) {
    const { linesPerPage } = settings.pcm;
    const follow: Follow = (step, earlier) => graph.follow(step, earlier);
    this.writeOrder = new WriteOrder(graph);
    this.pcmLines = new AddressOrder(1, (step, earlier) => graph.followOnLine(step, earlier));
    this.dramWords = new AddressOrder(DRAM_TRANSFER_WORDS, follow);
    this.dramPages = new AddressOrder(linesPerPage * DATA_WORDS, follow);
    this.storeLines = new AddressOrder(linesPerPage, follow);
  }

  pcmRead(page: number, line: number, cause: Cause, issue: Cycle, idleEnd: Cycle): Step {
    const step = this.flow.issue(Kind.pcm, cause, issue);
    const isPosted = this.clock.chore !== NONE;
    this.placeInPcm(step, page, line, isPosted);
    if (!this.isForwarded(step)) order(this.pcmLines, step);
    return this.awaited(step, idleEnd);
  }

  pcmWrite(page: number, line: number, cause: Cause, issue: Cycle): Step {
    const { flow } = this;
    const hold = cause === Cause.pcmWrite || cause === Cause.mirrorWrite ? this.hold() : undefined;
    const step = flow.issue(Kind.pcm, cause, issue);
    this.writeOrder.addPcmWrite(step, flow.strand);
    this.placeInPcm(step, page, line, true);
    step.hasData = step.waits === 1 && step.readyAt === this.graph.events.now;
    if (hold) this.graph.follow(step, hold);
    order(this.pcmLines, step);
    step.programCycles = this.settings.pcm.writeCycles;
    flow.need(step);
    flow.occupy(step);
    this.graph.release(step);
    return step;
  }

  /** The chips sense a line to find the cells that change. If there are none, that is all that a write takes. */
  endWriteEarly(): void {
    (this.flow.lastIssued as Step).programCycles = this.settings.pcm.unchangedWriteCycles;
  }

  pcmReadBack(page: number, line: number, issue: Cycle, idleEnd: Cycle): Step {
    const { flow, graph, settings } = this;
    const write = flow.lastIssued;
    const address = page * settings.pcm.linesPerPage + line;
    const followsWrite =
      write?.kind === Kind.pcm && write.isWrite && write.address === address && issue <= flow.strand.reached;
    const step = followsWrite ? flow.branch(Kind.pcm, Cause.verify, issue) : flow.issue(Kind.pcm, Cause.verify, issue);
    flow.lastIssued = step;
    this.placeInPcm(step, page, line, true);
    // It must see the cells, and not the copy that the write left in the row buffer.
    step.senses = true;
    if (!followsWrite) {
      order(this.pcmLines, step);
      return this.awaited(step, idleEnd);
    }
    // The write's bank begins it, so it is never released.
    write.verify = step;
    this.pcmLines.add(step);
    graph.probes.log?.follows(step, write);
    graph.probes.log?.describe(step, { placeOf: write.id });
    flow.expect(step, idleEnd);
    return step;
  }

  dramRead(address: number, words: number, cause: Cause, issue: Cycle, idleEnd: Cycle): Step {
    const step = this.flow.issue(Kind.dram, cause, issue);
    this.orderInDram(step, address, words);
    return this.awaited(step, idleEnd);
  }

  dramWrite(address: number, words: number, cause: Cause, issue: Cycle, lane: Lane | undefined): Step {
    const { flow } = this;
    const step = flow.issue(Kind.dram, cause, issue);
    this.writeOrder.addWrite(step, flow.strand, lane);
    this.orderInDram(step, address, words);
    // It pays only once something of the request waits for it.
    step.isCharged = false;
    if (lane === undefined) flow.need(step);
    this.graph.release(step);
    return step;
  }

  /** The DRAM is read, the data travels, and then it takes effect in the order of writes. Returns the three steps. */
  save({ dramAddress, storeAddress, lines, cycles, cause, issue, idleEnd, lane }: StoreTransfer): [Step, Step, Step] {
    const { flow, graph } = this;
    const read = flow.issue(Kind.dram, cause, issue);
    read.orderCause = read.cause;
    this.orderInDram(read, dramAddress, lines * DATA_WORDS);
    graph.release(read);
    const send = this.after(read, Kind.delay, issue);
    send.ownCycles = cycles;
    graph.release(send);
    const write = this.after(send, Kind.delay, issue);
    this.writeOrder.addWrite(write, flow.strand, lane);
    place(write, storeAddress, lines);
    order(this.storeLines, write);
    return [read, send, this.awaited(write, idleEnd)];
  }

  /** The store is read at once, and the DRAM is written in the order of writes. Returns the two steps. */
  load({ dramAddress, storeAddress, lines, cycles, cause, issue, idleEnd, lane }: StoreTransfer): [Step, Step] {
    const { flow, graph } = this;
    const read = flow.issue(Kind.delay, cause, issue);
    read.ownCycles = cycles;
    place(read, storeAddress, lines);
    order(this.storeLines, read);
    graph.release(read);
    const write = this.after(read, Kind.dram, issue);
    this.writeOrder.addWrite(write, flow.strand, lane);
    this.orderInDram(write, dramAddress, lines * DATA_WORDS);
    return [read, this.awaited(write, idleEnd)];
  }

  /** It runs from the line's arrival, beside whatever else the write needs first. */
  private hold(): Step | undefined {
    const { writeHoldCycles } = this.settings.pcm;
    if (writeHoldCycles === 0 || this.clock.chore !== NONE) return undefined;
    const step = this.flow.create(Kind.delay, Cause.queue);
    step.ownCycles = writeHoldCycles;
    this.graph.probes.log?.describe(step, { op: "hold" });
    this.graph.release(step);
    return step;
  }

  private after(earlier: Step, kind: Kind, issue: Cycle): Step {
    const step = this.flow.branch(kind, earlier.cause, issue);
    step.orderCause = step.cause;
    this.graph.follow(step, earlier);
    return step;
  }

  private awaited(step: Step, idleEnd: Cycle): Step {
    this.flow.expect(step, idleEnd);
    this.flow.occupy(step);
    this.graph.release(step);
    return step;
  }

  private placeInPcm(step: Step, page: number, line: number, isPosted: boolean): void {
    this.graph.pcm.prepare(step, page, line, isPosted);
    place(step, page * this.settings.pcm.linesPerPage + line, 1);
  }

  /** Such a read has its data from the write queue, and so keeps no order with the line's writes. */
  private isForwarded(step: Step): boolean {
    if (!this.settings.pcm.forwards || step.cause !== Cause.pcmRead) return false;
    const write = this.pcmLines.lastWriteAt(step.address);
    if (!write || write.end <= this.graph.events.now || !(write.hasData || write.queuedAt !== NEVER)) return false;
    this.graph.probes.log?.describe(step, { forwardedFrom: write.id });
    return true;
  }

  private orderInDram(step: Step, address: number, words: number): void {
    place(step, address, words);
    const isPage = words > DRAM_TRANSFER_WORDS;
    (isPage ? this.dramWords : this.dramPages).orderBehind(step);
    order(isPage ? this.dramPages : this.dramWords, step);
  }
}

function place(step: Step, address: number, length: number): void {
  step.address = address;
  step.length = length;
}

function order(memory: AddressOrder, step: Step): void {
  memory.orderBehind(step);
  memory.add(step);
}
