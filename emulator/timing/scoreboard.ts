import type { Cause } from "../../hal/causes.js";
import type { Cycle, Scoreboard, ScoreboardUse } from "../../hal/clock.js";
import { ControllerHalted } from "../halt.js";
import type { RequestClock } from "./request-clock.js";
import { Kind, type Step } from "./step.js";

export class EmulatedScoreboard implements Scoreboard {
  /** By entry, its last release while that is under way. Made when time first runs. */
  private releases: (Step | undefined)[] | undefined = undefined;

  constructor(
    readonly name: string,
    readonly entries: number,
    readonly use: ScoreboardUse,
    private readonly cause: Cause,
    private readonly clock: RequestClock,
  ) {}

  await(entry: number, issue: Cycle): void {
    const { timing } = this.clock;
    if (!timing) return;
    const { flow, graph, probes } = timing;
    const release = this.releasesFor(entry)[entry];
    // A log shows also the waits that take no time.
    if (!(release && release.end > graph.events.now) && !probes.log) return;
    const step = flow.branch(Kind.delay, this.cause, issue);
    if (release) graph.follow(step, release);
    probes.log?.describe(step, { op: "await", board: this.name, use: this.use, entry });
    flow.expect(step, issue);
    graph.release(step);
  }

  release(entry: number, issue: Cycle): void {
    const { timing } = this.clock;
    if (!timing) return;
    const { flow, graph, probes } = timing;
    const step = flow.branch(Kind.delay, this.cause, issue);
    step.isCharged = false;
    step.board = this.releasesFor(entry);
    step.entry = entry;
    step.board[entry] = step;
    graph.followAll(step, flow.strand.writes);
    probes.log?.describe(step, { op: "release", board: this.name, use: this.use, entry });
    graph.release(step);
  }

  private releasesFor(entry: number): (Step | undefined)[] {
    if (!(entry >= 0 && entry < this.entries)) {
      throw new ControllerHalted(`scoreboard "${this.name}" has ${this.entries} entries, and no entry ${entry}`);
    }
    this.releases ??= new Array(this.entries).fill(undefined);
    return this.releases;
  }
}
