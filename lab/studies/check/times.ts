import { type Header, isPcm, NEVER, type PcmStep, type Step } from "../../rig/transactions/format.js";
import { programmingOf, programsFrom } from "./programming.js";

type Pcm = Header["pcm"];

/** When a step first takes anything: a place in a queue, a bus or a bank. */
export function beginOf(step: Step): number {
  return isPcm(step) ? Math.min(step.queued, step.bus, step.start) : step.start;
}

/** When a step first looks at or changes what is stored. */
export function touchOf(step: Step, pcm: Pcm): number {
  return isPcm(step) && step.op === "pcmWrite" ? programsFrom(step, pcm) : step.start;
}

/** When its bank is done with an operation, which may then still be lost on the bus or in the interface. */
export function bankDoneOf(step: PcmStep, pcm: Pcm): number {
  if (step.lost && step.op === "pcmWrite") {
    const { cycles, neededCycles } = programmingOf(step, pcm);
    if (cycles < neededCycles) return NEVER;
  }
  return step.stretches.at(-1)?.[1] ?? step.end;
}

/** When a step has had its effect for good. The PCM's interface adds to an operation's `end`, but not to this. */
export function effectOf(step: Step): number {
  return isPcm(step) && !step.lost ? (step.stretches.at(-1)?.[1] ?? step.end) : step.end;
}

/** Of two steps, the one that has its effect later. */
export function laterOf<Kind extends Step>(one: Kind | undefined, other: Kind | undefined): Kind | undefined {
  return one && other ? (effectOf(other) >= effectOf(one) ? other : one) : (one ?? other);
}

export function areOnOneLine(one: PcmStep, other: PcmStep): boolean {
  return one.page === other.page && one.line === other.line;
}
