import { PowerCut } from "../../emulator/power.js";
import type { Access } from "../../emulator/timing/access.js";
import { Status } from "../../hal/status.js";
import type { FaultInjector } from "../rig/faults/injector.js";
import type { LineWalk } from "../traces/line-walk.js";
import type { HostRequests } from "./host-requests.js";
import { LinesInDoubt } from "./lines-in-doubt.js";

/** A request that the host may have to make again. */
export interface OpenRequest {
  readonly isWrite: boolean;
  /** Gives a walk that is at the request's start. */
  walk(): LineWalk;
  /** Called once, when the controller has taken it. */
  onTaken: ((access: Access) => void) | undefined;
  /** Of its last answer, which a cut may keep from reaching the host. */
  status?: Status;
  wasWrong?: boolean;
}

/** Serves requests while the power may fail. Once the controller has booted, the host makes those again that were open. */
export class RequestsThroughCuts {
  private inDoubt: LinesInDoubt | undefined = undefined;

  constructor(
    private readonly injector: FaultInjector,
    private readonly requests: HostRequests,
    /** Told of each answer to a request that was made again. */
    private readonly onRepeated?: (tag: number, status: Status) => void,
  ) {}

  /** Call it before any write that a cut may meet. It costs time for each write from then on. */
  expectCuts(): void {
    const { injector, requests } = this;
    if (this.inDoubt || !requests.checker) return;
    const inDoubt = new LinesInDoubt(injector, requests.checker);
    this.inDoubt = inDoubt;
    requests.onLineWrite = (page, line, data) => inDoubt.note(injector.rig.emulator.clock.access, page, line, data);
  }

  serve(tag: number, ready: number, request: OpenRequest): Status {
    const { emulator } = this.injector.rig;
    while (request.status === undefined) {
      try {
        emulator.beginAccess(request.isWrite ? "write" : "read", tag, ready, request);
        this.answer(request);
      } catch (error) {
        this.repeatAfter(error);
      }
    }
    return request.status;
  }

  /** Runs something that lets time pass. If a cut stops it, the open requests are made again. */
  attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.repeatAfter(error);
    }
  }

  completed({ tag }: Access): void {
    this.inDoubt?.forget(tag);
  }

  private recoverFrom(cut: PowerCut): void {
    this.injector.recoverFrom(cut);
    this.requests.wrongReads += this.inDoubt?.settle() ?? 0;
  }

  /** The power may fail again before all have been made. */
  private repeatAfter(first: unknown): void {
    let waiting: Access[] = [];
    for (let error = first; ; ) {
      if (!(error instanceof PowerCut && error.interrupted)) throw error;
      this.recoverFrom(error);
      const met = error.interrupted.filter(({ kind }) => kind !== "boot");
      waiting = [...new Set([...met, ...waiting])].sort((one, other) => one.tag - other.tag);
      try {
        for (; waiting.length > 0; waiting.shift()) this.repeat(waiting[0]);
        return;
      } catch (again) {
        error = again;
      }
    }
  }

  private repeat(access: Access): void {
    const request = access.request as OpenRequest;
    if (request.status !== undefined) this.requests.uncount(request.isWrite, request.status, !!request.wasWrong);
    request.status = undefined;
    if (request.isWrite) access.kind = "write";
    this.injector.rig.emulator.resumeAccess(access);
    const status = this.answer(request);
    this.onRepeated?.(access.tag, status);
  }

  private answer(request: OpenRequest): Status {
    const { emulator } = this.injector.rig;
    request.onTaken?.(emulator.clock.access);
    request.onTaken = undefined;
    const status = this.serveThroughCalls(request);
    if (status === Status.readOnly) emulator.clock.access.kind = "refusedWrite";
    request.status = status;
    emulator.endAccess();
    return status;
  }

  /** A cut between two device calls meets only the request that makes them. */
  private serveThroughCalls(request: OpenRequest): Status {
    const { requests } = this;
    const walk = request.walk();
    try {
      const { wrongReads } = requests;
      const status = request.isWrite ? requests.write(walk) : requests.read(walk);
      request.wasWrong = requests.wrongReads > wrongReads;
      return status;
    } catch (error) {
      if (!(error instanceof PowerCut) || error.interrupted) throw error;
      this.recoverFrom(error);
      return this.serveThroughCalls(request);
    }
  }
}
