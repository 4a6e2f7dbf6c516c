import { Random } from "../../../emulator/random.js";
import { formatNumber } from "../../base/units.js";
import type { Design } from "../../config/design.js";
import type { Config } from "../../config/schema.js";
import { BadRequest, type Call, type Fields } from "./contract/channel.js";
import { Pcm } from "./contract/device-channels.js";
import { downChannelsOf, type Reported, strobePorts } from "./contract/ports.js";
import type { Role } from "./contract/roles.js";
import type { Entry } from "./difference.js";
import { DownLink, UpLink } from "./links.js";
import { type Pin, Pins } from "./pins.js";
import type { Model } from "./verilator/model.js";

/** What the design does in a call: it makes requests, and at last gives its answer. Cycles count from the call. */
export interface Transfer extends Entry {
  readonly cycle: number;
  /** When the latest of the responses that it had taken by then was due. */
  readonly arrived: number;
}

/** Told of the design's counter and page state ports, by their places among the unit's claims. */
export interface Onlooker {
  counted(counter: number, amount: number, isChore: boolean): void;
  entered(state: number, page: number): void;
}

export interface BenchSetup {
  readonly design: Design;
  readonly role: Role;
  readonly reported: Reported;
  /** By port. */
  readonly straps: ReadonlyMap<string, number>;
  readonly settings: Config["cosim"];
  readonly seed: number;
}

const RESET_CYCLES = 2;
const CONTROLS = ["waiting", "chore", "overlap", "turn", "error", "entered_page"] as const;

/** Clocks a design through one call after another. What it does wrong is thrown as a `BadRequest`. */
export class Bench {
  /** What the design showed with its last answer. */
  levels: Fields = {};
  /** Of the call so far: the cycles that the design did not spend waiting for a response. */
  logicCycles = 0;
  /** Whether the design has the ports for the states of pages. */
  readonly marksPages: boolean;

  private readonly up: UpLink;
  private readonly down: readonly DownLink[];
  private readonly control: Record<(typeof CONTROLS)[number], Pin>;
  private readonly resetPin: Pin;
  private readonly counters: readonly Pin[];
  private readonly pageStates: readonly Pin[];
  private readonly random: Random;
  private readonly transfers: Transfer[] = [];
  private last: Transfer | undefined = undefined;
  private startCycle = 0;
  private arrived = 0;
  private quietCycles = 0;

  constructor(
    readonly model: Model,
    private readonly setup: BenchSetup,
    private readonly onlooker: Onlooker,
  ) {
    const { design, role, reported, straps, seed } = setup;
    const pins = new Pins(model, design.label);
    const channels = Object.entries(downChannelsOf(role)).filter(([port]) => pins.has(`${port}_valid`));
    this.up = new UpLink(pins, "up", role.up.channel);
    this.down = channels.map(([port, channel]) => new DownLink(pins, port, channel));
    this.control = Object.fromEntries(CONTROLS.map((name) => [name, pins.get(name)])) as Bench["control"];
    this.counters = strobePorts("count", reported.counters).map((name) => pins.get(name));
    this.pageStates = strobePorts("enter", reported.pageStates).map((name) => pins.get(name));
    this.marksPages = pins.has("entered_page");
    this.random = new Random(seed);
    this.resetPin = pins.get("rst_n");
    for (const [name, value] of straps) pins.get(name).set(value);
  }

  /** Offers a call. The first one after power-on comes after the reset. */
  begin(call: Call, levelsBelow: Fields | undefined): void {
    this.model.checkIsLatest();
    if (this.model.cycle === 0) for (let cycle = 0; cycle < RESET_CYCLES; cycle++) this.tick();
    this.resetPin.set(1);
    this.showBelow(levelsBelow);
    this.up.offer(call);
    this.startCycle = this.model.cycle;
    this.last = undefined;
    this.arrived = 0;
    this.logicCycles = 0;
  }

  /** Runs until the design's next transfer. A request that expects a response must get it before this is called again. */
  next(): Transfer {
    while (this.transfers.length === 0) this.step();
    return this.transfers.shift() as Transfer;
  }

  /** Gives a request its response, which arrives at `due`, or in the next cycle if that is later. */
  respond({ port, operation }: Call, fields: Fields, due: number): void {
    if (operation.gets) this.linkOf(port)?.responses.push({ operation, fields, due });
  }

  showBelow(levels: Fields | undefined): void {
    if (levels) this.linkOf("below")?.levels.write(levels);
  }

