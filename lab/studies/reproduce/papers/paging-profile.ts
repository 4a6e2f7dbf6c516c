import { formatNumber } from "../../../base/units.js";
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

const SAMPLE = 0.1;
/** With fewer writes at a position, chance alone takes one of 64 positions more than 5% off, over one time in twenty. */
const LEAST_WRITES = 40_000;
/** With fewer, a sample is mostly noise, and no rival to anything. */
const LEAST_WRITES_TO_COMPARE = 100;
const LONG_WORKLOAD = { kind: "zipf", requests: 4_000_000, writeShare: 1, footprint: "16MiB" };

/** Errors are percentages, at the worst position. */
export interface Profile {
  readonly name: string;
  /** Of the positions that were written at all. */
  readonly leastWrites: number;
  readonly sampleError: number;
  /** Of a window over as many accesses, from the start. */
  readonly windowError: number;
}

export interface Profiles {
  readonly traces: readonly Profile[];
  readonly longWorkload: Profile;
}

export async function measureProfiles(context: Context): Promise<Profiles> {
  const inputs = [
    { name: "the zipf workload", traces: [] },
    ...context.corpus.memory
      .filter(({ writes }) => writes > 0)
      .map(({ name, longPath }) => ({ name, traces: [longPath] })),
  ];
  const [longWorkload, ...traces] = await context.each(inputs, async ({ name, traces }) => {
    const device = { leveler: "none", "trace.addresses": "virtual", workload: LONG_WORKLOAD };
    const profileOf = async (wear: object) => (await context.resultOf("wear", { ...device, wear }, traces)).profile;
    const { lineWrites, sample } = await profileOf({ sample: SAMPLE });
    const { window } = await profileOf({ run: Math.max(sample?.accesses ?? 0, 1) });
    return {
      name,
      leastWrites: Math.min(...lineWrites.filter((writes) => writes > 0)),
      sampleError: 100 * (sample?.worstError ?? 0),
      windowError: 100 * (window?.worstError ?? 0),
    };
  });
  return { traces, longWorkload };
}

export function judgeProfiles(profiles: Profiles): Claim[] {
  return [sampling(profiles), firstAccesses(profiles.traces)];
}

function sampling({ traces, longWorkload }: Profiles): Claim {
  const long = traces.filter(({ leastWrites }) => leastWrites >= LEAST_WRITES);
  const points = (long.length > 0 ? long : traces).map(({ name, sampleError }) => ({
    label: name,
    value: sampleError,
    paper: 5,
  }));
  const over = points.filter(({ value }) => value >= 5);
  const longest = Math.max(0, ...traces.map(({ leastWrites }) => leastWrites));
  return {
    id: "sampling",
    statement: "A random sample of 10% of the accesses gives the line write profile within 5%",
    paper: "under 5% off",
    measured: points.length === 0 ? NOT_MEASURED : `${rangeOf(points, percent)} off`,
    ...(long.length === 0
      ? unchecked(
          `That takes about ${formatNumber(LEAST_WRITES)} writes at each position, and the best trace at hand has ${formatNumber(longest)} at its least written. On ${longWorkload.name}, with ${formatNumber(longWorkload.leastWrites)}, the sample is ${percent(longWorkload.sampleError)} off.`,
        )
      : holdsIf(
          over.length === 0,
          `It is within 5% wherever there are enough writes, which is on ${someOf(long.length, traces.length, "trace")}.`,
          `The sample is further off on ${named(over, percent)}.`,
        )),
    rule: `Holds if the worst position is under 5% off on every trace that has ${formatNumber(LEAST_WRITES)} writes at each written position.`,
    method: "Simulation: one pass of each memory trace.",
    quantity: "Error at the worst position (%)",
    points,
  };
}

function firstAccesses(all: readonly Profile[]): Claim {
  const traces = all.filter(({ leastWrites }) => leastWrites >= LEAST_WRITES_TO_COMPARE);
  const points = traces.map(({ name, windowError, sampleError }) => ({
    label: name,
    value: windowError - sampleError,
  }));
  const windows = traces.map(({ name, windowError }) => ({ label: name, value: windowError }));
  return {
    id: "first-accesses",
    statement: "Simulating only the start of a program gives a worse profile than sampling does",
    paper: "very different profiles",
    measured: points.length === 0 ? NOT_MEASURED : `${rangeOf(windows, percent)} off`,
    ...(points.length === 0
      ? unchecked(`No trace at hand has ${LEAST_WRITES_TO_COMPARE} writes at each written position.`)
      : holdsForMost(
          points,
          ["The start is further off than the sample on", "trace"],
          ({ value }) => value > 0,
          (misses) => `The sample is no better on ${listed(misses.map(({ label }) => label))}.`,
        )),
    rule: "Holds if, for most traces, the first accesses are further off at the worst position than a sample of as many.",
    method: `Simulation: one pass of each memory trace that has ${LEAST_WRITES_TO_COMPARE} writes at each written position, with a tenth of its accesses each way.`,
    quantity: "The start's error less the sample's (percentage points)",
    points,
  };
}
