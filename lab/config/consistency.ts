import { LINE_BYTES } from "../../hal/geometry.js";
import { need } from "../base/input-error.js";
import { formatNumber, formatSize } from "../base/units.js";
import { agedGroups, isGroupedAge } from "./aged-groups.js";
import { geometryOf, layoutOf, levelsOf } from "./derive.js";
import { readPins } from "./pins.js";
import { type Config, MAX_PAGES } from "./schema.js";
import { checkOwnStages, stagesOf } from "./stages/entries.js";
import { checkTiming } from "./timing.js";
import { shareOfAge } from "./values.js";

/** The bit sets index with 31 bits. */
const MAX_FILTER_BITS = 2 ** 31 - 8;

/** Levelers keep the number of a chunk or a line in one word. */
const MAX_LEVELED_UNITS = 2 ** 30;

/** The table of damaged lines has a bit for each, and must fit in one region of DRAM with its count. */
const MAX_POISON_WORDS = 2 ** 31 - 1;

/** Refuses settings that are each in range and cannot work together. */
export function checkConsistency(config: Config): void {
  checkOwnStages(config);
  checkDevices(config);
  checkTiming(config);
  checkCells(config);
  checkLeveling(config);
  checkSpares(config);
  checkHost(config);
  if (levelsOf(config)) checkRepram(config);
  if (isGroupedAge(config.aged)) checkAging(config);
  need(
    shareOfAge(config.aged) === undefined || config.repram.agedParity === "warm",
    `at an age of ${config.aged} the parity buffer is as the firmware left it; repram.agedParity is for average and stress`,
  );
}

function checkDevices(config: Config): void {
  const { capacity, pcm, workload } = config;
  need(
    capacity % pcm.pageSize === 0,
    `capacity (${formatNumber(capacity)} bytes) must be a whole number of pages of ${formatSize(pcm.pageSize)} (pcm.pageSize)`,
  );
  if (!levelsOf(config)) checkReservation(config);
  const { pages } = geometryOf(config);
  need(
    pages <= MAX_PAGES,
    `the device would have ${formatNumber(pages)} pages, and ${formatNumber(MAX_PAGES)} is the most; use less capacity, fewer spares or a larger pcm.pageSize`,
  );
  need(
    workload.footprint <= capacity,
    `workload.footprint (${formatSize(workload.footprint)}) exceeds the capacity (${formatSize(capacity)}); lower it, or leave it out to use all`,
  );
}

/** If the device is too large even without the reservation, that is the thing to say. */
function checkReservation(config: Config): void {
  const { pages, linesPerPage } = geometryOf(config);
  const { reservePages } = layoutOf(config);
  const mostPages = Math.min(MAX_PAGES, Math.floor(MAX_POISON_WORDS / Math.ceil(linesPerPage / 32)));
  const room = mostPages - (pages - reservePages);
  need(
    reservePages <= room || room < 0,
    `scheme ${config.scheme} reserves ${formatNumber(reservePages)} pages, and only ${formatNumber(room)} fit beside the frames and spares: a device has at most ${formatNumber(mostPages)} of ${formatSize(config.pcm.pageSize)}`,
  );
}

function checkCells(config: Config): void {
  const { cells, scheme } = config;
  need(
    cells.wear === (stagesOf(config).scheme.wear ?? cells.wear),
    `scheme ${scheme} chooses which cells flip, and a flip probability would ignore that; set cells.wear to flips`,
  );
  need(
    cells.lowEndurance <= cells.highEndurance,
    `cells.lowEndurance (${cells.lowEndurance}) exceeds cells.highEndurance (${cells.highEndurance})`,
  );
  need(
    !cells.flipNWrite || cells.wear === "flips",
    "Flip-N-Write saves flips, and a flip probability would ignore that; set cells.wear to flips",
  );
}

function checkHost({ caches, os, pcm, trace }: Config): void {
  for (const level of ["l1", "l2", "llc"] as const) {
    const { size, ways } = caches[level];
    need(
      size >= ways * LINE_BYTES,
      `caches.${level}.size (${formatSize(size)}) is too small for ${ways} ways of a line each`,
    );
  }
  need(os.model !== "none" || os.pin.length === 0, "pages are pinned against an OS, and there is none; add --os linux");
  need(
    os.model === "none" || trace.addresses === "auto" || trace.addresses === "virtual",
    `under an OS all addresses are virtual, and cannot be ${trace.addresses}`,
  );
  readPins(os.pin, pcm.pageSize);
}

