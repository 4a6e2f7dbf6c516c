import type { Access } from "./access.js";
import { type Events, NEVER } from "./events.js";
import type { Passage } from "./passage.js";
import { type Endings, Kind, type Step, Steps } from "./step.js";
import type { StepGraph } from "./step-graph.js";
import type { Timing } from "./timing.js";

/**
 * Finds the accesses that will complete in the present cycle, and runs none of its events. So a host can hear of them
 * and still make a request in that cycle, which goes before those events as a trace's does. No such request can put
 * them off, since all that they wait for has its device already.
 */
export class Foresight implements Endings {
  private readonly ended = new Steps();
  /** One entry for each time that an ending step would tell them. */
  private readonly told: (Step | Passage)[] = [];
  private readonly accessesOfLines: Access[] = [];
  private now = 0;

  constructor(private readonly onCompleting: (access: Access) => void) {}

  look(events: Events): void {
    if (events.nextAt !== events.now) return;
    this.now = events.now;
    this.ended.count = 0;
    events.foresee(this);
    // Setting an array's length is slow, even to what it is.
    while (this.told.pop());
    while (this.accessesOfLines.pop());
  }

  stepEnds(step: Step): void {
    const { ended } = this;
    // A device may have several events in a cycle.
    for (let index = 0; index < ended.count; index++) if (ended.list[index] === step) return;
    ended.add(step);
    for (let index = 0; index < step.followerCount; index++) {
      const follower = index === 0 ? (step.follower as Step) : step.laterFollowers[index - 1];
      if (!takesNoTime(follower) || follower.readyAt > this.now) continue;
      if (addAndCount(this.told, follower) === follower.waits) this.stepEnds(follower);
    }
    const line = step.waitingLine;
    if (line?.endsWith(addAndCount(this.told, line))) this.lineEnds(line);
  }

  lineEnds(passage: Passage): void {
    const access = passage.access as Access;
    if (addAndCount(this.accessesOfLines, access) !== access.unfinishedParts) return;
    access.quietUntil = NEVER;
    this.onCompleting(access);
  }
}

/**
 * No request that is under way completes before this cycle, unless `look` has found it, another request comes or the
 * power fails. It is `NEVER` if they all wait for held writes.
 */
export function soonestCompletion({ events, flow, graph }: Timing): number {
  let soonest = NEVER;
  if (events.nextAt === NEVER) return soonest;
  for (const { access, endsAt } of flow.gate.all) {
    // What was found earlier holds whatever has come since, so few need another look.
    if (access === undefined || access.quietUntil >= soonest || access.kind === "boot") continue;
    access.quietUntil = Math.max(access.quietUntil, endsAt, soonestEndOfSteps(access, graph));
    soonest = Math.min(soonest, access.quietUntil);
  }
  return Math.max(soonest, events.nextAt);
}

/** Of those that its lines wait for. It follows only the chains in which each step was made right after the last. */
function soonestEndOfSteps(access: Access, { events, pcm }: StepGraph): number {
  let latest = events.now;
  let next: Step | undefined;
  let end = 0;
  for (let step = access.firstStep; step !== undefined; step = step.nextOfAccess) {
    if (step.end !== NEVER) continue;
    const from = Math.max(step.readyAt, events.now, step === next ? end : 0);
    end = step.kind === Kind.pcm ? pcm.soonestEnd(step, from) : from + step.ownCycles;
    if (step.waitingLine?.access === access) latest = Math.max(latest, end);
    next = step.kind === Kind.pcm && step.verify ? step.verify : step.followerCount > 0 ? step.follower : undefined;
  }
  return latest;
}

function takesNoTime({ kind, ownCycles }: Step): boolean {
  return kind === Kind.mark || (kind === Kind.delay && ownCycles === 0);
}

/** Returns how often the list then has the item. */
function addAndCount<Item>(list: Item[], item: Item): number {
  list.push(item);
  let count = 0;
  for (let index = 0; index < list.length; index++) if (list[index] === item) count++;
  return count;
}
