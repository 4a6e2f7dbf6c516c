import {
  bitsFor,
  Cause,
  type Context,
  DramTable,
  defineEvents,
  defineLeveler,
  FrameLines,
  type Leveler,
  LINE_WORDS,
  type Line,
  Machine,
  type MoveKind,
  mix,
  NONE,
  POISON_WORD,
  rest,
  type Sparing,
  Status,
  t,
} from "chalco/firmware";

// Security Refresh (Seong, Woo and Lee, 2010), with one level. Within each region, a line lies at its number XOR a
// random key. A pointer sweeps the region and moves the lines from the old key to the new, a pair at a time.

const Event = defineEvents("refresh", "resumeCopy", "resumeStash", "swapped", "stashed", "copied", "refused");

// A region's record in DRAM. All zeros is a round that has the identity for both keys.
const WRITES = 0;
const POINTER = 1;
const OLD_KEY = 2;
const NEW_KEY = 3;
const RECORD_WORDS = 4;

// The swap that is under way, in DRAM so that boot can finish it. The pointer's line waits in the stash meanwhile.
const PHASE = 0;
const REGION = 1;
const ROUNDS = 2;
const SWAP_WORDS = 3;
const Phase = { none: 0, stashed: 1, partnerMoved: 2 };

class SecurityRefresh implements Leveler {
  private readonly lines: FrameLines;
  private readonly records: DramTable;
  private readonly storedSwap: DramTable;
  private readonly stash: DramTable;
  /** Of the region that is being accessed. */
  private readonly record: Int32Array;
  private readonly swap: Int32Array;
  private readonly buffer: Line;
  private readonly refreshes: MoveKind;
  private readonly machine: Machine;

  constructor(
    private readonly context: Context,
    frames: Sparing,
    private readonly regionLines: number,
    private readonly interval: number,
  ) {
    this.lines = new FrameLines(context, frames);
    const regions = Math.ceil(this.lines.numberOf(context.settings.layout.hostPages, 0) / regionLines);
    const lineBits = bitsFor(regionLines);
    this.records = new DramTable(context, "refresh.records", regions * RECORD_WORDS, Cause.leveling, {
      entries: regions,
      fields: { writes: bitsFor(interval + 1), pointer: lineBits, oldKey: lineBits, newKey: lineBits },
    });
    this.storedSwap = new DramTable(context, "refresh.storedSwap", SWAP_WORDS, Cause.leveling);
    this.stash = new DramTable(context, "refresh.stash", LINE_WORDS, Cause.leveling);
    this.record = context.sram.words("refresh.record", RECORD_WORDS);
    this.swap = context.sram.words("refresh.swap", SWAP_WORDS);
    this.buffer = context.sram.words("refresh.buffer", LINE_WORDS);
    this.refreshes = this.lines.moveKind("refresh");
    this.machine = new Machine(context, {
      name: "refresher",
      events: Event,
      maxSteps: 4,
      rows: [
        t("idle", Event.refresh, "stashing", () => this.stashLine()),
        t("idle", Event.resumeCopy, "copying", () => this.copyPartner()),
        t("idle", Event.resumeStash, "unstashing", () => this.unstashLine()),
        t("stashing", Event.swapped, "idle", () => this.advance()),
        t("stashing", Event.stashed, "copying", () => this.copyPartner()),
        t("copying", Event.copied, "unstashing", () => this.unstashLine()),
        t("copying", Event.refused, "idle", rest),
        t("unstashing", Event.swapped, "idle", () => this.advance()),
        t("unstashing", Event.refused, "idle", rest),
      ],
    });
  }

  boot(): void {
    this.storedSwap.load(0, this.swap, SWAP_WORDS);
    if (this.swap[PHASE] === Phase.none) return;
    this.loadRecord(this.swap[REGION]);
    this.lines.runChore(this.machine, this.swap[PHASE] === Phase.stashed ? Event.resumeCopy : Event.resumeStash);
  }

  read(page: number, line: number, into: Line): Status {
    const hostLine = this.lines.numberOf(page, line);
    const region = Math.floor(hostLine / this.regionLines);
    const offset = hostLine % this.regionLines;
    this.loadRecord(region);
    // Only a device that turned read-only in the middle of a swap is ever read in one.
    if (this.swap[PHASE] !== Phase.none && this.swap[REGION] === region) {
      if (offset === this.record[POINTER]) return this.readStash(into);
      if (offset === this.partnerOf(this.record[POINTER]) && this.swap[PHASE] === Phase.partnerMoved) {
        return this.lines.read(this.placeOf(region, offset, NEW_KEY), into);
      }
    }
    return this.lines.read(this.locate(region, offset), into);
  }

