import { LINE_BYTES } from "../../hal/geometry.js";
import { GiB, KiB, MiB } from "../base/units.js";
import { checkConsistency } from "./consistency.js";
import { DESIGN } from "./design.js";
import { designIn, type Layer, mergeLayers, stagesIn } from "./layers.js";
import type { Config, ParsedSettings } from "./schema.js";
import { stagesOf } from "./stages/entries.js";
import { OWN_STAGES } from "./stages/own-stages.js";

/** The device that the papers' figures are for. Defaults scale from it. */
const FULL_CAPACITY = 4 * GiB;
const FULL_PAGE_SIZE = 4 * KiB;

/** These floors let a device of 128 KiB pass through every level of protection. */
const MIN_SPARE_PAGES = 4;
const MIN_RESERVE_PAGES = 16;
const MIN_PARITY_PAGES = 4;
const MIN_POOL_SEGMENTS = 2;

/** Enough for DSA to move whole-chunk writes at a threshold of 100. */
const MOVE_BUDGET = 0.075;

/** Turns what users gave into a complete configuration that can work, or throws an `InputError`. */
export function resolveConfig(layers: readonly Layer[]): Config {
  const stages = stagesIn(layers);
  const settings = mergeLayers(layers);
  const scaled = { ...withScaledDefaults(settings), ...(stages && { [OWN_STAGES]: stages }) };
  const wear = settings.cells.wear ?? stagesOf(scaled).scheme.wear ?? scaled.cells.wear;
  const design = designIn(layers);
  const config = { ...scaled, cells: { ...scaled.cells, wear }, ...(design && { [DESIGN]: design }) };
  checkConsistency(config);
  return config;
}

function withScaledDefaults(settings: ParsedSettings): Config {
  const { capacity, pcm, logic, repram, workload } = settings;
  const scale = capacity / FULL_CAPACITY;
  const pageScale = pcm.pageSize / FULL_PAGE_SIZE;
  const drainFrom = pcm.drainFrom ?? pcm.writeQueue;
  const parityPages = Math.max(Math.floor((16 * MiB * Math.min(scale, 1)) / pcm.pageSize), MIN_PARITY_PAGES);
  const pages = capacity / pcm.pageSize;
  return inOrderOfNames({
    ...settings,
    sparePages: settings.sparePages ?? Math.max(Math.ceil(pages / 50), MIN_SPARE_PAGES),
    sramSize: settings.sramSize ?? Math.max(16 * MiB, 4 * Math.ceil(pages)),
    cells: { ...settings.cells, wear: settings.cells.wear ?? (settings.cells.flipNWrite ? "flips" : "probability") },
    spares: completeSpares(settings),
    pcm: { ...pcm, drainFrom, drainTo: pcm.drainTo ?? Math.floor(drainFrom / 2) },
    logic: {
      ...logic,
      requests: logic.requests ?? pcm.channels * (pcm.readQueue + pcm.writeQueue),
      // Slots are taken in turn, so one slow write would hold the ring up if there were none to spare.
      journalSlots: logic.journalSlots ?? 4 * pcm.channels * pcm.writeQueue,
    },
    repram: {
      ...repram,
      // The chance that two pages are compatible depends on the square of their faults over their size.
      switchFaults: repram.switchFaults ?? Math.round(80 * Math.sqrt(pageScale)),
      retireFaults: repram.retireFaults ?? Math.round(160 * Math.sqrt(pageScale)),
      reservePages: repram.reservePages ?? Math.max(Math.ceil((10_000 * scale) / pageScale), MIN_RESERVE_PAGES),
      parityBuffer: repram.parityBuffer ?? parityPages * pcm.pageSize,
      // A block device reads a whole sector for one line, and most of its time passes before the first byte.
      parityByLine: { ...repram.parityByLine, spillCycles: repram.parityByLine.spillCycles ?? repram.spillCycles },
    },
    leveling: scaledLeveling(settings),
    workload: { ...workload, footprint: workload.footprint ?? capacity },
  });
}

/** A small device gets at least 8 segments of 4 chunks. */
function scaledLeveling({ capacity, leveling }: ParsedSettings): Config["leveling"] {
  const shareOfCapacity = (parts: number): number => 2 ** Math.floor(Math.log2(Math.max(capacity / parts, LINE_BYTES)));
  const chunkSize = leveling.chunkSize ?? Math.min(4 * KiB, shareOfCapacity(32), leveling.segmentSize ?? 4 * KiB);
  const segmentSize = leveling.segmentSize ?? Math.min(128 * KiB, Math.max(shareOfCapacity(8), chunkSize));
  const segments = Math.ceil(capacity / segmentSize);
  const dsa = {
    ...leveling.dsa,
    countOnReturn: leveling.dsa.countOnReturn ?? 0,
    // Whoever lowers the threshold asks for more moves.
    moveBudget:
      leveling.dsa.moveBudget ??
      Math.max(MOVE_BUDGET, Number(((100 * MOVE_BUDGET) / leveling.dsa.threshold).toPrecision(3))),
    recentSegments: leveling.dsa.recentSegments ?? Math.min(4096, segments),
    poolSegments: leveling.dsa.poolSegments ?? Math.min(32, Math.max(Math.floor(segments / 32), MIN_POOL_SEGMENTS)),
  };
  return { ...leveling, segmentSize, chunkSize, dsa };
}

/** Weak pages endure a hundredth of what the others do, as in the sparing paper's experiments. */
function completeSpares({ spares, cells }: ParsedSettings): Config["spares"] {
  const spread = spares.distribution === "linear" || spares.distribution === "bimodal" ? 100 : 1;
  const highEndurance =
    spares.highEndurance ?? (spares.lowEndurance ? spares.lowEndurance * spread : cells.meanEndurance);
  const count = spares.count ?? Math.floor(spares.pages / 50);
  return {
    ...spares,
    count,
    highEndurance,
    lowEndurance: spares.lowEndurance ?? Math.max(highEndurance / spread, 1),
    // A trial's cost follows the spares, and its result steadies as they grow.
    trials: spares.trials ?? Math.min(Math.max(Math.round(5e6 / count), 20), 2000),
  };
}

/** So that a configuration prints the same whether a value was given or defaulted. */
function inOrderOfNames<Section extends object>(section: Section): Section {
  const entries = Object.entries(section).sort(([one], [other]) => (one < other ? -1 : 1));
  return Object.fromEntries(
    entries.map(([key, value]) => [
      key,
      typeof value === "object" && !Array.isArray(value) ? inOrderOfNames(value) : value,
    ]),
  ) as Section;
}
