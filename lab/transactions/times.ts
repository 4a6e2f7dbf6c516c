import { type Header, isPcm, NEVER, type PcmStep, type Step, type Stretch } from "./format.js";

/** When a step first takes anything: a place in a queue, a bus or a bank. */
export function beginOf(step: Step): number {
  return isPcm(step) ? Math.min(step.queued, step.bus, step.start) : step.start;
}

/** When a step has had its effect. The PCM's interface adds to an operation's `end`, but not to this. */
export function effectOf(step: Step): number {
  if (!isPcm(step)) return step.end;
  return step.stretches.at(-1)?.[1] ?? step.end;
}

/** The stretches in which a write programs cells. With row buffers, the first also opens the row and takes the data. */
export function programmingOf({ stretches, bus }: PcmStep, pcm: Header["pcm"]): readonly Stretch[] {
  if (!pcm.rowBuffers) return stretches;
  return stretches.map(([start, end], index) => [index === 0 ? Math.min(bus + pcm.burstCycles, end) : start, end]);
}

/** When a step first looks at or changes what is stored. */
export function touchOf(step: Step, pcm: Header["pcm"]): number {
  if (!isPcm(step) || step.op !== "pcmWrite" || !pcm.rowBuffers || step.start === NEVER) return step.start;
  return step.bus + pcm.burstCycles;
}

export function lineKeyOf({ page, line }: PcmStep, pcm: Header["pcm"]): number {
  return page * pcm.linesPerPage + line;
}

/** Of two steps, the one that has its effect later. */
export function laterOf<Kind extends Step>(one: Kind | undefined, other: Kind | undefined): Kind | undefined {
  return one && other ? (effectOf(other) >= effectOf(one) ? other : one) : (one ?? other);
}
