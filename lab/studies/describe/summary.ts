import { formatNumber, formatPercent, formatSize } from "../../base/units.js";
import { factTable, figureTable, textTable } from "../../report/table.js";
import type { RtlCost } from "./rtl-cost.js";
import type { Block, DescribeResult } from "./study.js";

export function summarize(result: DescribeResult): string {
  const { config, sram, dram, constants, pcm, machines, loops, storageOverhead: overhead, papers } = result;
  const total = ({ totalBytes, packedBytes }: typeof sram | typeof dram): string =>
    `${formatSize(totalBytes)} as claimed, ${formatSize(packedBytes)} with the fields packed`;
  const hasConstants = constants.tables.length > 0;
  return [
    factTable([
      [
        "Controller",
        `${formatSize(config.capacity)}, scheme ${config.scheme}, leveler ${config.leveler}, sparing ${config.sparing}`,
      ],
      ["SRAM", total(sram)],
      ["DRAM", total(dram)],
      ["Constants", hasConstants ? total(constants) : "none declared"],
      [
        "PCM channels",
        `${pcm.channels}; in all, banks ${formatNumber(pcm.banks)}, read places ${formatNumber(pcm.readPlaces)}, write places ${formatNumber(pcm.writePlaces)}`,
      ],
    ]),
    ...(result.rtl ? [costTable(result.rtl)] : []),
    figureTable([
      ["Storage overhead", "of the capacity"],
      ...Object.entries(overhead).map(([part, share]) => [part, formatPercent(share)]),
    ]),
    ...(papers.length > 0
      ? [
          textTable([
            ["", "Here", "In the RePRAM paper, for 4 GiB"],
            ...papers.map(({ item, here, paper }) => [item, here, paper]),
          ]),
        ]
      : []),
    blockTable("SRAM block", sram.blocks),
    blockTable("DRAM table", dram.tables),
    ...(hasConstants ? [blockTable("Constant table", constants.tables)] : []),
    figureTable([
      ["Loop", "most turns"],
      ...loops.map(({ name, maxTurns }) => [name, formatNumber(maxTurns)]),
      ...machines.map(({ name, maxSteps }) => [`machine ${name}`, formatNumber(maxSteps)]),
    ]),
    ...machines.map(({ name, mermaid }) => `Machine ${name}\n\`\`\`mermaid\n${mermaid}\n\`\`\``),
  ].join("\n\n");
}

function costTable(cost: RtlCost): string {
  const rows: [string, number][] = [
    [`LUTs of ${cost.lutInputs} inputs`, cost.luts],
    ["  most in one path", cost.depth],
    ["Flip-flops", cost.flipFlops],
    ["Latches", cost.latches],
    ["Memory bits", cost.memoryBits],
    [`SRAM bits of the firmware's ${cost.implements}`, cost.firmwareBits],
  ];
  return figureTable([
    [`Design ${cost.design}`, cost.tool],
    ...rows.map(([name, count]) => [name, formatNumber(count)]),
  ]);
}

function blockTable(title: string, blocks: readonly Block[]): string {
  const rows = blocks.map(({ name, stage, entries, bytes, packedBytes, fields }) => [
    name,
    stage,
    ...[entries, bytes, packedBytes].map((count) => formatNumber(count)),
    fields.map((field) => `${field.name}:${field.bits}`).join(" "),
  ]);
  return textTable([[title, "stage", "entries", "bytes", "packed", "fields:bits"], ...rows], [2, 3, 4]);
}
