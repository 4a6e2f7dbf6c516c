import type { Claim } from "../../../emulator/claims.js";
import { describeMachine } from "../../rig/machines.js";
import type { Channel } from "../../rig/rtl/contract/channel.js";
import { downChannelsOf } from "../../rig/rtl/contract/ports.js";
import type { Role } from "../../rig/rtl/contract/roles.js";
import { type MachineModule, modulesOf } from "../../rig/rtl/verilog/machines.js";
import { inComment } from "../../rig/rtl/verilog/text.js";
import type { Parameters, Pinout, SkeletonPort } from "./ports.js";
import type { Survey } from "./survey.js";

const LINE_LENGTH = 120;

const PARAMETER_NOTES: Record<keyof Parameters, string> = {
  PAGE_BITS: "The design file's limits go with these two.",
  LINE_BITS: "",
  DRAM_BITS: "Any multiple of 32 up to 1024 that holds the longest transfer.",
};

const GROUP_NOTES: Readonly<Record<string, string>> = {
  control:
    "A reset is a power cut. Raise `waiting` while nothing changes until a response comes, `chore` with the requests of a chore, `overlap` and `turn` in a loop whose turns may overlap, and `error` to stop.",
  settings: "The settings that the firmware was seen to read. They never change, and any other can be had likewise.",
  up: "The calls from above, one at a time. Each gets one answer.",
  board: "The scoreboards.",
  dram: "The controller's DRAM.",
  store: "The backing store.",
  pcm: "The PCM.",
  below: "What lies below, as the firmware calls it.",
  counters: "In each cycle, what to add to a counter.",
  states: "High for one cycle when `entered_page` enters the state.",
};

/** A module that has the contract's ports and does nothing yet. */
export function topModule(top: string, role: Role, survey: Survey, pinout: Pinout): string {
  const machines = modulesOf(survey.claimed.machines.map(describeMachine));
  const { sram, constants, dram } = survey.memories;
  const ports = pinout.groups.flatMap((group) => group.ports);
  const body = [
    memoryList(
      "The firmware keeps these in SRAM. Declare those that are state; a power cut leaves any value in them.",
      sram,
    ),
    memoryList("Its constant tables:", constants),
    memoryList(`Its tables in DRAM, whose numbers are in the package ${top}_claims:`, dram),
    ...machines.map(machineInstance),
    idleOutputs(ports, machines),
    unusedInputs(ports, machines),
  ];
  const about = `RTL for the ${inComment(role.label)}. For each call, make the requests that the firmware makes, in its order, and then give its answer. A transfer happens in a cycle in which valid and ready are both high. The package \`chalco\` names the operations, statuses and causes, and docs/rtl-ports.md has the contract.`;
  return `${[
    ...comment(about, 0),
    `module ${top} #(`,
    ...indented(parameterList(pinout.parameters), 4),
    ") (",
    ...indented(portList(role, pinout), 4),
    ");",
    ...indented(paragraphs(body), 2),
    "endmodule",
  ].join("\n")}\n`;
}

function parameterList(parameters: Parameters): string[] {
  return Object.entries(parameters).flatMap(([name, value], index, { length }) => [
    ...comment(PARAMETER_NOTES[name as keyof Parameters], 4),
    `parameter int ${name} = ${value}${index < length - 1 ? "," : ""}`,
  ]);
}

function portList(role: Role, { groups }: Pinout): string[] {
  const channels: Record<string, Channel | undefined> = { up: role.up.channel, ...downChannelsOf(role) };
  const last = groups.at(-1)?.ports.at(-1);
  const rangeOf = ({ width }: SkeletonPort): string =>
    width === 1 ? "" : `[${typeof width === "string" ? `${width}-1` : width - 1}:0] `;
  return paragraphs(
    groups.map(({ name, ports }) => {
      const column = Math.max(...ports.map((port) => rangeOf(port).length));
      const declare = (port: SkeletonPort): string =>
        `${port.isInput ? "input " : "output"} logic ${rangeOf(port).padEnd(column)}${port.name}${port === last ? "" : ","}${port.note ? `  // ${port.note}` : ""}`;
      return [...comment(GROUP_NOTES[name] ?? "", 4), ...operationList(name, channels[name]), ...ports.map(declare)];
    }),
  );
}

function operationList(port: string, channel: Channel | undefined): string[] {
  return (channel?.operations ?? []).flatMap(({ name, sends, gets }, op) => {
    // The controller boots the stage below.
    if (port === "below" && name === "boot") return [];
    const response = gets ? `a response${gets.length > 0 ? ` with ${gets.join(", ")}` : ""}` : "no response";
    return item(`op ${op}, ${name}(${sends.join(", ")}): ${response}`);
  });
}

function memoryList(title: string, claims: readonly Claim[]): string[] {
  if (claims.length === 0) return [];
  const described = claims.map(({ name, entries, fields }) => {
    const widths = Object.entries(fields).map(([field, bits]) => `${inComment(field)}:${bits}`);
    return item(`${inComment(name)}: ${entries} x {${widths.join(", ")}}`);
  });
  return [...comment(title, 2), ...described];
}

/** Names may be keywords or ports, so each signal of a machine has this before it. */
const signalOf = ({ identifier }: MachineModule, signal: string): string => `fsm_${identifier}_${signal}`;

function machineInstance(module: MachineModule): string[] {
  const { identifier, machine } = module;
  const [state, event, fire, failed] = ["state", "event", "fire", "failed"].map((name) => signalOf(module, name));
  return [
    ...comment(`The machine ${inComment(machine.name)}. Fire each event as the action before it ends.`, 2),
    ...machine.transitions.map(({ from, event, to }) =>
      item(`${inComment(from)}, on ${inComment(event)}: ${inComment(to)}`),
    ),
    `${identifier}_fsm::state_t ${state};`,
    `${identifier}_fsm::event_t ${event};`,
    `logic ${fire}, ${failed};`,
    `assign ${event} = '0;`,
    `assign ${fire} = 1'b0;`,
    "",
    `chalco_${identifier} ${signalOf(module, "machine")} (`,
    ...indented(
      [".clk,", ".rst_n,", `.fire(${fire}),`, `.event_code(${event}),`, `.state(${state}),`, `.failed(${failed})`],
      4,
    ),
    ");",
  ];
}

