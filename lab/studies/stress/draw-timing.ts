import type { Random } from "../../../emulator/random.js";
import { BANK_MAPPINGS } from "../../../emulator/settings.js";

/** The journal's slots decide where records go, with or without time. A short ring often wraps under a cut. */
export function drawJournal(random: Random): Record<string, unknown> {
  return { "logic.journalSlots": random.pick([1, 2, 2, 3, 4, 8, 64]) };
}

/** Devices and logic of all proportions, so that any operation can be the one that is late. */
export function drawTiming(random: Random): Record<string, unknown> {
  const writeQueue = random.pick([1, 2, 4, 8, 32, 32]);
  const drainFrom = random.pick([undefined, undefined, 1 + random.below(writeQueue)]);
  const hasRowBuffers = random.chance(0.35);
  return {
    pcm: {
      channels: random.pick([1, 1, 2, 4]),
      banks: random.pick([1, 2, 4, 16, 16]),
      mapping: random.pick([...BANK_MAPPINGS]),
      rowSize: random.pick([256, 1024]),
      readNs: random.pick([10, 50, 50, 200]),
      writeNs: random.pick([20, 150, 1000, 1000]),
      busMegatransfers: random.pick([200, 1600, 1600]),
      readQueue: random.pick([1, 2, 8, 32, 32]),
      writeQueue,
      drainFrom,
      writeHoldNs: random.pick([0, 0, 0, 200]),
      forwarding: random.chance(0.5),
      writePausing: random.chance(0.35),
      writeCancellation: random.chance(0.35),
      rowBuffer: {
        enabled: hasRowBuffers,
        ...(hasRowBuffers && {
          size: random.pick([64, 256]),
          interfaceNs: random.pick([0, 27.5]),
          hitLimit: random.pick([0, 4]),
          holdWrites: random.chance(0.4),
        }),
      },
    },
    logic: {
      requests: random.pick([1, 2, 8, 64, 64]),
      misses: random.pick([1, 2, 8]),
      moveLines: random.pick([2, 4, 32]),
      turnCycles: random.pick([0, 1, 1, 20]),
    },
    dram: { banks: random.pick([1, 8]), burstNs: random.pick([5, 5, 50, 500]) },
    "repram.spillCycles": random.pick([100, 3000, 96_000]),
  };
}
