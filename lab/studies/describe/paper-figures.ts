import { DIRECTORY_REGION } from "../../../firmware/protection/repram/directory.js";
import { formatNumber, formatPercent, formatSize } from "../../base/units.js";
import { levelsOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import type { StorageOverhead } from "../../rig/storage-overhead.js";
import type { Block } from "./study.js";

export interface PaperFigure {
  item: string;
  here: string;
  paper: string;
}

/** What the RePRAM paper gives for its 4 GiB device, beside this controller's own, for the parts that it has. */
export function besidePapers(config: Config, blocks: readonly Block[], overhead: StorageOverhead): PaperFigure[] {
  const named = (...prefixes: string[]): Block[] =>
    blocks.filter(({ name }) => prefixes.some((prefix) => name.startsWith(prefix)));
  const packed = (found: readonly Block[]): string =>
    formatSize(found.reduce((sum, block) => sum + block.packedBytes, 0));
  const checkCells = { item: "Check cells", here: formatPercent(overhead.checkCells) };
  if (config.scheme === "ecp") return [{ ...checkCells, paper: "about 12%, for ECP" }];
  if (!levelsOf(config)?.hasFirstLevel) return [];

  const directory = blocks.find(({ name }) => name === DIRECTORY_REGION) as Block;
  const recordBits = directory.fields.reduce((sum, { bits }) => sum + bits, 0);
  const caches = named("repram.pdrCache.records", "repram.mdrCache.records");
  return [
    { ...checkCells, paper: "the ECC cells, reused for the fault vector" },
    {
      item: "Parity buffer",
      here: `${formatSize(config.repram.parityBuffer)}, ${formatPercent(overhead.parityBuffer)}`,
      paper: "16 MB, under 0.5%",
    },
    {
      item: "Parity at its peak",
      here: `${formatSize(overhead.parityPeak * config.capacity)}, ${formatPercent(overhead.parityPeak)}, spilled pages included`,
      paper: "only the buffer is counted",
    },
    {
      item: "Mapping table",
      here: `${packed([directory])}, ${recordBits} bits a page`,
      paper: "2.5 MB, 20 bits a page",
    },
    {
      item: "Mapping caches",
      here: `${caches.length} of ${formatNumber(caches[0].entries)} entries, ${packed(named("repram.pdrCache", "repram.mdrCache"))}`,
      paper: "2 of 1,024 entries, 0.08 mm² each at 45 nm",
    },
    {
      item: "Fault filter",
      here: packed(named("repram.filter")),
      paper: "room for a million pages, 2.25 mm² at 45 nm",
    },
    {
      item: "Reserve pages",
      here: `${formatNumber(config.repram.reservePages)}, ${formatPercent(overhead.reservePages)}`,
      paper: "10,000",
    },
  ];
}
