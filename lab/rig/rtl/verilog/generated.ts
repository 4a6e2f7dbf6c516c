import { describeMachine } from "../../machines.js";
import type { Claimed } from "../claimed.js";
import type { Field, Operation } from "../contract/channel.js";
import { CAUSE, DEVICE_CHANNELS, PART } from "../contract/device-channels.js";
import type { Role } from "../contract/roles.js";
import { SCHEME, STATUS } from "../contract/stage-channels.js";
import { machineModule, machinePackage, modulesOf, nextStateModule } from "./machines.js";
import { constantsFor, inComment, packageOf } from "./text.js";

/** The package `chalco`: the numbers of the contract, which are the same for every design. */
export function contractPackage(): string {
  const valuesOf = (prefix: string, { bits, names = [] }: Field): string[] => numbered(prefix, bits as number, names);
  return packageOf("chalco", "its port contract", [
    operationsOf("STAGE_", SCHEME.channel.operations),
    ...Object.entries(DEVICE_CHANNELS).map(([port, { operations }]) =>
      operationsOf(`${port.toUpperCase()}_`, operations),
    ),
    valuesOf("STATUS_", STATUS),
    valuesOf("PART_", PART),
    valuesOf("CAUSE_", CAUSE),
  ]);
}

/** By name, the files that follow from a unit of the firmware. */
export function generatedFiles(top: string, role: Role, claimed: Claimed): Map<string, string> {
  const names = (claims: readonly { name: string }[]): string[] => claims.map(({ name }) => name);
  const ownCauses: (string | undefined)[] = [];
  for (const { name, cause } of claimed.causes) ownCauses[cause] = name;
  const claims = packageOf(`${top}_claims`, `the claims of the firmware's ${inComment(role.label)}`, [
    numbered("REGION_", 4, names(claimed.regions)),
    numbered("BOARD_", 4, names(claimed.boards)),
    numbered("CAUSE_", CAUSE.bits as number, ownCauses),
  ]);
  const numbers = Object.entries(role.numbers ?? {}).map(([prefix, values]) => numbered(prefix, 3, values));
  const ownContract = packageOf(`${top}_contract`, "its port contract", numbers);
  const modules = modulesOf(claimed.machines.map(describeMachine));
  return new Map([
    [`packages/${top}_claims.sv`, claims],
    ...(role.numbers ? [[`packages/${top}_contract.sv`, ownContract] as const] : []),
    ...modules.map((module) => [`packages/${module.identifier}_fsm.sv`, machinePackage(module)] as const),
    ...modules.map((module) => [`machines/chalco_${module.identifier}.sv`, machineModule(module)] as const),
    ...modules.map((module) => [`machines/${module.name}.v`, nextStateModule(module)] as const),
  ]);
}

function operationsOf(prefix: string, operations: readonly Operation[]): string[] {
  return numbered(
    prefix,
    3,
    operations.map(({ name }) => name),
  );
}

function numbered(prefix: string, bits: number, names: readonly (string | undefined)[]): string[] {
  const named = [...names.entries()].filter(([, name]) => name !== undefined) as [number, string][];
  const constants = constantsFor(
    prefix,
    named.map(([, name]) => name),
  );
  return named.map(([number], index) => `localparam logic [${bits - 1}:0] ${constants[index]} = ${bits}'d${number};`);
}
