import { Purpose, streamKey } from "../../../emulator/random.js";
import { MAX_GROUP_SIZE } from "../../../firmware/protection/repram/page-record.js";
import type { FirmwareSettings } from "../../../firmware/settings.js";
import { permute } from "../../../hal/bits.js";
import { need } from "../../base/input-error.js";
import { formatNumber } from "../../base/units.js";
import { geometryOf, layoutOf, levelsOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { isMeasured } from "../life/skip-ahead.js";
import type { Footprint } from "./footprint.js";

/** Pages that fail together need others to be matched with, so a footprint is filled up to so many lines. */
const LEAST_LINES = 2 ** 18;

/** Each takes some gigabytes: the lines of the pages whose cells are drawn, and lines that are followed one by one. */
const MOST_LINES = 2 ** 23;
const MOST_FOLLOWED_LINES = 2 ** 20;

/** A part may have more failures than its share of the device's, by so many deviations. */
const SPARE_DEVIATIONS = 3;

/** The part of a device that is aged, so that the cost follows what a run uses and not the capacity. */
export interface AgedPart {
  /** The run's own frames come last. */
  readonly lines: Footprint;
  /** Gives the part only its share of what all pages have in common. */
  readonly adjust?: (settings: FirmwareSettings) => FirmwareSettings;
}

/** With no footprint it is the whole device. */
export function agedPartOf(config: Config, footprint: Footprint | undefined, keepsLinesApart: boolean): AgedPart {
  if (footprint && keepsLinesApart) {
    const lines = [...footprint.values()].reduce((sum, used) => sum + used.reduce((count, one) => count + one), 0);
    checkSize(config, footprint.size, lines);
    return { lines: footprint };
  }
  const { frames } = layoutOf(config);
  const { linesPerPage } = geometryOf(config);
  const used = new Set(footprint?.keys());
  const pages = footprint ? Math.min(Math.max(used.size, LEAST_LINES / linesPerPage), frames) : frames;
  checkSize(config, pages, pages * linesPerPage);

  const others: number[] = [];
  for (let turn = 0; used.size + others.length < pages; turn++) {
    const frame = permute(turn, frames, streamKey(config.seed, Purpose.aging));
    if (!used.has(frame)) others.push(frame);
  }
  const wholePage = new Uint8Array(linesPerPage).fill(1);
  return {
    lines: new Map([...others, ...used].map((frame) => [frame, wholePage])),
    ...(pages < frames && { adjust: (settings) => shareOf(settings, config, pages, used.size) }),
  };
}

function checkSize(config: Config, pages: number, lines: number): void {
  const mostPages = MOST_LINES / geometryOf(config).linesPerPage;
  const remedy = "use a smaller capacity, or a run with a smaller footprint";
  need(
    pages <= mostPages,
    `an age of ${config.aged} would wear ${formatNumber(pages)} pages, and ${formatNumber(mostPages)} is the most; ${remedy}`,
  );
  need(
    lines <= MOST_FOLLOWED_LINES || !isMeasured(config),
    `an age of ${config.aged} would wear ${formatNumber(lines)} lines, and ${formatNumber(MOST_FOLLOWED_LINES)} is the most under scheme ${config.scheme}; ${remedy}`,
  );
}

/** With all of the device's fresh spares to move to, the part's data would leave the worn pages behind. */
function shareOf(settings: FirmwareSettings, config: Config, pages: number, usedPages: number): FirmwareSettings {
  const { layout, repram } = settings;
  const share = pages / layout.frames;
  const part = (all: number): number =>
    Math.min(Math.ceil(share * all + SPARE_DEVIATIONS * Math.sqrt(share * all)), all);
  if (!levelsOf(config)) return { ...settings, layout: { ...layout, sparePages: part(layout.sparePages) } };

  // In the part, the run's pages are often grouped with each other, and so need fewer pages of parity.
  const groupsUsed = (among: number): number => among * (1 - (1 - usedPages / among) ** MAX_GROUP_SIZE);
  const parityShare = repram.whenParityFull === "stop" ? share : groupsUsed(pages) / groupsUsed(layout.frames) || 1;
  return {
    ...settings,
    layout: { ...layout, sparePages: part(layout.sparePages), reservePages: part(layout.reservePages) },
    repram: {
      ...repram,
      parityPages: Math.ceil(parityShare * repram.parityPages),
      filter: { ...repram.filter, bitsPerPage: share * repram.filter.bitsPerPage },
    },
  };
}
