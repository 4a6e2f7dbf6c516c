import type { Cycle } from "../../hal/clock.js";
import type { Board, BoardCalls } from "./calls.js";
import type { RequestFlow } from "./request-flow.js";
import { Kind, type Step } from "./step.js";
import type { StepGraph } from "./step-graph.js";

/** Turns the firmware's use of scoreboards into steps. */
export class BoardSteps implements BoardCalls {
  constructor(
    private readonly graph: StepGraph,
    private readonly flow: RequestFlow,
  ) {}

  await(board: Board, entry: number, issue: Cycle): void {
    const { flow, graph } = this;
    const { log } = graph.probes;
    const release = releasesOf(board)[entry];
    // A log shows also the waits that take no time.
    if (!(release && release.end > graph.events.now) && !log) return;
    const step = flow.branch(Kind.delay, board.cause, issue);
    if (release) graph.follow(step, release);
    log?.describe(step, { op: "await", board: board.name, use: board.use, entry });
    flow.expect(step, issue);
    graph.release(step);
  }

  release(board: Board, entry: number, issue: Cycle): void {
    const step = this.writeThatReleases() ?? this.createRelease(board, entry, issue);
    step.board = releasesOf(board);
    step.entry = entry;
    step.board[entry] = step;
  }

  /** A release that waits for nothing but the write before it ends with that, and needs a step only to be logged. */
  private writeThatReleases(): Step | undefined {
    const { lastIssued, strand } = this.flow;
    const { probes } = this.graph;
    if (lastIssued === undefined || lastIssued.id !== probes.steps - 1 || probes.log !== undefined) return undefined;
    const isLoneWrite = lastIssued.kind === Kind.dram && lastIssued.isWrite && strand.ahead.count === 0;
    return isLoneWrite && lastIssued.board === undefined ? lastIssued : undefined;
  }

  private createRelease(board: Board, entry: number, issue: Cycle): Step {
    const { flow, graph } = this;
    const step = flow.branch(Kind.delay, board.cause, issue);
    step.isCharged = false;
    graph.followAll(step, flow.strand.writes);
    graph.probes.log?.describe(step, { op: "release", board: board.name, use: board.use, entry });
    graph.release(step);
    return step;
  }
}

function releasesOf(board: Board): (Step | undefined)[] {
  board.releases ??= new Array(board.entries).fill(undefined);
  return board.releases;
}