function checkSpares({ spares }: Config): void {
  const { pages, count, weakPages, lowEndurance, highEndurance, distribution } = spares;
  need(count < pages, `the spares (N = ${count}) must be fewer than the pages (M = ${pages}), or the host has none`);
  need(weakPages <= pages, `the weak pages (K = ${weakPages}) cannot be more than the pages (M = ${pages})`);
  need(weakPages === 0 || distribution === "bimodal", `a ${distribution} distribution has no weak pages; use bimodal`);
  need(lowEndurance <= highEndurance, `the low endurance (${lowEndurance}) exceeds the high one (${highEndurance})`);
}

function checkLeveling({ leveler, leveling, capacity, pcm, sparing }: Config): void {
  need(
    sparing !== "pcd" || leveler !== "start-gap",
    "pcd needs a leveler that can shrink, and start-gap cannot: it rotates a fixed number of lines, with no table to take a page out of",
  );
  const { segmentSize, chunkSize } = leveling;
  need(
    chunkSize <= segmentSize,
    `leveling.chunkSize (${formatSize(chunkSize)}) exceeds leveling.segmentSize (${formatSize(segmentSize)}); a segment is made of whole chunks`,
  );
  need(
    leveling.dsa.countOnReturn <= leveling.dsa.threshold,
    `leveling.dsa.countOnReturn (${leveling.dsa.countOnReturn}) exceeds leveling.dsa.threshold (${leveling.dsa.threshold})`,
  );
  need(
    leveling.dsa.poolSegments >= 2,
    `leveling.dsa.poolSegments (${leveling.dsa.poolSegments}) is too small: a refill empties one segment, so the pool needs another to keep hot chunks in`,
  );
  if (leveler === "dsa" || leveler === "segment-swap") {
    need(
      segmentSize < capacity,
      `${leveler} needs two segments or more, and leveling.segmentSize (${formatSize(segmentSize)}) is not below the capacity`,
    );
    need(
      Math.max(capacity, leveling.dsa.poolSegments * segmentSize) / chunkSize <= MAX_LEVELED_UNITS,
      `${leveler} numbers at most 2^30 chunks; raise leveling.chunkSize`,
    );
  }
  need(leveler !== "page-swap" || capacity > pcm.pageSize, "page-swap needs a capacity of two pages or more");
  need(
    leveler !== "start-gap" || capacity / LINE_BYTES <= MAX_LEVELED_UNITS,
    `start-gap numbers at most 2^30 lines, a capacity of ${formatSize(MAX_LEVELED_UNITS * LINE_BYTES)}`,
  );
}

function checkRepram(config: Config): void {
  const { switchFaults, retireFaults, parityBuffer, parityByLine, whenParityFull, filter } = config.repram;
  const { pageSize } = config.pcm;
  need(
    switchFaults < retireFaults,
    `repram.switchFaults (${switchFaults}) must be below repram.retireFaults (${retireFaults})`,
  );
  need(
    3 * switchFaults <= pageSize && 2 * retireFaults <= pageSize,
    `a page of ${pageSize} bytes has no room for three members with ${switchFaults} faults (repram.switchFaults) or two with ${retireFaults} (repram.retireFaults)`,
  );
  need(
    parityBuffer % pageSize === 0,
    `repram.parityBuffer (${formatNumber(parityBuffer)} bytes) must be a whole number of pages of ${formatSize(pageSize)}`,
  );
  need(
    !parityByLine.enabled || whenParityFull === "spill",
    "parity that is kept by line spills whenever one set is full; set repram.whenParityFull to spill",
  );
  need(
    filter.kind === "exact" || geometryOf(config).pages * filter.bitsPerPage <= MAX_FILTER_BITS,
    "the Bloom filter would pass 2^31 bits; lower repram.filter.bitsPerPage, or set repram.filter.kind to exact",
  );
}

function checkAging(config: Config): void {
  const { aged, scheme, repram, pcm } = config;
  need(
    levelsOf(config)?.hasFirstLevel === true,
    `scheme ${scheme} has no groups of three, so it has no "${aged}" starting point; use repram-dim1 or repram-dim2, or give a share of its life, such as 90%`,
  );
  need(
    repram.retireFaults > repram.switchFaults + 1,
    "an aged device needs room for second-level pages between repram.switchFaults and repram.retireFaults",
  );
  const { triples, parityPairs } = agedGroups(aged, layoutOf(config).frames, levelsOf(config)?.secondLevel);
  const parityBytes = (triples + parityPairs) * pcm.pageSize;
  need(
    repram.whenParityFull === "spill" || parityBytes <= repram.parityBuffer,
    `the "${aged}" starting point has ${formatSize(parityBytes)} of parity, and the buffer holds ${formatSize(repram.parityBuffer)}; raise repram.parityBuffer, or set repram.whenParityFull to spill`,
  );
}
