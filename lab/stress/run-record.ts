import type { Fault } from "../faults/scenario.js";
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
}

export function recordOf(trial: Trial): RunRecord {
  const { faults, failure } = trial;
  return {
    sums: sumsOf(trial),
    drawn: drawnOf(trial),
    faults,
    transitions: transitionsOf(trial),
    failure: failure && { kind: failure.kind, message: failure.message },
  };
}

function sumsOf({ accesses, injector, shadow, isReadOnly, faultsNotReached, config }: Trial) {
  return {
    operations: accesses,
    powerCuts: injector.powerCuts,
    checkedReads: shadow.checkedReads,
    excusedReads: shadow.excusedReads,
    reportedReads: shadow.reportedReads,
    wrongReads: shadow.exposedReads,
    readOnlyRuns: Number(isReadOnly),
    defaultGeometryRuns: Number(hasDefaultGeometry(config)),
    faultsNotReached,
  };
}

function drawnOf({ config: { scheme, leveler, sparing, aged, pcm } }: Trial) {
  return { scheme, leveler, sparing, aged, pageSize: pcm.pageSize };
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
