import { meanOf } from "../../../base/statistics.js";
import { formatNumber, KiB, MiB, ratio } from "../../../base/units.js";
import type { ResultOf } from "../../list.js";
import {
  type Claim,
  holdsForMost,
  holdsIf,
  listed,
  NOT_MEASURED,
  named,
  percent,
  rangeOf,
  someOf,
  unchecked,
} from "../claim.js";
import type { Context } from "../context.js";
import type { MemoryTrace } from "../corpus.js";

const AGES = ["average", "stress"] as const;
type Age = (typeof AGES)[number];

const PAPERS_SYSTEM = { preset: "repram", "caches.llc.enabled": true, "trace.addresses": "virtual" };

/** What the claims need of one timed run. Shares are percentages. */
export interface Timing {
  readonly slowdown: number;
  readonly missRate: number;
  readonly falsePositiveRate: number;
  readonly spills: number;
  readonly pcmWrites: number;
  readonly checkedReads: number;
  readonly badReads: number;
  /** Of the causes that a bare device lacks, the one that adds the most to a read. */
  readonly largestCause: string;
}

export interface Overhead extends Record<Age, readonly [dim1: Timing, dim2: Timing]> {
  readonly name: string;
  readonly pages: number;
  readonly hasInstructions: boolean;
  /** Dim-2, `average`, with 4 and 32 MiB for parity. Absent if even 4 MiB is never full. */
  readonly buffers?: Record<"small" | "large", Timing>;
}

export function measureOverheads(context: Context): Promise<Overhead[]> {
  return context.each(context.corpus.memory, (trace) => measureOverhead(context, trace));
}

async function measureOverhead(context: Context, trace: MemoryTrace): Promise<Overhead> {
  const { name, path, hasInstructions, footprintBytes } = trace;
  // The bare device is the same for all these settings, so it runs once.
  let bareNs: number | undefined;
  const time = async (aged: Age, dim: number, more: object = {}): Promise<Timing> => {
    const settings = { ...PAPERS_SYSTEM, scheme: `repram-dim${dim}`, aged, ...more };
    const result = await context.resultOf("run", settings, [path], { baseline: bareNs === undefined });
    bareNs ??= result.overhead?.baseline.elapsedNs;
    return timingOf(result, bareNs ?? 0);
  };
  const average = [await time("average", 1), await time("average", 2)] as const;
  const stress = [await time("stress", 1), await time("stress", 2)] as const;
  const withBuffer = (size: number): Promise<Timing> => time("average", 2, { "repram.parityBuffer": size });
  const small = hasInstructions ? await withBuffer(4 * MiB) : undefined;
  const buffers = small?.spills ? { small, large: await withBuffer(32 * MiB) } : undefined;
  return { name, pages: footprintBytes / (4 * KiB), hasInstructions, average, stress, buffers };
}

function timingOf(result: ResultOf<"run">, bareNs: number): Timing {
  const { elapsedNs, mappingCache, bloom, parity, operations, integrity, requests, breakdown } = result;
  const added = Object.entries(breakdown.read).filter(([cause]) => cause !== "queue" && cause !== "pcmRead");
  return {
    slowdown: 100 * ratio(elapsedNs - bareNs, bareNs),
    missRate: 100 * mappingCache.missRate,
    falsePositiveRate: 100 * bloom.falsePositiveRate,
    spills: parity.spills,
    pcmWrites: Object.values(operations.pcmWrites).reduce((sum, count) => sum + count),
    checkedReads: integrity.checkedReads,
    badReads: integrity.wrongReads + requests.uncorrectableReads,
    largestCause: added.reduce((one, other) => (other[1] > one[1] ? other : one))[0],
  };
}

export function judgeOverheads(overheads: readonly Overhead[]): Claim[] {
  const programs = overheads.filter(({ hasInstructions }) => hasInstructions);
  const others = overheads.filter(({ hasInstructions }) => !hasInstructions).map(({ name }) => name);
  const leftOut = others.length > 0 ? ` Left out, since they have no instruction counts: ${listed(others)}.` : "";
  const slowdowns = [
    slowdown(programs, "average", "With half the pages faulty", 7),
    slowdown(programs, "stress", "With all pages faulty", 16),
    slowerScheme(programs),
    ...parityBuffers(programs),
  ].map((claim) => ({
    ...claim,
    method: claim.method + leftOut,
    ...(programs.length === 0 && {
      measured: NOT_MEASURED,
      ...unchecked("No memory trace at hand has instruction counts, without which a program's slowdown is unknown."),
    }),
  }));
  return [...slowdowns, mappingMisses(overheads), falsePositives(overheads), rebuiltData(overheads), AREA];
}

const TIMED =
  "Firmware: each memory trace on 4 GiB under the repram preset, behind the paper's 4 MiB cache and with a warm parity buffer";
