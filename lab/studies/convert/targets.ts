import { InputError } from "../../base/input-error.js";
import { listChoices } from "../../base/units.js";

/** A simulator's memory trace. */
export interface Target {
  /** The name by which chalco reads it. */
  readonly format: string;
  readonly header?: string;
  readonly hasTimes?: boolean;
  readonly hasData?: boolean;
  /** The last cycle that the simulator reads rightly, where it has one. */
  readonly mostCycles?: number;
  /** `address` and `data` are hexadecimal digits. */
  record(isWrite: boolean, address: string, cycle: number, data: string): string;
}

const TARGETS: Readonly<Record<string, Target>> = {
  nvmain: {
    format: "nvmain",
    // NVMain takes any first line for the header.
    header: "NVMV0\n",
    hasTimes: true,
    hasData: true,
    mostCycles: 2 ** 31 - 1,
    record: (isWrite, address, cycle, data) => `${cycle} ${isWrite ? "W" : "R"} 0x${address} ${data} 0\n`,
  },
  ramulator: {
    format: "ramulator-memory",
    record: (isWrite, address) => `0x${address} ${isWrite ? "W" : "R"}\n`,
  },
  ramulator2: {
    format: "ramulator2-memory",
    record: (isWrite, address) => `${isWrite ? "ST" : "LD"} 0x${address}\n`,
  },
  dramsim3: {
    format: "dramsim",
    hasTimes: true,
    record: (isWrite, address, cycle) => `0x${address} ${isWrite ? "WRITE" : "READ"} ${cycle}\n`,
  },
};

/** By the simulator's name, or by that of its format. */
export function targetNamed(name: string): Target {
  const wanted = name.trim().toLowerCase();
  const found = Object.entries(TARGETS).find(([simulator, { format }]) => wanted === simulator || wanted === format);
  if (!found) throw new InputError(`--to must be ${listChoices(Object.keys(TARGETS))}, not ${JSON.stringify(name)}`);
  return found[1];
}
