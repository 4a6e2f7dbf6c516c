import type { Machine } from "../../../firmware/runtime/machine.js";
import { bitsFor } from "../../../hal/shape.js";
import { describeMachine, identifiersFor, type MachineDescription } from "../machines.js";
import type { Change, Timeline } from "./timeline.js";
import { textBits } from "./widths.js";

interface ShownMachine {
  readonly description: MachineDescription;
  readonly identifier: string;
  /** As the waveform spells them. */
  readonly states: readonly string[];
  readonly events: readonly string[];
}

/** Each machine's state, and the event that led to it. */
export class MachineSignals {
  private readonly machines = new Map<string, ShownMachine>();

  constructor(
    private readonly timeline: Timeline,
    machines: readonly Machine[],
  ) {
    const descriptions = machines.map(describeMachine);
    const identifiers = identifiersFor(descriptions.map(({ name }) => name));
    for (const [index, description] of descriptions.entries()) {
      const [states, events] = [description.states, description.events].map(identifiersFor);
      this.machines.set(description.name, { description, identifier: identifiers[index], states, events });
    }
  }

  transition(scope: string, name: string, row: number): Change[] {
    const machine = this.machines.get(name);
    if (!machine) return [];
    const { states, events, transitions } = machine.description;
    return this.changes(scope, machine, states.indexOf(transitions[row].to), events.indexOf(transitions[row].event));
  }

  reset(scope: string): Change[] {
    return [...this.machines.values()].flatMap((machine) => this.changes(scope, machine, 0));
  }

  private changes(scope: string, machine: ShownMachine, state: number, event?: number): Change[] {
    const { identifier, states, events } = machine;
    const signal = (name: string, bits: number) =>
      this.timeline.signal(`${scope}.machines.${identifier}.${name}`, bits);
    const stateName = signal("state_name", textBits(states));
    // Until its first transition, a machine is in its first state.
    stateName.value ||= states[0];
    return [
      [signal("state", bitsFor(states.length)), state],
      [stateName, states[state]],
      [signal("event", bitsFor(events.length)), event ?? 0],
      [signal("event_name", textBits(events)), event === undefined ? 0 : events[event]],
    ];
  }
}
