import type { CellArray } from "../../emulator/cells/cell-array.js";
import type { Access } from "../../emulator/timing/access.js";
import type { Cause } from "../../hal/causes.js";
import type { Cycle } from "../../hal/clock.js";
import type { Hal } from "../../hal/hal.js";
import { bitsFor } from "../../hal/shape.js";
import type { FaultInjector } from "../faults/injector.js";
import { describeMachine, identifiersFor, type MachineDescription } from "../hardware/machines.js";
import type { Rig } from "../rig.js";
import { HAL_COMMANDS, type HalCommand, type HalListener, tapHal } from "./hal-tap.js";
import { NUMBER_BITS, RequestSlots } from "./request-slots.js";
import type { Change, Timeline } from "./timeline.js";

interface MachineSignals {
  readonly description: MachineDescription;
  readonly identifier: string;
  /** Its states as the waveform spells them. */
  readonly states: readonly string[];
}

/** Hits on an open row overlap, so a bank counts its operations. */
const BANK_BITS = 16;

const plus = (amount: number) => (before: number) => before + amount;

function textBits(names: readonly string[]): number {
  return 8 * Math.max(...names.map(({ length }) => length));
}

/** Records a run as it goes. docs/hardware.md lists the signals. */
export class Waveform implements HalListener {
  /** For the rig. */
  readonly tap = (hal: Hal): Hal => {
    if (this.isRecording) this.notePowerCut();
    return tapHal(hal, this);
  };

  private readonly slots: RequestSlots;
  private readonly machines = new Map<string, MachineSignals>();
  /** In order of first use, since their identifiers must differ. */
  private readonly counters = new Map<string, string>();
  private rig!: Rig;
  private hasBegun = false;
  /** Faults strike between requests, and are shown as the next one arrives. */
  private pendingFaults: Change[][] = [];

  constructor(private readonly timeline: Timeline) {
    this.slots = new RequestSlots(timeline);
  }

  watch(rig: Rig, injector: FaultInjector | undefined): void {
    this.rig = rig;
    const descriptions = rig.controller.context.machines.map(describeMachine);
    const identifiers = identifiersFor(descriptions.map(({ name }) => name));
    for (const [index, description] of descriptions.entries()) {
      this.machines.set(description.name, {
        description,
        identifier: identifiers[index],
        states: identifiersFor(description.states),
      });
    }
    // The signals of faults are there even if none strikes.
    for (const kind of ["cell_deaths", "injected", "power_cuts"]) this.faultChanges(kind, 0, 0);
    (rig.cells as CellArray).onDeath = (page, line) => this.addNow(...this.faultChanges("cell_deaths", page, line));
    if (injector)
      injector.onInjected = (spot) => this.pendingFaults.push(this.faultChanges("injected", spot?.page, spot?.line));
    rig.emulator.probes.bankWatchers.push(({ channel, bank, isWrite }, start, end) => {
      const operations = this.timeline.signal(
        `${this.scopeOf(channel, bank)}.${isWrite ? "writing" : "reading"}`,
        BANK_BITS,
      );
      this.timeline.add(start, [operations, plus(1)]);
      this.timeline.add(end, [operations, plus(-1)]);
    });
  }

  began(address: number, bytes: number): void {
    const { access, timing } = this.rig.emulator.clock;
    this.hasBegun = true;
    this.timeline.settleBefore(Math.min(timing?.graph.pcm.unsettledFrom ?? 0, access.arrival));
    for (const changes of this.pendingFaults.splice(0)) this.timeline.add(access.arrival, ...changes);
    if (this.isRecording) this.slots.begin(access, address, bytes);
  }

  completed(access: Access): void {
    this.slots.complete(access);
  }

  command(name: HalCommand, [first, second]: readonly [number, number], cause: Cause, issue: Cycle): void {
    if (!this.isRecording) return;
    const { clock, monitor } = this.rig.emulator;
    const signal = (path: string, bits = NUMBER_BITS) => this.timeline.signal(`hal.${path}`, bits);
    const [firstName, secondName] = name.startsWith("pcm")
      ? ["pcm_page", "pcm_line"]
      : name.startsWith("dram")
        ? ["dram_region", "dram_offset"]
        : ["store_slot", "store_block"];
    this.addAt(
      issue,
      [signal("commands"), plus(1)],
      [signal("command_name", textBits(HAL_COMMANDS)), name],
      [signal("cause_name", textBits(monitor.causeNames)), monitor.causeNames[clock.payer(cause)]],
      [signal("request"), clock.access.tag],
      [signal(firstName), first],
      [signal(secondName), second],
    );
  }

  transition(name: string, row: number): void {
    const machine = this.machines.get(name);
    if (!machine || !this.isRecording) return;
    const { states, transitions } = machine.description;
    this.addNow(...this.stateChanges(machine, states.indexOf(transitions[row].to)));
  }

  count(counter: string, amount: number): void {
    if (!this.isRecording) return;
    const identifier =
      this.counters.get(counter) ?? (identifiersFor([...this.counters.keys(), counter]).pop() as string);
    this.counters.set(counter, identifier);
    this.addNow([this.timeline.signal(`counters.${identifier}`, NUMBER_BITS), plus(amount)]);
  }

  /** Not while time stands still, as in the first boot or an inspection, nor after the window. */
  private get isRecording(): boolean {
    if (!this.hasBegun) return false;
    const { timing, access } = this.rig.emulator.clock;
    return timing !== undefined && access.arrival <= this.timeline.window.last;
  }

  private addNow(...changes: Change[]): void {
    this.addAt(this.rig.emulator.clock.now, ...changes);
  }

  /** At the real time of one of the firmware's cycles. */
  private addAt(cycle: Cycle, ...changes: Change[]): void {
    this.rig.emulator.whenReached(cycle, (realCycle) => this.timeline.add(realCycle, ...changes));
  }

  private scopeOf(channel: number, bank: number): string {
    return this.rig.config.pcm.channels === 1 ? `banks.bank${bank}` : `banks.channel${channel}.bank${bank}`;
  }

  private notePowerCut(): void {
    const resets = [...this.machines.values()].flatMap((machine) => this.stateChanges(machine, 0));
    this.addNow(...this.faultChanges("power_cuts"), ...resets);
  }

  private stateChanges({ identifier, states }: MachineSignals, state: number): Change[] {
    const scope = `${this.slots.current}.machines.${identifier}`;
    const name = this.timeline.signal(`${scope}.state_name`, textBits(states));
    // Until its first transition, a machine is in its first state.
    name.value ||= states[0];
    return [
      [this.timeline.signal(`${scope}.state`, bitsFor(states.length)), state],
      [name, states[state]],
    ];
  }

  private faultChanges(kind: string, page?: number, line?: number): Change[] {
    const signal = (name: string) => this.timeline.signal(`faults.${name}`, NUMBER_BITS);
    const place: Change[] =
      page === undefined || line === undefined
        ? []
        : [
            [signal("page"), page],
            [signal("line"), line],
          ];
    return [[signal(kind), plus(1)], ...place];
  }
}
