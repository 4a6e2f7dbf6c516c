import * as z from "zod";
import { LEVELERS, SCHEMES, SPARINGS } from "../../firmware/catalog.js";
import { MOST_LAYOUTS } from "../../firmware/protection/codes/coset/patterns.js";
import { MOST_PARITY_WAYS } from "../../firmware/protection/repram/parity-tags.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import { GiB, KiB, MiB } from "../base/units.js";
import type { DESIGN, Design } from "./design.js";
import { deviceSettings } from "./device-settings.js";
import { PRESETS } from "./presets.js";
import { traceSettings } from "./trace-settings.js";
import {
  age,
  bytesPerSecond,
  flag,
  keyOf,
  listOf,
  oneOf,
  orAuto,
  PERCENT,
  powerOfTwo,
  powerOfTwoSize,
  rate,
  real,
  section,
  share,
  size,
  whole,
} from "./values.js";

/** The version of the configuration format. */
export const CONFIG_VERSION = 1;

const MAX_CAPACITY = 512 * GiB;
export const MAX_PAGES = 2 ** 28;
/** A run keeps its accesses, in case it has to be shrunk. */
export const MAX_STRESS_ACCESSES = 5e6;

const DISTRIBUTIONS = ["normal", "constant", "linear", "bimodal"] as const;

const cycles = () => whole(0, 1e7);
const endurance = () => real(1, 1e15);

/** The type leaves room for the names of users' own stages. */
function stageName<Table extends object>(builtIn: Table) {
  type Name = (keyof Table & string) | (string & {});
  return keyOf(builtIn) as z.ZodType<Name, Name>;
}

function cache(bytes: number, ways: number) {
  return { size: powerOfTwoSize(LINE_BYTES, 256 * MiB).default(bytes), ways: powerOfTwo(1, 64).default(ways) };
}

