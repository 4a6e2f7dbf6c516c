import type { Header, PcmStep } from "../../rig/transactions/format.js";

type Pcm = Header["pcm"];

/** How far a PCM write has come in its stretches. */
export interface Programming {
  /** Since it was last cancelled. */
  cycles: number;
  readonly neededCycles: number;
  pauses: number;
  cancellations: number;
  /** Where it has stopped though it could neither pause nor be cancelled. */
  wrongStop?: number;
}

/** A stop cancels the write if it can, and pauses it otherwise. */
export function programmingOf(write: PcmStep, pcm: Pcm): Programming {
  const neededCycles = write.unchanged ? pcm.unchangedWriteCycles : pcm.writeCycles;
  const { cancelLimit = 0, cancelBelow = 0, pauses = false, iterations = 1 } = pcm.interruptions ?? {};
  const done: Programming = { cycles: 0, neededCycles, pauses: 0, cancellations: 0 };
  for (const [index, [start, end]] of write.stretches.entries()) {
    done.cycles += end - (index === 0 ? programsFrom(write, pcm) : start);
    if (index === write.stretches.length - 1) break;
    const iteration = Math.ceil((done.cycles * iterations) / neededCycles);
    if (done.cancellations < cancelLimit && done.cycles < cancelBelow * neededCycles) {
      done.cycles = 0;
      done.cancellations++;
    } else if (pauses && done.cycles === Math.floor((iteration * neededCycles) / iterations)) {
      done.pauses++;
    } else {
      done.wrongStop ??= end;
    }
  }
  return done;
}

/** With row buffers, a write's first stretch also opens the row and takes the data. */
export function programsFrom({ start, bus }: PcmStep, pcm: Pcm): number {
  return pcm.rowBuffers ? bus + pcm.burstCycles : start;
}