  /** Between two calls. Returns a function that puts everything back as it is now. */
  snapshot(): () => void {
    const [restore, { levels }] = [this.model.snapshot(), this];
    return () => {
      restore();
      this.levels = levels;
    };
  }

  /** Returns a function that gives a waveform of the last cycles. */
  recall(): () => string {
    return this.model.recall(() => {
      this.up.drive(false);
      for (const link of this.down) link.drive(Number.NEGATIVE_INFINITY, false);
    });
  }

  private linkOf(port: string): DownLink | undefined {
    return this.down.find((link) => link.port === port);
  }

  private step(): void {
    const { up, down, control } = this;
    const { stalls, skipsWaits } = this.setup.settings;
    const cycle = this.model.cycle - this.startCycle;
    // All channels stall together, so that requests keep their order.
    const isStalled = stalls > 0 && this.random.chance(stalls);
    up.drive(isStalled);
    for (const link of down) link.drive(cycle, isStalled);
    this.tick();
    if (control.error.number === 1) throw new BadRequest("it raised its error output");
    this.tellOnlooker();

    const answer = up.sample(isStalled);
    let hasMoved = up.hasMoved;
    for (const link of down) {
      const response = link.sampleResponse();
      if (response) this.arrived = Math.max(this.arrived, response.due);
      hasMoved ||= response !== undefined;
    }
    for (const link of down) {
      const call = link.sampleRequest(isStalled);
      if (call) this.note(call, call.fields, cycle);
    }
    if (answer) this.noteAnswer(answer, cycle);

    const due = this.nextDue();
    const awaitsDevice = due > cycle && due !== Number.POSITIVE_INFINITY;
    if (hasMoved || this.transfers.length > 0) this.quietCycles = 0;
    else if (!awaitsDevice && ++this.quietCycles > this.setup.design.mostQuietCycles) this.giveUp();
    else if (awaitsDevice && skipsWaits && !isStalled && control.waiting.number === 1)
      this.model.cycle = this.startCycle + due;
  }

  private tick(): void {
    try {
      this.model.tick();
    } catch (error) {
      throw new BadRequest((error as Error).message);
    }
  }

  private tellOnlooker(): void {
    const { counters, pageStates, control, onlooker } = this;
    for (let counter = 0; counter < counters.length; counter++) {
      const amount = counters[counter].number;
      if (amount !== 0) onlooker.counted(counter, amount, control.chore.number === 1);
    }
    for (let state = 0; state < pageStates.length; state++) {
      if (pageStates[state].number === 1) onlooker.entered(state, control.entered_page.number);
    }
  }

  private noteAnswer(answer: Fields, cycle: number): void {
    const isAwaited = ({ call }: Transfer): boolean => call?.operation.gets !== undefined;
    const port =
      this.down.find(({ responses }) => responses.length > 0)?.port ?? this.transfers.find(isAwaited)?.call?.port;
    if (port) throw new BadRequest(`it answered before it had taken a response on ${port}_rsp`);
    this.levels = this.up.levels.read();
    this.note(undefined, answer, cycle);
  }

  private note(call: Call | undefined, fields: Fields, seenAt: number): void {
    const { last, arrived, control } = this;
    // A read back takes over its write's place in the queue, and could not start before the write has ended anyway.
    const followsWrite = call?.operation === Pcm.readBack && last?.call?.operation === Pcm.program;
    const cycle = followsWrite ? last.cycle : seenAt;
    this.logicCycles += Math.max(cycle - Math.max(last?.cycle ?? 0, arrived), 0);
    const isChore = call !== undefined && control.chore.number === 1;
    const isOverlapped = call !== undefined && control.overlap.number === 1;
    // Of the requests of one cycle, only the first can start a turn.
    const startsTurn = isOverlapped && control.turn.number === 1 && this.transfers.length === 0;
    this.last = { call, fields, isChore, isOverlapped, startsTurn, cycle, arrived };
    this.transfers.push(this.last);
  }

  /** The earliest cycle for which a response is due. */
  private nextDue(): number {
    let due = Number.POSITIVE_INFINITY;
    for (const { responses } of this.down) if (responses.length > 0) due = Math.min(due, responses[0].due);
    return due;
  }

  private giveUp(): never {
    const untaken = this.down.find(({ responses }) => responses.length > 0);
    let state = "no request, and no up_rsp_valid";
    if (this.up.isOffering) state = "up_ready is low";
    else if (untaken) state = `${untaken.port}_rsp_ready is low`;
    const cycles = formatNumber(this.setup.design.mostQuietCycles);
    throw new BadRequest(`it never answered: ${state} after ${cycles} cycles with no transfer (mostQuietCycles)`);
  }
}