  write(page: number, line: number, from: Line): Status {
    if (this.swap[PHASE] !== Phase.none) return Status.readOnly;
    const hostLine = this.lines.numberOf(page, line);
    const region = Math.floor(hostLine / this.regionLines);
    this.loadRecord(region);
    if (this.record[WRITES] === this.interval) {
      this.swap[REGION] = region;
      this.record[WRITES] = 0;
      this.lines.runChore(this.machine, Event.refresh);
    }
    this.records.set(region * RECORD_WORDS + WRITES, this.record[WRITES] + 1);
    return this.lines.write(this.locate(region, hostLine % this.regionLines), from);
  }

  private loadRecord(region: number): void {
    this.records.load(region * RECORD_WORDS, this.record, RECORD_WORDS);
  }

  /** The line whose old place is this line's new one. */
  private partnerOf(offset: number): number {
    return offset ^ this.record[OLD_KEY] ^ this.record[NEW_KEY];
  }

  /** A line has moved once the pointer has passed it or its partner. */
  private locate(region: number, offset: number): number {
    const hasMoved = Math.min(offset, this.partnerOf(offset)) < this.record[POINTER];
    return this.placeOf(region, offset, hasMoved ? NEW_KEY : OLD_KEY);
  }

  private placeOf(region: number, offset: number, key: number): number {
    return region * this.regionLines + (offset ^ this.record[key]);
  }

  private placeOfPointer(key: number): number {
    return this.placeOf(this.swap[REGION], this.record[POINTER], key);
  }

  private readStash(into: Line): Status {
    this.stash.load(0, into, LINE_WORDS);
    return into[POISON_WORD] === 0 ? Status.ok : Status.uncorrectable;
  }

  private stashLine(): number {
    if (this.partnerOf(this.record[POINTER]) <= this.record[POINTER]) return Event.swapped;
    this.lines.read(this.placeOfPointer(OLD_KEY), this.buffer);
    this.stash.store(0, this.buffer, LINE_WORDS);
    this.enter(Phase.stashed);
    return Event.stashed;
  }

  private copyPartner(): number {
    const isCopied = this.lines.copy(this.placeOfPointer(NEW_KEY), this.placeOfPointer(OLD_KEY), 1, this.refreshes);
    if (!isCopied) return Event.refused;
    this.enter(Phase.partnerMoved);
    return Event.copied;
  }

  private unstashLine(): number {
    this.readStash(this.buffer);
    this.refreshes.lines.add(1);
    if (this.lines.write(this.placeOfPointer(NEW_KEY), this.buffer) !== Status.ok) return Event.refused;
    this.refreshes.moves.add(1);
    return Event.swapped;
  }

  private enter(phase: number): void {
    this.swap[PHASE] = phase;
    this.storedSwap.store(0, this.swap, SWAP_WORDS);
  }

  /** The pointer moves on and the swap ends in one transaction, so a power cut finds both or neither. */
  private advance(): number {
    const { record, swap } = this;
    const { transaction, settings } = this.context;
    record[POINTER] = (record[POINTER] + 1) % this.regionLines;
    if (record[POINTER] === 0) {
      record[OLD_KEY] = record[NEW_KEY];
      record[NEW_KEY] = mix(settings.seed + ++swap[ROUNDS]) & (this.regionLines - 1);
    }
    swap[PHASE] = Phase.none;
    for (let word = 0; word < RECORD_WORDS; word++)
      transaction.stage(this.records, swap[REGION] * RECORD_WORDS + word, record[word]);
    for (let word = 0; word < SWAP_WORDS; word++) transaction.stage(this.storedSwap, word, swap[word]);
    transaction.commit();
    return NONE;
  }
}

export default defineLeveler({
  name: "security-refresh",
  settings: {
    regionLines: { type: "powerOfTwo", min: 2, max: 2 ** 24, default: 256, stress: [2, 8, 32] },
    interval: { type: "whole", min: 1, max: 1e6, default: 16, stress: [1, 3, 10] },
  },
  sramBudgetBytes: 256,
  // The last region is filled up.
  extraLines: ({ regionLines }, { hostLines }) => (regionLines - (hostLines % regionLines)) % regionLines,
  create: (context, frames, { regionLines, interval }) => new SecurityRefresh(context, frames, regionLines, interval),
});
