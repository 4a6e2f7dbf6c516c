import { BlankCells } from "../../../emulator/cells/cell-store.js";
import type { Random } from "../../../emulator/random.js";
import { LINE_WORDS } from "../../../firmware/stage.js";
import { type Cells, LINE_BYTES, NONE } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import { checkConsistency } from "../../config/consistency.js";
import { layoutOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { Rig } from "../../rig/rig.js";
import { HexTable } from "./hex-table.js";

/** Bounds the writes that stir the tables, moves included, on a device with a large pool. */
const MOST_LINE_WRITES = 4e6;

class WatchedCells extends BlankCells {
  lastRead = { page: NONE, line: NONE };

  override read(page: number, line: number, into: Cells): void {
    this.lastRead = { page, line };
    super.read(page, line, into);
  }
}

/** DSA's tables after the pool has been refilled, and the lines that the firmware really reads with them. */
export function dsaTranslation(count: number, random: Random, given: Config): HexTable[] {
  // The threshold decides only when a chunk moves, so the lowest stirs the tables soonest.
  const leveling = {
    ...given.leveling,
    dsa: { ...given.leveling.dsa, threshold: 1, countOnReturn: 0, moveBudget: 1000 },
  };
  const config: Config = { ...given, leveler: "dsa", sparing: "ps", scheme: "none", aged: "fresh", leveling };
  checkConsistency(config);
  const cells = new WatchedCells();
  const rig = new Rig(config, { cells, untimed: true });
  const [hostLines, linesPerPage, chunkLines, segmentLines] = [
    config.capacity,
    config.pcm.pageSize,
    leveling.chunkSize,
    leveling.segmentSize,
  ].map((bytes) => bytes / LINE_BYTES);
  const slots = (leveling.dsa.poolSegments * segmentLines) / chunkLines;
  const data = new Int32Array(LINE_WORDS);

  const hotLines = Array.from({ length: 2 * slots }, () => random.below(hostLines));
  const writes = Math.min(6 * slots + 20, MOST_LINE_WRITES / chunkLines);
  for (let write = 0; write < writes; write++) {
    const line = random.pick(hotLines);
    rig.write(Math.floor(line / linesPerPage), line % linesPerPage, data, 0);
  }

  const stored = storedTables(rig, hostLines, segmentLines, chunkLines);
  const table = new HexTable(
    "dsa_translation",
    "a host's line among the frames, by the three tables",
    {
      stimulus: { hostLine: bitsFor(hostLines) },
      expected: { frameLine: bitsFor(layoutOf(config).frames * linesPerPage) },
    },
    { chunkLines, segmentLines },
  );
  const inTradedSegment = (): number =>
    Math.min(random.below(2 * leveling.dsa.poolSegments * segmentLines), hostLines - 1);
  for (let index = 0; index < count; index++) {
    const hostLine = [() => random.pick(hotLines), inTradedSegment, () => random.below(hostLines)][index % 3]();
    rig.read(Math.floor(hostLine / linesPerPage), hostLine % linesPerPage, data, 0);
    table.add({ hostLine, frameLine: cells.lastRead.page * linesPerPage + cells.lastRead.line });
  }
  return [...stored, table];
}

/** The DRAM has them in forms that start as zeros; these are plain. */
function storedTables(
  { emulator, config }: Rig,
  hostLines: number,
  segmentLines: number,
  chunkLines: number,
): HexTable[] {
  const stored = (name: string): Int32Array => emulator.dram.contents(`leveling.${name}`) as Int32Array;
  const segments = Math.ceil(hostLines / segmentLines);
  const { poolSegments } = config.leveling.dsa;
  const state = { place: bitsFor(segments + poolSegments) };
  const places = new HexTable("dsa_segments", "by segment, its place among the frames", { state });
  const pool = new HexTable("dsa_pool", "by segment of the pool, its place", { state });
  const hot = new HexTable("dsa_hot_chunks", "by slot of the pool, the chunk that it holds", {
    state: { valid: 1, chunk: bitsFor(hostLines / chunkLines) },
  });
  for (const [segment, word] of stored("placeOfSegment").subarray(0, segments).entries())
    places.add({ place: word ^ segment });
  for (const [index, word] of stored("storedPool").subarray(-poolSegments).entries())
    pool.add({ place: word ^ (segments + index) });
  for (const word of stored("storedHotChunks")) hot.add({ valid: word !== 0, chunk: Math.max(word - 1, 0) });
  return [places, pool, hot];
}
