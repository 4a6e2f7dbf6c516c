import { closest } from "fastest-levenshtein";
import { bitsFor } from "../../../../hal/shape.js";
import { InputError } from "../../../base/input-error.js";
import { identifiersFor, snakeCase } from "../../machines.js";
import type { Port } from "../verilator/build.js";
import { type Channel, type Field, FLAG, PAGE } from "./channel.js";
import { DEVICE_CHANNELS } from "./device-channels.js";
import type { Role } from "./roles.js";
import { type Strap, strapOf } from "./straps.js";

export interface ExpectedPort extends Field {
  readonly name: string;
  readonly isInput: boolean;
}

/** Ports that a design has together. It may leave out a whole group that it does not use, but for the first two. */
export interface PortGroup {
  readonly name: string;
  readonly ports: readonly ExpectedPort[];
}

/** The names that a unit of the firmware has claimed from the monitor. */
export interface Reported {
  readonly counters: readonly { readonly name: string }[];
  readonly pageStates: readonly { readonly name: string }[];
}

const REQUIRED_GROUPS = ["control", "up"];

/** The channels on which a design makes requests, by prefix, in the order in which the transfers of one cycle count. */
export function downChannelsOf({ below }: Role): Record<string, Channel> {
  return { ...DEVICE_CHANNELS, ...(below && { below: below.channel }) };
}

export function portGroupsOf(role: Role, { counters, pageStates }: Reported): PortGroup[] {
  const optional = { ...FLAG, isOptional: true };
  const strobes = strobePorts("enter", pageStates).map((name) => [name, FLAG]);
  const counts = strobePorts("count", counters).map((name) => [name, { bits: 8, isOptional: true }]);
  return [
    {
      name: "control",
      ports: [
        ...portsOf("", { clk: FLAG, rst_n: FLAG }, true),
        ...portsOf(
          "",
          { waiting: optional, chore: optional, overlap: optional, turn: optional, error: optional },
          false,
        ),
      ],
    },
    channelPorts("up", role.up.channel, true),
    ...Object.entries(downChannelsOf(role)).map(([name, channel]) => channelPorts(name, channel, false)),
    { name: "counters", ports: portsOf("", Object.fromEntries(counts), false) },
    {
      name: "states",
      ports: strobes.length ? portsOf("", { ...Object.fromEntries(strobes), entered_page: PAGE }, false) : [],
    },
  ];
}

export function strobePorts(prefix: string, claims: readonly { readonly name: string }[]): string[] {
  return identifiersFor(claims.map(({ name }) => `${prefix}_${snakeCase(name)}`));
}

function channelPorts(name: string, channel: Channel, isServed: boolean): PortGroup {
  const { operations, request, response, levels = {} } = channel;
  const responses = [
    ...portsOf(`${name}_rsp_`, { valid: FLAG }, !isServed),
    ...portsOf(`${name}_rsp_`, { ready: FLAG }, isServed),
    ...portsOf(`${name}_rsp_`, response, !isServed),
  ];
  const ports = [
    ...portsOf(`${name}_`, { valid: FLAG }, isServed),
    ...portsOf(`${name}_`, { ready: FLAG }, !isServed),
    ...portsOf(`${name}_`, { op: { bits: Math.max(bitsFor(operations.length), 3) }, ...request }, isServed),
    ...(operations.some(({ gets }) => gets) ? responses : []),
    ...portsOf(`${name}_`, levels, !isServed).map((port) => (isServed ? port : { ...port, isOptional: true })),
  ];
  return { name, ports };
}

function portsOf(prefix: string, fields: Readonly<Record<string, Field>>, isInput: boolean): ExpectedPort[] {
  return Object.entries(fields).map(([name, field]) => ({ ...field, name: prefix + name, isInput }));
}

/** A fault of the design's ports, which no other settings would mend. */
export class WrongPort extends InputError {}

/** Throws a `WrongPort` for the first port that is unknown, missing, or not as the contract has it. */
export function checkPorts(
  label: string,
  ports: readonly Port[],
  groups: readonly PortGroup[],
  straps: ReadonlyMap<string, Strap>,
): void {
  const expected = new Map(groups.flatMap((group) => group.ports.map((port) => [port.name, port] as const)));
  for (const { name, isInput, bits } of ports) {
    const wanted = expected.get(name) ?? (strapOf(straps, name) && { name, isInput: true, bits: 32 });
    if (!wanted) {
      const nearest = closest(name, [...expected.keys(), ...straps.keys()]);
      throw new WrongPort(`${label} has a port ${name}, which is not in its contract; did you mean ${nearest}?`);
    }
    if (isInput !== wanted.isInput) throw new WrongPort(`${label}: ${name} must be an ${directionOf(wanted)}`);
    const width = wrongWidth(wanted, bits);
    if (width) throw new WrongPort(`${label}: ${name} has ${bits} bits, and must have ${width}`);
  }
  const has = (name: string): boolean => ports.some((port) => port.name === name);
  for (const group of groups) {
    if (!REQUIRED_GROUPS.includes(group.name) && !group.ports.some(({ name }) => has(name))) continue;
    const missing = group.ports.find(({ name, isOptional }) => !isOptional && !has(name));
    if (missing) throw new WrongPort(`${label} lacks the ${directionOf(missing)} ${missing.name}`);
  }
}

function directionOf({ isInput }: ExpectedPort): string {
  return isInput ? "input" : "output";
}

/** Says what the width should be, if it is not. */
function wrongWidth({ bits: wanted, mayBeShorter }: Field, bits: number): string | false {
  if (wanted === 1) return bits !== 1 && "1";
  if (typeof wanted === "string" || wanted <= 32) return bits > 32 && "at most 32";
  if (mayBeShorter) return (bits > wanted || bits % 32 !== 0) && `a multiple of 32, up to ${wanted}`;
  return bits !== wanted && String(wanted);
}