/** Every setting, with its range and default. An optional one gets a default that depends on others: see resolve.ts. */
export const settingsSchema = z.object({
  version: whole(1, 1e6).default(CONFIG_VERSION),
  preset: keyOf(PRESETS).default("default"),
  seed: whole(0, Number.MAX_SAFE_INTEGER).default(1),
  capacity: size(LINE_BYTES, MAX_CAPACITY).default(4 * GiB),
  scheme: stageName(SCHEMES).default("repram-dim2"),
  leveler: stageName(LEVELERS).default("dsa"),
  sparing: stageName(SPARINGS).default("ps"),
  firmware: listOf(z.string()).default([]),
  rtl: z.string({ error: "a design's file or name" }).trim().default(""),
  sparePages: whole(0, MAX_PAGES).optional(),
  rotationInterval: whole(1, 1e9).default(5000),
  aged: age().default("fresh"),
  clockGHz: real(0.01, 100).default(3),
  sramSize: size(KiB, 2 * GiB).optional(),

  cells: section({
    distribution: oneOf(DISTRIBUTIONS).default("normal"),
    per: oneOf(["cell", "page"]).default("cell"),
    meanEndurance: endurance().default(1e8),
    cov: real(0, 2, PERCENT).default(0.2),
    lowEndurance: endurance().default(1e6),
    highEndurance: endurance().default(1e8),
    weakShare: share(0, 1).default(0.01),
    wear: oneOf(["probability", "flips"]).optional(),
    flipNWrite: flag().default(false),
    flipProbability: share(0.001, 1).default(0.5),
    checkCellsWear: flag().default(true),
  }),

  ...deviceSettings,

  core: section({
    width: whole(1, 64).default(4),
    window: whole(1, 65536).default(128),
  }),

  logic: section({
    requests: whole(1, 8192).optional(),
    misses: whole(1, 256).default(8),
    journalSlots: whole(1, 16_384).optional(),
    moveLines: whole(2, 1024).default(32),
    turnCycles: whole(0, 1e4).default(1),
  }),

  verify: section({
    retries: whole(0, 16).default(1),
    eccCycles: cycles().default(0),
  }),

  coset: section({
    layouts: powerOfTwo(1, MOST_LAYOUTS).default(MOST_LAYOUTS),
    stepCycles: cycles().default(1),
    tracebackCycles: cycles().default(1),
    decodeCycles: cycles().default(1),
  }),

  remapCache: section({
    entries: powerOfTwo(1, 2 ** 20).default(1024),
    cycles: cycles().default(2),
  }),

  repram: section({
    switchFaults: whole(1, 64 * KiB).optional(),
    retireFaults: whole(2, 64 * KiB).optional(),
    reservePages: whole(0, MAX_PAGES).optional(),
    groupReads: oneOf(["always", "on-fault"]).default("always"),
    reconstructCycles: cycles().default(20),
    parityBuffer: size(LINE_BYTES, 4 * GiB).optional(),
    whenParityFull: oneOf(["spill", "stop"]).default("spill"),
    spillCycles: cycles().default(96_000),
    parityByLine: section({
      enabled: flag().default(false),
      ways: powerOfTwo(1, MOST_PARITY_WAYS).default(MOST_PARITY_WAYS),
      spillCycles: cycles().optional(),
    }),
    agedParity: oneOf(["warm", "cold"]).default("warm"),
    filter: section({
      kind: oneOf(["bloom", "exact"]).default("bloom"),
      bitsPerPage: whole(1, 64).default(8),
      hashes: whole(1, 16).default(4),
      cycles: cycles().default(3),
    }),
    mappingCache: section({
      entries: whole(1, 2 ** 20).default(1024),
      cycles: cycles().default(2),
      missCycles: cycles().default(500),
    }),
    matching: section({
      policy: oneOf(["random", "first-fit"]).default("random"),
      maxTrials: whole(1, 1e6).default(1024),
    }),
    readBuffer: section({
      lines: whole(0, 2 ** 20).default(0),
      cycles: cycles().default(2),
    }),
  }),

  leveling: section({
    segmentSize: powerOfTwoSize(LINE_BYTES, 64 * MiB).optional(),
    chunkSize: powerOfTwoSize(LINE_BYTES, 64 * MiB).optional(),
    cycles: cycles().default(2),
    dsa: section({
      threshold: whole(1, 65_535).default(100),
      countOnReturn: whole(0, 65_535).optional(),
      moveBudget: share(0.001, 1000).optional(),
      recentSegments: whole(1, 2 ** 22).optional(),
      poolSegments: whole(0, 2 ** 16).optional(),
    }),
    segmentSwap: section({ threshold: whole(1, 1e9).default(4000) }),
    startGap: section({ interval: whole(1, 1e9).default(100) }),
    pageSwap: section({ interval: whole(1, 1e9).default(5000) }),
  }),

  wear: section({
    passes: whole(1, 1e9).default(1),
    writeRate: orAuto(bytesPerSecond(1, 1e15)).default("auto"),
    failedShare: share(0, 0.5).default(0.01),
    sample: rate().default(1),
    skip: whole(0, 1e15).default(0),
    run: whole(0, 1e15).default(0),
  }),

  caches: section({
    use: oneOf(["auto", "always", "never"]).default("auto"),
    l1: section(cache(64 * KiB, 4)),
    l2: section(cache(512 * KiB, 8)),
    llc: section({ enabled: flag().default(false), ...cache(4 * MiB, 16) }),
    flushAtExit: flag().default(true),
  }),

  os: section({
    model: oneOf(["none", "linux"]).default("none"),
    freeOrder: oneOf(["random", "last-freed"]).default("random"),
    daemonPages: whole(1, 1e6).default(32),
    pin: listOf(z.string()).default([]),
  }),

  lifetime: section({
    method: oneOf(["firmware", "model", "replay"]).default("firmware"),
    compare: listOf(stageName(SCHEMES)).default([]),
    compareLevelers: listOf(stageName(LEVELERS)).default([]),
    writeBudget: whole(1000, 1e12).default(2e8),
    samplePages: orAuto(whole(256, 2 ** 20)).default("auto"),
  }),

  spares: section({
    distribution: oneOf(DISTRIBUTIONS).default("normal"),
    pages: whole(2, 2 ** 30).default(2 ** 20),
    count: whole(0, 2 ** 30).optional(),
    weakPages: whole(0, 2 ** 30).default(0),
    lowEndurance: endurance().optional(),
    highEndurance: endurance().optional(),
    trials: whole(2, 1e6).optional(),
  }),

  stress: section({
    runs: whole(1, 1e9).default(200),
    accesses: whole(1, MAX_STRESS_ACCESSES).default(13_000),
    timedShare: real(0, 1).default(0.1),
  }),

  cosim: section({
    lockStep: flag().default(false),
    stalls: share(0, 0.9).default(0),
    skipsWaits: flag().default(true),
  }),

  trace: traceSettings,

  workload: section({
    kind: oneOf(["uniform", "stream", "zipf", "hammer"]).default("uniform"),
    requests: whole(1, 1e12).default(100_000),
    writeShare: share(0, 1).default(1 / 3),
    footprint: size(LINE_BYTES, MAX_CAPACITY).optional(),
    zipfExponent: real(0, 10).default(1),
    instructionsBetween: whole(0, 1e9).default(1000),
  }),
});

/** The settings of users' own stages, by the stage's name. */
type StageSettings = Record<string, Record<string, number | string | boolean>>;

/** What a user may give: any of the settings, with numbers also as text such as "256KiB" or "50ns". */
export type Settings = z.input<typeof settingsSchema> & { stages?: StageSettings };

export type ParsedSettings = z.output<typeof settingsSchema>;

type Complete<Value> = Value extends string | readonly unknown[]
  ? Value
  : Value extends object
    ? { readonly [Key in keyof Value]-?: Complete<Value[Key]> }
    : Value;

/** In a sample that stands for a larger device, its share of the pages that a user's scheme reserves there. */
export const SAMPLED_RESERVE = Symbol("sampled reserve");

/** Every setting with its final value. Sizes are in bytes. It is itself a valid configuration. */
export type Config = Complete<ParsedSettings> & {
  readonly stages?: StageSettings;
  readonly [SAMPLED_RESERVE]?: number;
  readonly [DESIGN]?: Design;
};

/** The dotted name of each setting, such as `cells.cov`. */
export const SETTING_NAMES: readonly string[] = namesIn(settingsSchema, "");

export function namesIn(object: z.ZodObject, prefix: string): string[] {
  return Object.entries(object.shape).flatMap(([key, value]) =>
    value instanceof z.ZodPrefault ? namesIn(value.unwrap() as z.ZodObject, `${prefix}${key}.`) : [prefix + key],
  );
}
