import type { LineCounts } from "../../../emulator/cells/counting-cells.js";

const MOST_REGIONS = 1024;

/** The device in equal regions, in order of physical page, with the writes of each one's worst line. */
export interface WearMap {
  pagesPerRegion: number;
  maxLineWrites: number[];
}

export function mapWear(cells: LineCounts, pages: number): WearMap {
  const pagesPerRegion = Math.ceil(pages / MOST_REGIONS);
  const maxLineWrites: number[] = new Array(Math.ceil(pages / pagesPerRegion)).fill(0);
  cells.forEachWrittenPage((counts, page) => {
    const region = Math.floor(page / pagesPerRegion);
    maxLineWrites[region] = Math.max(maxLineWrites[region], ...counts);
  });
  return { pagesPerRegion, maxLineWrites };
}
