import { vi } from "vitest";
import { ChunkPool } from "../../firmware/leveling/dsa/chunk-pool.js";
import { StartGap } from "../../firmware/leveling/start-gap.js";
import { PoisonTable } from "../../firmware/protection/poison.js";
import { LineWriter } from "../../firmware/protection/repram/line-writer.js";
import { MappingCache } from "../../firmware/protection/repram/mapping-cache.js";
import { MarkedLines } from "../../firmware/protection/repram/marked-lines.js";
import { PageLists } from "../../firmware/protection/repram/page-lists.js";
import { PageLookup } from "../../firmware/protection/repram/page-lookup.js";
import { ReadBuffer } from "../../firmware/protection/repram/read-buffer.js";
import { Verifier } from "../../firmware/protection/verifier.js";
import { WriteJournal } from "../../firmware/protection/write-journal.js";
import { Transaction } from "../../firmware/runtime/transaction.js";

const leaveOut = (type, method) => () => vi.spyOn(type.prototype, method).mockImplementation(() => {});

/** `change` gets the real method, bound, and then the arguments. */
const alter = (type, method, change) => () => {
  const real = type.prototype[method];
  vi.spyOn(type.prototype, method).mockImplementation(function (...args) {
    return change.call(this, real.bind(this), ...args);
  });
};

const REPRAM = { scheme: "repram-dim2" };

/** Each is the real firmware with one mistake: how to make it, and the settings under which it matters. */
export const BROKEN_FIRMWARES = {
  "verify is skipped": [alter(Verifier, "write", (write, ...args) => write(...args) || true), { scheme: "secded" }],
  "a mapping cache keeps a stale entry": [leaveOut(MappingCache, "invalidate"), REPRAM],
  "parity is updated before the journal has the write": [
    alter(LineWriter, "begin", function (begin, withParity) {
      const { parityBuffer, journal } = this.pages;
      if (withParity) parityBuffer.writeLine(parityBuffer.locate(this.target.group), journal.line, journal.parity);
      return begin(withParity);
    }),
    { ...REPRAM, aged: "stress" },
  ],
  "there is no journal": [leaveOut(WriteJournal, "begin"), { scheme: "fail-stop" }],
  "a journal record is never ended": [leaveOut(WriteJournal, "finish"), { scheme: "fail-stop" }],
  "boot does not rebuild the Bloom filter": [leaveOut(PageLookup, "noteFaulty"), REPRAM],
  "boot does not finish a transaction": [leaveOut(Transaction, "boot"), REPRAM],
  "a new fault is not compared with the neighbours'": [leaveOut(MarkedLines, "takeMarksOf"), REPRAM],
  "the read buffer ignores writes": [leaveOut(ReadBuffer, "update"), { ...REPRAM, "repram.readBuffer.lines": 8 }],
  "a move passes damaged data off as good": [
    leaveOut(PoisonTable, "mark"),
    { scheme: "secded", leveler: "page-swap", "leveling.pageSwap.interval": 2 },
  ],
  "a page that joins a group stays in its pool": [leaveOut(PageLists, "delist"), REPRAM],
  "boot forgets the hot chunks": [leaveOut(ChunkPool, "boot"), { leveler: "dsa" }],
  "verify turns down a good write": [
    alter(Verifier, "write", (write, page, ...args) => write(page, ...args) && page !== 2),
    { scheme: "secded" },
  ],
};

/** Mistakes that show only on large pages, after reported damage, or inside a long transaction. */
export const SUBTLE_MISTAKES = {
  "the poison table puts 64 lines in a word": alter(PoisonTable, "offsetOf", (offsetOf, page, line) =>
    offsetOf(page, line >> 1),
  ),
  "boot forgets the count of poisoned lines": leaveOut(PoisonTable, "boot"),
  "boot replays only a transaction's first transfer": alter(Transaction, "boot", function (boot) {
    const load = this.record.load.bind(this.record);
    this.record.load = (offset, into, words) => (offset > 0 && words > 1 ? into.fill(0) : load(offset, into, words));
    boot();
  }),
};

/** Mistakes that show only when a cut meets several writes in flight, with the settings under which they matter most. */
export const MISTAKES_IN_OVERLAP = {
  "the journal's lanes ignore the group": [
    alter(WriteJournal, "prepare", (prepare, page, line, data) => prepare(page, line, data)),
    // A write that reads its neighbours waits for them anyway, so it takes unmarked lines that are read alone.
    { ...REPRAM, aged: "stress", "repram.groupReads": "on-fault", "pcm.pageSize": 1024, "repram.switchFaults": 4 },
  ],
  "boot redoes only one record": [
    alter(WriteJournal, "boot", function (boot) {
      const isCut = boot();
      this.resumeNext = () => false;
      return isCut;
    }),
    { scheme: "fail-stop" },
  ],
  "transactions name a lane": [
    alter(Transaction, "commit", function (commit) {
      const { dram } = this.hal;
      const { write } = dram;
      dram.write = (...args) => write.call(dram, ...args.slice(0, 6), 1);
      try {
        commit();
      } finally {
        dram.write = write;
      }
    }),
    { scheme: "secded" },
  ],
};

/** The gap may then step before the line that fills it has been written. */
export const putStartGapInALane = alter(StartGap, "stepGap", function (stepGap) {
  const { stored } = this;
  stored.store = (...args) => Object.getPrototypeOf(stored).store.call(stored, ...args, 1);
  return stepGap();
});
