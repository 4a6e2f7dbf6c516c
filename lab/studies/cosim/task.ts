import { InputError, need } from "../../base/input-error.js";
import { WAVEFORM } from "../../base/io/output-kinds.js";
import { designIn, isGiven, type Layer } from "../../config/layers.js";
import { resolveConfig } from "../../config/resolve.js";
import { type ResultHeader, resultHeader } from "../../config/result-header.js";
import { type Difference, RtlFault } from "../../rig/rtl/difference.js";
import type { RtlReport } from "../../rig/rtl/tally.js";
import type { CommandJob, Finding } from "../definition.js";
import { spellingOf, WORKLOAD_FLAGS } from "../flags.js";
import { type ResultOf, STUDIES } from "../list.js";
import { faultsOfLargeDevice, LARGE_CAPACITIES, largeDevice } from "./large-device.js";

type Run = ResultOf<"run">;
type Stress = ResultOf<"stress">;

/** The fields are described in docs/rtl.md. */
export interface CosimResult extends ResultHeader<"cosim">, Omit<RtlReport, "isLockStep" | "calls"> {
  mismatches: number;
  warnings: string[];
  mismatch?: Difference & { waveform: string };
  calls?: RtlReport["calls"];
  traces?: Run["traces"];
  requests?: Run["requests"];
  faults?: Run["faults"];
  largeDevice?: { capacity: number; requests?: number; powerCuts?: number };
  stress?: Omit<Stress, keyof ResultHeader<"stress"> | "rtl" | "warnings">;
}

type Flags = Partial<
  Record<"vcd" | "out" | "runs" | "minutes" | "workers" | "stress" | "workload" | "requests", string>
>;
type CosimJob = CommandJob<Flags>;

/** What either way of driving the design has found. */
interface Compared extends Omit<Finding<Omit<CosimResult, "mismatch">>, "cause"> {
  readonly fault?: RtlFault;
}

const LOCK_STEP: Layer = { origin: "cosim", settings: { "cosim.lockStep": true } };
/** A campaign measures no cycles, so it can try the handshakes too. */
const STALLS: Layer = { origin: "cosim", settings: { "cosim.stalls": 0.2 } };

export async function perform(job: CosimJob): Promise<Finding<CosimResult>> {
  const { flags, shell, scenario } = job;
  const design = designIn(job.layers);
  need(design !== undefined, "cosim needs a design: a file, secded, start-gap or repram-read");
  shell.outputs.respectDesign(design);
  const namedFile = await shell.outputs.claimIfNamed("--vcd", flags.vcd, WAVEFORM);
  const isStress = flags.stress !== undefined || (scenario?.accesses !== undefined && job.operands.length === 0);
  for (const flag of ["runs", "minutes", "workers", "out"] as const) {
    need(isStress || flags[flag] === undefined, `${spellingOf(flag)} is for a campaign; add --stress`);
  }
  const { fault, ...finding } = await (isStress
    ? underStress(job).then((small) => onLargeDevice(job, small))
    : onTraces(job));
  if (!fault) return finding;

  const path = flags.vcd ?? "cosim-mismatch.vcd";
  const result = { ...finding.result, mismatch: { ...fault.difference, waveform: path } };
  const afterwards = async (): Promise<void> => {
    const file = namedFile ?? (await shell.outputs.claim(path, WAVEFORM));
    file.write(fault.waveform().replace("$version ", "$version chalco cosim, "));
    await shell.publish(file);
    await finding.afterwards?.();
  };
  return { ...finding, result, afterwards };
}

async function onTraces(job: CosimJob): Promise<Compared> {
  const layers = [...job.layers, LOCK_STEP];
  try {
    const { result, remarks } = await (await STUDIES.run.task()).perform({
      ...job,
      layers,
      flags: { baseline: false },
    });
    const { config, rtl, traces, requests, faults, warnings, device } = result;
    const { isLockStep, ...report } = rtl as RtlReport;
    // That the device wore out says something of a run's overhead, and nothing of the design.
    return {
      result: { ...resultHeader("cosim", config), ...report, mismatches: 0, warnings, traces, requests, faults },
      remarks: remarks?.slice(Number(device.readOnly)),
    };
  } catch (error) {
    return stoppedBy(error, layers);
  }
}

async function underStress(job: CosimJob): Promise<Compared> {
  const { operands, flags } = job;
  need(operands.length === 0, "--stress draws its own accesses, and a trace was given; leave out one or the other");
  for (const flag of WORKLOAD_FLAGS)
    need(flags[flag] === undefined, `--${flag} is not for a campaign, which draws its own accesses`);
  const layers = [STALLS, ...job.layers, LOCK_STEP];
  try {
    const stress = await STUDIES.stress.task();
    const { result, cause, ...rest } = await stress.perform({
      ...job,
      layers,
      flags: { ...flags, vcd: undefined, stopsAtFailure: true },
    });
    const { schemaVersion, command, seed, config, rtl, warnings, ...counts } = result;
    const { isLockStep, faults, ...report } = rtl as NonNullable<Stress["rtl"]>;
    return {
      ...rest,
      result: { ...resultHeader("cosim", config), ...report, mismatches: faults, warnings, stress: counts },
      fault: cause instanceof RtlFault ? cause : undefined,
    };
  } catch (error) {
    // A design that fails its first boot leaves no device to run on.
    return stoppedBy(error, layers);
  }
}

/** After a campaign that has passed, unless the user has chosen its size or its faults. */
async function onLargeDevice(job: CosimJob, small: Compared): Promise<Compared> {
  if (small.failure !== undefined || job.scenario || isGiven(job.layers, "capacity")) return small;
  const scenario = faultsOfLargeDevice(small.result.seed);
  for (const capacity of LARGE_CAPACITIES) {
    try {
      const { result, ...large } = await onTraces({
        ...job,
        scenario,
        layers: [STALLS, ...job.layers, largeDevice(capacity)],
      });
      const { mismatches, requests, faults } = result;
      const transactions = small.result.transactions + result.transactions;
      const facts = { capacity, requests: requests?.completed, powerCuts: faults?.powerCuts };
      return {
        ...large,
        remarks: undefined,
        result: { ...small.result, transactions, mismatches, largeDevice: facts },
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return small;
}

function stoppedBy(error: unknown, layers: readonly Layer[]): Compared {
  if (!(error instanceof RtlFault)) throw error;
  const { isLockStep, ...report } = error.report;
  const result = { ...resultHeader("cosim", resolveConfig(layers)), ...report, mismatches: 1, warnings: [] };
  return { result, failure: error.message, fault: error };
}
