import type { CellArray } from "../../../emulator/cells/cell-array.js";
import type { Access } from "../../../emulator/timing/access.js";
import type { Timing } from "../../../emulator/timing/timing.js";
import type { Controller } from "../../../firmware/controller.js";
import { NONE } from "../../../hal/geometry.js";
import type { Hal } from "../../../hal/hal.js";
import type { Status } from "../../../hal/status.js";
import type { FaultInjector } from "../faults/injector.js";
import { identifiersFor } from "../machines.js";
import type { Rig } from "../rig.js";
import { BankSignals } from "./bank-signals.js";
import { HalSignals } from "./hal-signals.js";
import { type HalCall, type HalListener, tapHal } from "./hal-tap.js";
import { type HostLine, type LevelerListener, tapLeveler } from "./leveler-tap.js";
import { MachineSignals } from "./machine-signals.js";
import { Recorder } from "./recorder.js";
import { RegisterSignals } from "./register-signals.js";
import { RequestSlots } from "./request-slots.js";
import { type Change, plus, type Timeline } from "./timeline.js";
import { COUNT_BITS, type Widths, widthsOf } from "./widths.js";

/** Records a run as it goes. docs/hardware.md lists the signals. */
export class Waveform implements HalListener, LevelerListener {
  /** For the rig. */
  readonly tap = (hal: Hal): Hal => tapHal(hal, this);

  // The rig's first boot comes before `watch`, which makes these.
  private recorder!: Recorder;
  private widths!: Widths;
  private slots!: RequestSlots;
  private hal!: HalSignals;
  private banks!: BankSignals;
  private machines!: MachineSignals;
  private registers!: RegisterSignals;

  /** In order of first use, since their identifiers must differ. */
  private readonly counters = new Map<string, string>();
  /** Faults strike between requests, and are shown as the next one arrives. */
  private readonly pendingFaults: Change[][] = [];
  /** The scope that has seen every change of the registers since it was given them all. */
  private scopeWithRegisters: string | undefined = undefined;
  /** A cut at a cycle replaces it. */
  private timing: Timing | undefined = undefined;
  /** Such a cut may meet a request that has arrived, and that `began` is told of only when it is made again. */
  private mayBeginLate = false;

  constructor(private readonly timeline: Timeline) {}

  watch(rig: Rig, injector: FaultInjector | undefined): void {
    const { timeline } = this;
    this.recorder = new Recorder(timeline, rig.emulator);
    this.widths = widthsOf(rig);
    this.slots = new RequestSlots(this.recorder, this.widths);
    this.hal = new HalSignals(this.recorder, this.widths);
    this.banks = new BankSignals(timeline, rig.config.pcm.channels);
    this.machines = new MachineSignals(timeline, rig.controller.context.machines);
    this.watchController(rig.controller);
    rig.onNewController = (controller) => {
      this.watchController(controller);
      this.endLostWork();
      if (this.isRecording) this.notePowerCut();
    };
    // The signals of faults are there even if none strikes.
    for (const kind of ["cell_deaths", "injected", "power_cuts"]) this.faultChanges(kind, 0, 0);
    const cells = rig.cells as CellArray;
    const { onDeath } = cells;
    cells.onDeath = (page, line) => {
      onDeath?.(page, line);
      this.recorder.addNow(...this.faultChanges("cell_deaths", page, line));
    };
    if (injector)
      injector.onInjected = (spot) => this.pendingFaults.push(this.faultChanges("injected", spot?.page, spot?.line));
    rig.emulator.probes.bankWatchers.push((step, start, end) => this.banks.works(step, start, end));
  }

  began(address: number, bytes: number): void {
    const { access, timing } = this.recorder.emulator.clock;
    this.recorder.hasBegun = true;
    this.timing = timing;
    this.mayBeginLate = false;
    for (const changes of this.pendingFaults.splice(0)) this.timeline.add(access.arrival, ...changes);
    if (this.isRecording) {
      this.slots.begin(access, address, bytes);
      this.showRegisters();
    }
    this.recorder.settle();
  }

  completed(access: Access): void {
    this.slots.complete(access);
  }

  asked(line: HostLine): void {
    if (!this.isServingHost) return;
    if (!this.mayBeginLate) this.recorder.settle();
    // A request that is made again after a cut finds the registers as the boot and other requests have left them.
    if (this.scopeWithRegisters !== this.slots.currentScope) this.showRegisters();
    this.slots.asked(line);
  }

  answered(line: HostLine, status: Status): void {
    if (this.isServingHost) this.slots.answered(line, status);
  }

  issued(call: HalCall): void {
    if (this.isRecording) this.hal.issued(call);
  }

  returned(call: HalCall, received: Int32Array): void {
    if (this.isRecording) this.hal.returned(call, received);
  }

  transition(machine: string, row: number): void {
    if (this.isRecording) this.recorder.addNow(...this.machines.transition(this.slots.currentScope, machine, row));
  }

  count(counter: string, amount: number): void {
    if (!this.isRecording) return;
    const identifier =
      this.counters.get(counter) ?? (identifiersFor([...this.counters.keys(), counter]).pop() as string);
    this.counters.set(counter, identifier);
    this.recorder.addNow([this.timeline.signal(`counters.${identifier}`, COUNT_BITS), plus(amount)]);
  }

  private get isRecording(): boolean {
    return this.recorder?.isOn ?? false;
  }

  /** The lines with which the OS fills a page are a chore, and not those of the request that faulted. */
  private get isServingHost(): boolean {
    return this.isRecording && this.recorder.emulator.clock.chore === NONE;
  }

  private watchController({ leveler }: Controller): void {
    tapLeveler(leveler, this);
    this.registers = new RegisterSignals(this.timeline, this.recorder.emulator.sram, (register) => {
      if (this.isRecording) this.recorder.joinNow([this.registers.one(this.slots.currentScope, register)]);
    });
  }

  private showRegisters(): void {
    this.scopeWithRegisters = this.slots.currentScope;
    this.recorder.joinNow(this.registers.all(this.scopeWithRegisters));
  }

  /** After a cut at a cycle. Some times were known ahead, and now they never come. */
  private endLostWork(): void {
    const lost = this.timing;
    this.timing = this.recorder.emulator.clock.timing;
    if (!lost || lost === this.timing) return;
    const { now } = lost.events;
    this.mayBeginLate = true;
    this.timeline.dropAfter(now);
    this.banks.showUnfinished(lost.graph.live, now);
    this.banks.stop(now);
  }

  private notePowerCut(): void {
    const { now } = (this.recorder.emulator.clock.timing as Timing).events;
    this.timeline.add(now, ...this.faultChanges("power_cuts"));
    for (const scope of this.slots.interrupt()) {
      this.timeline.join(now, [...this.machines.reset(scope), ...this.registers.all(scope)]);
    }
    this.scopeWithRegisters = undefined;
  }

  private faultChanges(kind: string, page?: number, line?: number): Change[] {
    const signal = (name: string, bits: number) => this.timeline.signal(`faults.${name}`, bits);
    const place: Change[] =
      page === undefined || line === undefined
        ? []
        : [
            [signal("page", this.widths.page), page],
            [signal("line", this.widths.line), line],
          ];
    return [[signal(kind, COUNT_BITS), plus(1)], ...place];
  }
}
