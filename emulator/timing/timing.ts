import type { PowerSupply } from "../power.js";
import type { TimingSettings } from "../settings.js";
import type { Access } from "./access.js";
import { BoardSteps } from "./board-steps.js";
import type { TimedCalls } from "./calls.js";
import { DeviceSteps } from "./device-steps.js";
import { Events } from "./events.js";
import type { Probes } from "./probes.js";
import type { RequestClock } from "./request-clock.js";
import { RequestFlow } from "./request-flow.js";
import { Kind } from "./step.js";
import { StepGraph } from "./step-graph.js";

/**
 * Everything that is under way between two power cuts. The firmware serves one request after another, and its device
 * calls move their data at once. Each call also leaves a step here, and the steps are played on the devices as time
 * passes, in an order that gives the same data.
 */
export class Timing implements TimedCalls {
  readonly events: Events;
  readonly graph: StepGraph;
  readonly flow: RequestFlow;
  readonly devices: DeviceSteps;
  readonly boards: BoardSteps;

  constructor(
    settings: TimingSettings,
    from: number,
    private readonly clock: RequestClock,
    readonly probes: Probes,
    power: PowerSupply,
    onPowerCut: () => never,
  ) {
    this.events = new Events(from, onPowerCut);
    this.graph = new StepGraph(settings, this.events, probes);
    this.flow = new RequestFlow(settings.logic, this.graph, clock, power);
    this.devices = new DeviceSteps(settings, this.graph, this.flow, clock);
    this.boards = new BoardSteps(this.graph, this.flow);
  }

  /** The power has failed now. Takes back every write that has not ended, and returns the accesses that are open. */
  lose(): Access[] {
    const { graph, probes, clock } = this;
    const { now } = this.events;
    const steps = graph.live;
    const lost = steps.filter(({ end }) => end > now);
    // Latest first, so that a line ends up as before the first write that it has not had whole.
    for (const step of lost.toReversed()) step.undo?.(step.kind === Kind.pcm && step.start <= now);
    probes.writesInFlightAtCut = lost.filter(({ kind, isWrite }) => kind === Kind.pcm && isWrite).length;

    const accesses = new Set([...this.flow.gate.accesses, clock.access]);
    const open = [...accesses]
      .filter(({ unfinishedParts }) => unfinishedParts > 0)
      .sort((one, other) => one.tag - other.tag);
    for (const access of open) graph.retireDone(access);
    for (const step of graph.live) probes.log?.done(step, step.end > now);
    probes.log?.powerCut(now);
    return open;
  }
}