const SLOWDOWN = "Slowdown against the bare device (%)";

function slowdown(programs: readonly Overhead[], age: Age, when: string, bound: number): Claim {
  const points = programs.flatMap(({ name, [age]: both }) =>
    both.map((timing, at) => ({ label: `${name}, Dim-${at + 1}`, value: timing.slowdown, paper: bound })),
  );
  const over = programs
    .map(({ name, [age]: [one, two] }) => ({ name, ...(one.slowdown > two.slowdown ? one : two) }))
    .filter((worse) => worse.slowdown >= bound);
  const causes = [...new Set(over.map(({ largestCause }) => largestCause))].map((cause) => {
    const traces = over.filter(({ largestCause }) => largestCause === cause);
    return `On ${listed(traces.map(({ name, slowdown }) => `${name} (${percent(slowdown)})`))}, the most that RePRAM adds to a read is ${CAUSES[cause] ?? `the cause ${cause}`}.`;
  });
  return {
    id: `${age}-slowdown`,
    statement: `${when}, RePRAM slows a program by under ${bound}%`,
    paper: `under ${bound}%`,
    measured: rangeOf(points, percent),
    ...holdsIf(
      over.length === 0,
      "Every trace is under the bound with both schemes.",
      `The bound is exceeded on ${someOf(over.length, programs.length, "trace")}. ${causes.join(" ")} The paper ran a billion instructions of 21 programs, and does not count the reads of old data and parity that a write needs.`,
    ),
    rule: `Holds if every trace is under ${bound}% with both Dim-1 and Dim-2.`,
    method: `${TIMED}, aged to ${age}.`,
    quantity: SLOWDOWN,
    points,
  };
}

const CAUSES: Record<string, string> = {
  groupRead: "the wait for the rest of its group",
  paritySpill: "the wait for parity that has outgrown its buffer",
  mappingMiss: "the cost of misses in the mapping caches",
};

function slowerScheme(programs: readonly Overhead[]): Claim {
  const pairs = programs.flatMap((program) =>
    AGES.map((age) => ({ label: `${program.name}, ${age}`, both: program[age] })),
  );
  const points = pairs.map(({ label, both: [one, two] }) => ({ label, value: two.slowdown - one.slowdown }));
  const pcmWrites = (dim: number): number => pairs.reduce((sum, { both }) => sum + both[dim].pcmWrites, 0);
  return {
    id: "dim2-slower",
    statement: "Dim-2 slows programs more than Dim-1 does",
    paper: "2.2% against 1.87% on SPEC2006",
    measured: `slower in ${points.filter(({ value }) => value > 0).length} of ${points.length} pairs of runs`,
    ...holdsForMost(
      points,
      ["Dim-2 is the slower in", "pair"],
      ({ value }) => value > 0,
      () =>
        `With its mirrors, Dim-1 made ${formatNumber(ratio(pcmWrites(0), pcmWrites(1)), 2)} times the PCM writes of Dim-2.`,
    ),
    rule: "Holds if Dim-2 is the slower in most pairs of runs.",
    method: `${TIMED}, at both ages.`,
    quantity: "Dim-2's slowdown less Dim-1's (percentage points)",
    points,
  };
}

function parityBuffers(programs: readonly Overhead[]): Claim[] {
  const filling = programs.flatMap(({ buffers, ...program }) => (buffers ? [{ ...program, ...buffers }] : []));
  const small = filling.map(({ name, small }) => ({ label: name, value: small.slowdown, paper: 23 }));
  const saved = filling.map(({ name, average, large }) => ({
    label: name,
    value: average[1].slowdown - large.slowdown,
  }));
  const [over, gaining] = [small.filter(({ value }) => value > 23), saved.filter(({ value }) => value >= 1)];
  const pagesOf = (points: readonly { label: string }[]): string =>
    listed(
      filling
        .filter(({ name }) => points.some(({ label }) => label === name))
        .map(({ name, pages }) => `${name} touches ${formatNumber(pages)} pages`),
    );
  const neverFull =
    filling.length === 0 && unchecked("No trace at hand touches enough faulty pages to fill even 4 MiB.");
  const method = `${TIMED}, with Dim-2 aged to average.`;
  const inPoints = (value: number): string => formatNumber(value, 1);
  return [
    {
      id: "small-parity-buffer",
      statement: "A parity buffer of 4 MiB slows a program by up to 23%",
      paper: "23% at most",
      measured: rangeOf(small, percent),
      ...(neverFull ||
        holdsIf(
          over.length === 0,
          "No trace that fills the buffer is slowed by more.",
          `It is more on ${named(over, percent)}. The buffer holds the parity of 1,024 groups, and ${pagesOf(over)}.`,
        )),
      rule: "Holds if no trace that fills the buffer is slowed by over 23%.",
      method,
      quantity: SLOWDOWN,
      points: small,
    },
    {
      id: "large-parity-buffer",
      statement: "16 MiB for parity is enough: 32 MiB gains almost nothing",
      paper: "negligible in almost every program",
      measured: saved.length === 0 ? NOT_MEASURED : `${rangeOf(saved, inPoints)} points of slowdown saved`,
      ...(neverFull ||
        holdsIf(
          gaining.length <= 0.1 * programs.length,
          `It saves a point or more on ${someOf(gaining.length, programs.length, "trace")}.`,
          `It saves a point or more on ${someOf(gaining.length, programs.length, "trace")}. 16 MiB holds the parity of 4,096 groups, and ${pagesOf(gaining)}.`,
        )),
      rule: "Holds if at most one trace in ten saves a percentage point of slowdown. Some trace must fill 4 MiB.",
      method,
      quantity: "Slowdown saved by 32 MiB (percentage points)",
      points: saved,
    },
  ];
}

