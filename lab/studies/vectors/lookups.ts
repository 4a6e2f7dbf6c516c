import { EmulatedMonitor } from "../../../emulator/monitor.js";
import type { Random } from "../../../emulator/random.js";
import { EmulatedSram } from "../../../emulator/sram.js";
import { RequestClock } from "../../../emulator/timing/request-clock.js";
import { bloomBit } from "../../../firmware/protection/repram/fault-filter.js";
import { MappingCache } from "../../../firmware/protection/repram/mapping-cache.js";
import { PageRecord, RECORD_WORDS } from "../../../firmware/protection/repram/page-record.js";
import { NONE } from "../../../hal/geometry.js";
import { bitsFor } from "../../../hal/shape.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { HexTable } from "./hex-table.js";

// Vectors for the blocks that find a page's record.

export function bloomHashes(count: number, random: Random, config: Config): HexTable {
  const { pages } = geometryOf(config);
  const { hashes, bitsPerPage } = config.repram.filter;
  const bitCount = pages * bitsPerPage;
  const byHash = (value: (hash: number) => number): Record<string, number> =>
    Object.fromEntries(Array.from({ length: hashes }, (_, hash) => [`bit${hash}`, value(hash)]));
  const table = new HexTable(
    "bloom_hashes",
    "the filter's bits for a page",
    { stimulus: { page: bitsFor(pages) }, expected: byHash(() => bitsFor(bitCount)) },
    { hashes, bitCount },
  );
  for (let index = 0; index < count; index++) {
    const page = [0, pages - 1][index] ?? random.below(pages);
    table.add({ page, ...byHash((hash) => bloomBit(page, hash, hashes, bitCount)) });
  }
  return table;
}

const Operation = { lookUp: 0, insert: 1, invalidate: 2 };

/** Operations in order, from an empty cache. It is filled first, so that the `count` which follow evict. */
export function mappingCache(count: number, random: Random, config: Config): HexTable {
  const geometry = geometryOf(config);
  const { entries } = config.repram.mappingCache;
  const table = new HexTable(
    "mapping_cache",
    "lookups, inserts and invalidations, in order",
    {
      stimulus: { operation: 2, page: bitsFor(geometry.pages), record: 32 * RECORD_WORDS },
      expected: { hit: 1, found: 32 * RECORD_WORDS },
    },
    { entries, ...Operation },
  );
  const hal = {
    geometry,
    sram: new EmulatedSram(Number.POSITIVE_INFINITY),
    monitor: new EmulatedMonitor(new RequestClock()),
  };
  const cache = new MappingCache(hal, "cache", entries);
  const step = Math.max(Math.floor(geometry.pages / (2 * entries)), 1);
  const pageNumbered = (number: number): number => (number * step) % geometry.pages;

  const apply = (operation: number, page: number): boolean => {
    const [record, found] = [0, 1].map(() => new PageRecord(new Int32Array(RECORD_WORDS)));
    if (operation === Operation.insert) {
      record.words.set(record.words.map(() => random.word()));
      cache.insert(page, record);
    }
    if (operation === Operation.invalidate) cache.invalidate(page);
    const hit = operation === Operation.lookUp && cache.find(page, found) !== NONE;
    table.add({ operation, page, record: record.words, hit, found: found.words });
    return hit;
  };
  for (let number = 0; number < Math.min(entries, geometry.pages); number++)
    apply(Operation.insert, pageNumbered(number));
  for (const end = table.count + count; table.count < end; ) {
    const page = pageNumbered(random.below(2 * entries));
    if (random.chance(0.1)) apply(Operation.invalidate, page);
    else if (!apply(Operation.lookUp, page)) apply(Operation.insert, page);
  }
  return table;
}
