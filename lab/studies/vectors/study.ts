import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import { InputError } from "../../base/input-error.js";
import { type ResultHeader, resultHeader } from "../../config/result-header.js";
import type { Config } from "../../config/schema.js";
import { describeMachine } from "../../rig/machines.js";
import { Rig } from "../../rig/rig.js";
import { modulesOf, nextStateModule } from "../../rig/rtl/verilog/machines.js";
import { dsaTranslation } from "./dsa.js";
import type { Field, HexTable } from "./hex-table.js";
import { byteReconstruction, faultVector, secdedDecoder, secdedEncoder } from "./lines.js";
import { bloomHashes, mappingCache } from "./lookups.js";
import { schemeVectors } from "./scheme.js";
import { machineTransitions } from "./transitions.js";
import { fieldMacros, machinesTestbench } from "./verilog.js";

/** This is also the manifest. The fields are described in docs/hardware.md. */
export interface VectorsResult extends ResultHeader<"vectors"> {
  files: {
    file: string;
    description: string;
    count: number;
    width: number;
    fields: Field[];
    parameters: Record<string, number>;
  }[];
  modules: { file: string; module: string; machine: string; vectors: string; states: string[]; events: string[] }[];
  warnings: string[];
}

export const MANIFEST = "manifest.json";

const BLOCKS = [secdedEncoder, secdedDecoder, faultVector, byteReconstruction, bloomHashes, mappingCache];

/** Gives `write` each file's name and text. */
export function writeVectors(
  config: Config,
  count: number,
  write: (name: string, text: string) => void,
): VectorsResult {
  const random = (): Random => new Random(streamKey(config.seed, Purpose.workload));
  const tables: HexTable[] = BLOCKS.map((block) => block(count, random(), config));
  const { tables: ofScheme, warnings } = schemeVectors(count, random(), config);
  tables.push(...ofScheme);
  try {
    tables.push(...dsaTranslation(count, random(), config));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warnings.push(`there are no vectors for DSA: ${error.message}`);
  }
  const { machines } = new Rig({ ...config, aged: "fresh" }, { untimed: true }).controller.context;
  const modules = modulesOf(machines.map(describeMachine));
  tables.push(...machines.map((machine, index) => machineTransitions(machine, modules[index])));

  const result: VectorsResult = {
    ...resultHeader("vectors", config),
    files: tables.map(({ name, description, count, width, fields, parameters }) => ({
      file: `${name}.hex`,
      description,
      count,
      width,
      fields,
      parameters,
    })),
    modules: modules.map(({ name, vectors, machine }) => ({
      file: `${name}.v`,
      module: name,
      machine: machine.name,
      vectors: `${vectors}.hex`,
      states: machine.states,
      events: machine.events,
    })),
    warnings,
  };
  for (const table of tables) write(`${table.name}.hex`, table.text);
  for (const module of modules) write(`${module.name}.v`, nextStateModule(module));
  write("machines_tb.v", machinesTestbench(modules));
  write("vectors.vh", fieldMacros(tables));
  write(MANIFEST, `${JSON.stringify(result, null, 2)}\n`);
  return result;
}
