import { PowerCut } from "../../emulator/power.js";
import type { Access } from "../../emulator/timing/access.js";
import { Status } from "../../hal/status.js";
import type { FaultInjector } from "../faults/injector.js";
import type { LineWalk } from "../traces/line-walk.js";
import type { HostRequests } from "./host-requests.js";

/** A request that the host may have to make again. */
export interface OpenRequest {
  readonly isWrite: boolean;
  /** Gives a walk that is at the request's start. */
  readonly walk: () => LineWalk;
  /** Called once, when the controller has taken it. */
  onTaken: ((access: Access) => void) | undefined;
  status?: Status;
}

/** Serves requests while the power may fail. Once the controller has booted, the host makes those again that were open. */
export class RequestsThroughCuts {
  private readonly open = new Map<number, OpenRequest>();

  constructor(
    private readonly injector: FaultInjector,
    private readonly requests: HostRequests,
  ) {}

  serve(tag: number, ready: number, request: OpenRequest): Status {
    const { emulator } = this.injector.rig;
    this.open.set(tag, request);
    while (request.status === undefined) {
      this.attempt(() => {
        emulator.beginAccess(request.isWrite ? "write" : "read", tag, ready);
        this.answer(request);
      });
    }
    return request.status;
  }

  /** Runs something that lets time pass. Returns false if a cut has stopped it. */
  attempt(work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      if (!(error instanceof PowerCut && error.interrupted)) throw error;
      this.injector.recoverFrom(error);
      this.repeat(error.interrupted.filter(({ kind }) => kind !== "boot"));
      return false;
    }
  }

  completed({ tag }: Access): void {
    this.open.delete(tag);
  }

  /** Writes go first, so that no read finds a line that is in doubt. */
  private repeat(accesses: readonly Access[]): void {
    for (const access of accesses.toSorted(
      (one, other) => Number(one.kind === "read") - Number(other.kind === "read"),
    )) {
      const request = this.open.get(access.tag) as OpenRequest;
      this.injector.rig.emulator.resumeAccess(access);
      if (request.status === undefined) this.answer(request);
      else this.requests.withoutCounting(() => this.answer(request));
    }
  }

  private answer(request: OpenRequest): void {
    const { emulator } = this.injector.rig;
    request.onTaken?.(emulator.clock.access);
    request.onTaken = undefined;
    const status = this.serveThroughCalls(request);
    if (status === Status.readOnly) emulator.clock.access.kind = "refusedWrite";
    request.status ??= status;
    emulator.endAccess();
  }

  /** A cut between two device calls meets only the request that makes them. */
  private serveThroughCalls(request: OpenRequest): Status {
    const { requests } = this;
    const walk = request.walk();
    try {
      return request.isWrite ? requests.write(walk) : requests.read(walk);
    } catch (error) {
      if (!(error instanceof PowerCut) || error.interrupted) throw error;
      this.injector.recoverFrom(error);
      if (request.isWrite) requests.noteCutWrite(walk);
      return this.serveThroughCalls(request);
    }
  }
}
