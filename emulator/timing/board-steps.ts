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
    const { flow, graph } = this;
    const step = flow.branch(Kind.delay, board.cause, issue);
    step.isCharged = false;
    step.board = releasesOf(board);
    step.entry = entry;
    step.board[entry] = step;
    graph.followAll(step, flow.strand.writes);
    graph.probes.log?.describe(step, { op: "release", board: board.name, use: board.use, entry });
    graph.release(step);
  }
}

function releasesOf(board: Board): (Step | undefined)[] {
  board.releases ??= new Array(board.entries).fill(undefined);
  return board.releases;
}
