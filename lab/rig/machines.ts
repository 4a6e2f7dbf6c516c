import { StateMachine, t } from "typescript-fsm";
import type { Machine } from "../../firmware/runtime/machine.js";

export interface MachineDescription {
  name: string;
  /** A state's or an event's place in its list is its number in waveforms, vectors and Verilog. */
  states: string[];
  events: string[];
  transitions: { from: string; event: string; to: string }[];
  maxSteps: number;
  mermaid: string;
}

export function describeMachine({ declaration, stateNames }: Machine): MachineDescription {
  const events = Object.keys(declaration.events);
  const transitions = declaration.rows.map((row) => ({
    from: row.fromState,
    event: events[row.event],
    to: row.toState,
  }));
  const { name, maxSteps } = declaration;
  return { name, states: [...stateNames], events, transitions, maxSteps, mermaid: mermaidOf(transitions) };
}

/** Words that begin a statement of a Mermaid state diagram. */
const MERMAID_KEYWORDS = /^(state|note|class|classDef|style|direction|scale|click|default|hide|stateDiagram)$/i;

function mermaidOf(transitions: MachineDescription["transitions"]): string {
  const states = [...new Set(transitions.flatMap(({ from, to }) => [from, to]))];
  const ids = identifiersFor(states).map((id) => (MERMAID_KEYWORDS.test(id) ? `${id}_` : id));
  const idOf = (state: string): string => ids[states.indexOf(state)];
  const rows = transitions.map(({ from, event, to }) =>
    t(idOf(from), event.replace(/[^\w .-]/g, "_"), idOf(to), () => {}),
  );
  return new StateMachine(ids[0], rows).toMermaid();
}

/** Names that differ, whatever their case, and are safe in Verilog, VCD, Mermaid and file names. */
export function identifiersFor(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    const plain = name
      .slice(0, 64)
      .replace(/\W/g, "_")
      .replace(/^(?=\d|$)/, "_");
    let identifier = plain;
    for (let number = 2; taken.has(identifier.toLowerCase()); number++) identifier = `${plain}_${number}`;
    taken.add(identifier.toLowerCase());
    return identifier;
  });
}

export function snakeCase(name: string): string {
  return name.replace(/([a-z\d])([A-Z])/g, "$1_$2").toLowerCase();
}
