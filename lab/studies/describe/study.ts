import { type Claims, packedBytes } from "../../../emulator/claims.js";
import { type ResultHeader, resultHeader } from "../../config/result-header.js";
import type { Config } from "../../config/schema.js";
import { describeMachine, type MachineDescription } from "../../rig/machines.js";
import { Rig } from "../../rig/rig.js";
import { type StorageOverhead, storageOverhead } from "../../rig/storage-overhead.js";
import { besidePapers, type PaperFigure } from "./paper-figures.js";
import type { RtlCost } from "./rtl-cost.js";

export interface Block {
  name: string;
  /** `leveler`, `sparing`, `scheme` or `shared`. */
  stage: string;
  entries: number;
  fields: { name: string; bits: number }[];
  bytes: number;
  packedBytes: number;
}

/** The fields are described in docs/hardware.md. */
export interface DescribeResult extends ResultHeader<"describe"> {
  sram: { totalBytes: number; packedBytes: number; blocks: Block[] };
  dram: { totalBytes: number; packedBytes: number; tables: Block[] };
  constants: { totalBytes: number; packedBytes: number; tables: Block[] };
  pcm: Record<"channels" | "banks" | "readPlaces" | "writePlaces", number>;
  machines: MachineDescription[];
  loops: { name: string; maxTurns: number }[];
  storageOverhead: StorageOverhead;
  papers: PaperFigure[];
  rtl?: RtlCost;
}

/** Constructs the controller, and lists what it claimed and declared. */
export function describeController(config: Config): DescribeResult {
  // Age changes what the tables hold, and hardly their size.
  const { emulator, controller } = new Rig({ ...config, aged: "fresh" }, { untimed: true });
  const [blocks, tables] = [blocksOf(emulator.sram.claims), blocksOf(emulator.dram.claims)];
  const constants = blocksOf(emulator.sram.constantClaims);
  const overhead = storageOverhead(config);
  return {
    ...resultHeader("describe", config),
    sram: { ...totalsOf(blocks), blocks },
    dram: { ...totalsOf(tables), tables },
    constants: { ...totalsOf(constants), tables: constants },
    pcm: channelTotalsOf(config),
    machines: controller.context.machines.map(describeMachine),
    loops: [...emulator.monitor.loops].map(([name, maxTurns]) => ({ name, maxTurns })),
    storageOverhead: overhead,
    papers: besidePapers(config, [...blocks, ...tables], overhead),
  };
}

function channelTotalsOf({ pcm: { channels, banks, readQueue, writeQueue } }: Config): DescribeResult["pcm"] {
  return { channels, banks: channels * banks, readPlaces: channels * readQueue, writePlaces: channels * writeQueue };
}

function blocksOf(claims: Claims): Block[] {
  return claims.list.map((claim) => ({
    name: claim.name,
    stage: claim.owner,
    entries: claim.entries,
    fields: Object.entries(claim.fields).map(([name, bits]) => ({ name, bits })),
    bytes: claim.bytes,
    packedBytes: packedBytes(claim),
  }));
}

function totalsOf(blocks: readonly Block[]): { totalBytes: number; packedBytes: number } {
  const sum = (key: "bytes" | "packedBytes"): number => blocks.reduce((total, block) => total + block[key], 0);
  return { totalBytes: sum("bytes"), packedBytes: sum("packedBytes") };
}