function idleOutputs(ports: readonly SkeletonPort[], machines: readonly MachineModule[]): string[] {
  const failed = machines.map((module) => signalOf(module, "failed"));
  const drive = ({ name }: SkeletonPort): string[] =>
    name === "error" && failed.length > 0
      ? wrapped(`assign error = ${failed.join(" || ")};`, "", 2)
      : [`assign ${name} = '0;`];
  return [
    "// Drive these. The first call is taken once up_ready is high.",
    ...ports.filter((port) => !port.isInput).flatMap(drive),
  ];
}

function unusedInputs(ports: readonly SkeletonPort[], machines: readonly MachineModule[]): string[] {
  const inputs = ports.filter(({ isInput }) => isInput).map(({ name }) => name);
  const states = machines.map((module) => signalOf(module, "state"));
  return [
    "// This keeps the linter quiet. Take each signal out as you come to use it.",
    "wire unused = &{",
    ...wrapped([...inputs, ...states].join(", "), "  ", 2),
    "};",
  ];
}

/** Tools take a comment that begins with their name as an order, so none begins with a user's text. */
function item(text: string): string {
  return `//   - ${text}`;
}

function comment(text: string, indent: number): string[] {
  return wrapped(text, "// ", indent);
}

/** Lines that each begin with `prefix`, and still fit when they have been indented. */
function wrapped(text: string, prefix: string, indent: number): string[] {
  const room = LINE_LENGTH - indent - prefix.length;
  return (text.match(new RegExp(`\\S.{0,${room - 1}}(?= |$)|\\S+`, "g")) ?? []).map((line) => prefix + line);
}

function paragraphs(blocks: readonly (readonly string[])[]): string[] {
  return blocks.filter(({ length }) => length > 0).flatMap((lines, index) => (index > 0 ? ["", ...lines] : lines));
}

function indented(lines: readonly string[], spaces: number): string[] {
  return lines.map((line) => line && " ".repeat(spaces) + line);
}
