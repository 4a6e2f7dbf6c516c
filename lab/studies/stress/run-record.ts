import type { Fault } from "../../rig/faults/scenario.js";
import { RtlFault } from "../../rig/rtl/difference.js";
import type { RtlReport } from "../../rig/rtl/tally.js";
import { hasDefaultGeometry } from "./draw-settings.js";
import type { FailureKind } from "./failure.js";
import type { Trial } from "./trial.js";

/** What a campaign keeps of a run. It is plain data, so that a thread can send it. */
export interface RunRecord {
  readonly sums: ReturnType<typeof sumsOf>;
  readonly drawn: ReturnType<typeof drawnOf>;
  readonly faults: ReadonlyMap<Fault["fault"], readonly [survive: number, report: number, nothing: number]>;
  readonly transitions: readonly { machine: string; name: string; isTaken: boolean }[];
  readonly failure: { kind: FailureKind; message: string } | undefined;
  readonly rtl: (Omit<RtlReport, "calls"> & { faults: number }) | undefined;
}

export function recordOf(trial: Trial): RunRecord {
  const { faults, failure } = trial;
  return {
    sums: sumsOf(trial),
    drawn: drawnOf(trial),
    faults,
    transitions: transitionsOf(trial),
    failure: failure && { kind: failure.kind, message: failure.message },
    rtl: rtlOf(trial),
  };
}

function rtlOf({ injector, failure }: Trial): RunRecord["rtl"] {
  if (!injector.rig.rtlReport) return undefined;
  const { calls, ...report } = injector.rig.rtlReport;
  return { ...report, faults: Number(failure?.cause instanceof RtlFault) };
}

function sumsOf(trial: Trial) {
  const { accesses, injector, shadow, isReadOnly, faultsNotReached, config } = trial;
  return {
    operations: accesses,
    powerCuts: injector.powerCuts,
    cutsWithWritesInFlight: trial.cutsWithWritesInFlight,
    timedRuns: Number(trial.isTimed),
    checkedReads: shadow.checkedReads,
    excusedReads: shadow.excusedReads,
    reportedReads: shadow.reportedReads,
    wrongReads: shadow.exposedReads,
    readOnlyRuns: Number(isReadOnly),
    defaultGeometryRuns: Number(hasDefaultGeometry(config)),
    faultsNotReached,
  };
}

/** The settings of time count only in a timed run. */
function drawnOf({ config: { scheme, leveler, sparing, aged, pcm, logic }, isTimed }: Trial) {
  const ifTimed = <Value>(value: Value): Value | undefined => (isTimed ? value : undefined);
  return {
    scheme,
    leveler,
    sparing,
    aged,
    pageSize: pcm.pageSize,
    journalSlots: logic.journalSlots,
    channels: ifTimed(pcm.channels),
    banks: ifTimed(pcm.banks),
    writeQueue: ifTimed(pcm.writeQueue),
    rowBuffers: ifTimed(pcm.rowBuffer.enabled),
    holdWrites: ifTimed(pcm.rowBuffer.enabled && pcm.rowBuffer.holdWrites),
    writePausing: ifTimed(pcm.writePausing),
    writeCancellation: ifTimed(pcm.writeCancellation),
    forwarding: ifTimed(pcm.forwarding),
  };
}

function transitionsOf({ injector: { rig } }: Trial): RunRecord["transitions"] {
  return rig.controller.context.machines.flatMap(({ declaration: { name: machine, events, rows } }) => {
    const taken = rig.emulator.monitor.transitions.get(machine) as Float64Array;
    const eventNames = Object.keys(events);
    return rows.map(({ fromState, event, toState }, row) => ({
      machine,
      name: `${machine}: ${fromState} -${eventNames[event]}-> ${toState}`,
      isTaken: taken[row] > 0,
    }));
  });
}
