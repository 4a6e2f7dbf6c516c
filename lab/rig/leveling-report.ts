import type { Rig } from "./rig.js";

const PREFIX = "leveling.";

export interface LevelingReport {
  /** By cause: the moves that were finished, and the lines that were written for them. */
  moves: Record<string, { count: number; lineWrites: number }>;
  /** From the leveler's real allocations. */
  tableBytes: { sram: number; dram: number; total: number };
}

export function reportLeveling({ emulator }: Rig): LevelingReport {
  const counts = emulator.monitor.countsUnder(`${PREFIX}moves.`);
  const lines = emulator.monitor.countsUnder(`${PREFIX}lines.`);
  const moves = Object.entries(counts).map(([cause, count]) => [cause, { count, lineWrites: lines[cause] }]);
  const [sram, dram] = [emulator.sram, emulator.dram].map(({ claims }) => claims.totalBytes("leveler"));
  return { moves: Object.fromEntries(moves), tableBytes: { sram, dram, total: sram + dram } };
}