function mappingMisses(overheads: readonly Overhead[]): Claim {
  const points = overheads.map(({ name, average }) => ({
    label: name,
    value: Math.max(...average.map(({ missRate }) => missRate)),
    paper: 8,
  }));
  const rates = points.map(({ value }) => value);
  const [mean, worst] = [meanOf(rates), Math.max(...rates)];
  const { name, pages } = overheads[rates.indexOf(worst)];
  return {
    id: "mapping-misses",
    statement: "The mapping caches seldom miss",
    paper: "3% on average, 8% at worst",
    measured: `${percent(mean)} on average, ${percent(worst)} at worst`,
    ...holdsIf(
      mean <= 3 && worst <= 8,
      "Neither figure is above the paper's.",
      `Misses are over 3% on ${someOf(rates.filter((rate) => rate > 3).length, rates.length, "trace")}. The worst, ${name}, touches ${formatNumber(pages)} pages; a cache holds 1,024, and each faulty page misses at its first touch.`,
    ),
    rule: "Holds if the mean over the traces is at most 3%, and the worst at most 8%, with the worse of the two schemes.",
    method: `${TIMED}, aged to average.`,
    quantity: "Misses (% of lookups)",
    points,
  };
}

function falsePositives(overheads: readonly Overhead[]): Claim {
  const points = overheads.map(({ name, average }) => ({ label: name, value: average[1].falsePositiveRate }));
  const mean = meanOf(points.map(({ value }) => value));
  const show = (value: number): string => `${formatNumber(value, 2)}%`;
  const reason = `The traces give ${rangeOf(points, show)}, with our 8 bits a page; the paper gives no size in bits.`;
  return {
    id: "false-positives",
    statement: "The Bloom filter seldom takes a healthy page for a faulty one",
    paper: "a negligible rate",
    measured: `${show(mean)} on average`,
    ...holdsIf(mean < 1, reason, reason),
    rule: "Holds if the mean over the traces is under 1% of the accesses to healthy pages.",
    method: `${TIMED}, with Dim-2 aged to average.`,
    quantity: "False positives (% of accesses to healthy pages)",
    points,
  };
}

export const REBUILT_DATA = "rebuilt-data";

function rebuiltData(overheads: readonly Overhead[]): Claim {
  const timings = overheads.flatMap(({ average, stress }) => [...average, ...stress]);
  const total = (count: "checkedReads" | "badReads"): number => timings.reduce((sum, each) => sum + each[count], 0);
  return {
    id: REBUILT_DATA,
    statement: "Parity and mirrors rebuild the data of faulty pages",
    paper: "no data is lost",
    measured: `${formatNumber(total("badReads"))} bad reads in ${formatNumber(total("checkedReads"))}`,
    ...(total("checkedReads") + total("badReads") === 0
      ? unchecked("The traces at hand read nothing.")
      : holdsIf(
          total("badReads") === 0,
          "Every read gave what had been written.",
          "Some reads were wrong or uncorrectable, which is a fault in chalco.",
        )),
    rule: "Holds if no read is wrong or uncorrectable.",
    method: `${TIMED}, at both ages, with real stuck cells.`,
    quantity: "Bad reads (count)",
    points: [{ label: "all runs", value: total("badReads"), paper: 0 }],
  };
}

const AREA: Claim = {
  id: "area",
  statement: "The filter and the mapping caches add under 1% to the processor's area",
  paper: "0.92% at 45 nm",
  measured: NOT_MEASURED,
  ...unchecked("chalco has no model of silicon area, whatever the traces. chalco describe gives the bytes of SRAM."),
  rule: "None.",
  method: "None.",
  quantity: "Area (% of the die)",
  points: [],
};
