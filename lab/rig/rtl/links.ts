import { BadRequest, type Call, type Channel, type Fields, isSameValue, type Operation } from "./contract/channel.js";
import type { Bundle, Pin, Pins } from "./pins.js";

// The bench's end of each channel. Each drives its inputs before a cycle, and looks at the outputs after it.

/** Requests one way and responses the other. Which end drives which ports is up to the subclass. */
abstract class Link {
  readonly levels: Bundle;

  protected readonly valid: Pin;
  protected readonly ready: Pin;
  protected readonly op: Pin;
  protected readonly request: Bundle;
  protected readonly responseValid: Pin;
  protected readonly responseReady: Pin;
  protected readonly response: Bundle;

  /** What the design offered in the last cycle, and the bench did not take. */
  private offered: Fields | undefined = undefined;

  constructor(
    pins: Pins,
    readonly port: string,
    protected readonly channel: Channel,
  ) {
    this.valid = pins.get(`${port}_valid`);
    this.ready = pins.get(`${port}_ready`);
    this.op = pins.get(`${port}_op`);
    this.request = pins.bundle(`${port}_`, channel.request);
    this.responseValid = pins.get(`${port}_rsp_valid`);
    this.responseReady = pins.get(`${port}_rsp_ready`);
    this.response = pins.bundle(`${port}_rsp_`, channel.response);
    this.levels = pins.bundle(`${port}_`, channel.levels);
  }

  /** Holds the design to the handshake: what it offers stays as it is until it is taken. */
  protected checkOffer(prefix: string, fields: Fields | undefined, isTaken: boolean): void {
    const { offered } = this;
    this.offered = isTaken ? undefined : fields;
    if (!offered) return;
    const name = `${this.port}${prefix}`;
    if (!fields) throw new BadRequest(`${name}_valid fell while ${name}_ready was low`);
    const changed = Object.keys(offered).find((field) => !isSameValue(offered[field], fields[field] ?? -1));
    if (changed) throw new BadRequest(`${name}_${changed} changed while ${name}_valid waited for ${name}_ready`);
  }
}

/** The channel on which the design is called. */
export class UpLink extends Link {
  /** Whether the last cycle had a transfer. */
  hasMoved = false;

  private call: Call | undefined = undefined;
  private isTaken = false;

  get isOffering(): boolean {
    return this.call !== undefined && !this.isTaken;
  }

  offer(call: Call): void {
    this.call = call;
    this.isTaken = false;
    this.op.set(this.channel.operations.indexOf(call.operation));
    this.request.write(call.fields, call.operation.sends);
  }

  drive(isStalled: boolean): void {
    this.valid.set(Number(this.isOffering));
    this.responseReady.set(Number(!isStalled));
  }

  /** Returns the answer, in the cycle in which it is taken. */
  sample(isStalled: boolean): Fields | undefined {
    const { operation } = this.call as Call;
    this.hasMoved = !this.isTaken && this.ready.number === 1;
    if (this.hasMoved) {
      this.isTaken = true;
      this.request.scramble(operation.sends);
    }
    const answer = this.responseValid.number === 1 ? this.response.read(operation.gets) : undefined;
    this.checkOffer("_rsp", answer, !isStalled);
    if (answer && !this.isTaken) throw new BadRequest("up_rsp_valid is high before the request has been taken");
    return isStalled ? undefined : answer;
  }
}

interface Response {
  readonly operation: Operation;
  readonly fields: Fields;
  readonly due: number;
}

/** A channel on which the design calls a device, or the stage below. */
export class DownLink extends Link {
  /** In order. The first is on the ports once `isShowing`. */
  readonly responses: Response[] = [];

  private isShowing = false;

  drive(cycle: number, isStalled: boolean): void {
    this.ready.set(Number(!isStalled));
    if (!this.isShowing && !isStalled && this.responses.length > 0 && this.responses[0].due <= cycle) {
      this.isShowing = true;
      this.response.write(this.responses[0].fields, this.responses[0].operation.gets);
    }
    this.responseValid.set(Number(this.isShowing));
  }

  /** Returns the response that the design took in the last cycle. */
  sampleResponse(): Response | undefined {
    if (!this.isShowing || this.responseReady.number === 0) return undefined;
    const taken = this.responses.shift() as Response;
    this.isShowing = false;
    this.response.scramble(taken.operation.gets ?? []);
    return taken;
  }

  /** Returns the request that the bench took in the last cycle. */
  sampleRequest(isStalled: boolean): Call | undefined {
    if (this.valid.number === 0) {
      this.checkOffer("", undefined, true);
      return undefined;
    }
    const op = this.op.number;
    const operation = this.channel.operations[op];
    if (!operation) throw new BadRequest(`${this.port}_op is ${op}, which is no operation`);
    const fields = this.request.read(operation.sends);
    this.channel.tidy?.(fields);
    fields.op = op;
    this.checkOffer("", fields, !isStalled);
    return isStalled ? undefined : { port: this.port, operation, fields };
  }
}
