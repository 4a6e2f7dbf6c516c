import { t } from "typescript-fsm";
import { copyWords } from "../../../hal/bits.js";
import { Cause } from "../../../hal/causes.js";
import type { Cycle } from "../../../hal/clock.js";
import { CELL_WORDS, type Cells, DATA_WORDS, LINE_BYTES, NONE } from "../../../hal/geometry.js";
import { copyData } from "../../../hal/lines.js";
import type { Counter } from "../../../hal/monitor.js";
import { Status } from "../../../hal/status.js";
import type { Context } from "../../runtime/context.js";
import { defineEvents, Machine, rest } from "../../runtime/machine.js";
import type { PoisonTable } from "../poison.js";
import type { WriteJournal } from "../write-journal.js";
import { countMarks, markedBits, rebuildBytes, shareMark } from "./fault-vector.js";
import { PageRecord, PageState, RECORD_WORDS } from "./page-record.js";
import type { ParityKeeper } from "./parity-keeper.js";

const Event = defineEvents(
  "readGroup",
  "readOwn",
  "readOwnAndParity",
  "unmarked",
  "marked",
  "fetched",
  "consistent",
  "inconsistent",
  "damaged",
  "ambiguous",
);

/** What a group read needs from the rest of the scheme. */
export interface GroupServices {
  readonly parityBuffer: Pick<ParityKeeper, "locate" | "readLine" | "writeLine">;
  readonly journal: Pick<WriteJournal, "readHeld">;
  readonly poison: Pick<PoisonTable, "mark">;
}

/**
 * Reads a line of a parity group or a mirrored pair, and rebuilds its faulty bytes. The members' true bytes and the
 * parity XOR to zero, and a pair is simply a group with zeros for parity. So the XOR of what was read, the
 * *syndrome*, is the error of the one member that has a position marked, and must be zero at every other position.
 */
export class GroupReader {
  readonly parity: Int32Array;

  private readonly parityBuffer: GroupServices["parityBuffer"];
  private readonly journal: GroupServices["journal"];
  private readonly poison: GroupServices["poison"];
  private readonly group: PageRecord;
  private readonly own: Cells;
  private readonly peer: Cells;
  /** The peers' data XORed, and their vectors ORed. */
  private readonly peers: Cells;
  /** `clashing` has a bit for each peer that marks a position which the page marks too. Only a flip can cause that. */
  private readonly registers: {
    page: number;
    line: number;
    block: number;
    ownCause: Cause;
    clashing: number;
    retriesLeft: number;
  };
  private readonly machine: Machine;
  private readonly uncheckedBytes: Counter;

  constructor(
    private readonly context: Context,
    { parityBuffer, journal, poison }: GroupServices,
  ) {
    const { sram, monitor } = context;
    this.parityBuffer = parityBuffer;
    this.journal = journal;
    this.poison = poison;
    this.parity = sram.words("groupRead.parity", DATA_WORDS);
    this.group = new PageRecord(sram.words("groupRead.group", RECORD_WORDS));
    this.own = sram.words("groupRead.own", CELL_WORDS);
    this.peer = sram.words("groupRead.peer", CELL_WORDS);
    this.peers = sram.words("groupRead.peers", CELL_WORDS);
    this.registers = sram.registers("groupRead", {
      page: NONE,
      line: NONE,
      block: NONE,
      ownCause: Cause.pcmRead,
      clashing: 0,
      retriesLeft: 0,
    });
    this.uncheckedBytes = monitor.hostCounter("reads.uncheckedBytes");
    this.machine = new Machine(context, {
      name: "groupRead",
      events: Event,
      maxSteps: 2 * context.settings.verify.retries + 4,
      rows: [
        t("idle", Event.readGroup, "fetchingGroup", () => this.fetchGroup(true)),
        t("idle", Event.readOwn, "fetchingOwn", () => this.fetchOwn(false)),
        t("idle", Event.readOwnAndParity, "fetchingOwn", () => this.fetchOwn(true)),
        t("fetchingOwn", Event.unmarked, "idle", rest),
        t("fetchingOwn", Event.marked, "fetchingGroup", () => this.fetchGroup(false)),
        t("fetchingGroup", Event.fetched, "rebuilding", () => this.rebuild()),
        t("rebuilding", Event.consistent, "idle", rest),
        t("rebuilding", Event.inconsistent, "fetchingGroup", () => this.fetchAgain()),
        t("rebuilding", Event.ambiguous, "idle", () => this.poisonClashing()),
        t("rebuilding", Event.damaged, "idle", () => this.contain()),
      ],
    });
  }

  read(group: PageRecord, page: number, line: number, into: Int32Array): Status {
    this.registers.ownCause = Cause.pcmRead;
    const outcome = this.run(this.readsWholeGroups ? Event.readGroup : Event.readOwn, group, page, line, into);
    if (isLoss(outcome)) return Status.uncorrectable;
    // A flip at a marked position passes for the stuck cell's error, and nothing at all checks a line read alone.
    this.uncheckedBytes.add(outcome === Event.unmarked ? LINE_BYTES : countMarks(this.own) + countMarks(this.peers));
    return Status.ok;
  }

  /**
   * The peers are read as for any read: an error in the old data would go into the new parity, and only they can
   * show it.
   */
  readForUpdate(group: PageRecord, page: number, line: number, into: Int32Array): Status {
    this.registers.ownCause = Cause.oldData;
    const outcome = this.run(this.readsWholeGroups ? Event.readGroup : Event.readOwnAndParity, group, page, line, into);
    return isLoss(outcome) ? Status.uncorrectable : Status.ok;
  }

  private get readsWholeGroups(): boolean {
    return this.context.settings.repram.groupReads === "always";
  }

  private run(event: number, group: PageRecord, page: number, line: number, into: Int32Array): number {
    const registers = this.registers;
    copyWords(group.words, 0, this.group.words, 0, RECORD_WORDS);
    registers.page = page;
    registers.line = line;
    registers.block = NONE;
    registers.retriesLeft = this.context.settings.verify.retries;
    const outcome = this.machine.run(event);
    copyData(this.own, 0, into);
    return outcome;
  }

  private fetchOwn(withParity: boolean): number {
    if (withParity) this.locateParity();
    const issue = this.context.clock.now;
    this.fetchMember(this.registers.page, this.own, this.registers.ownCause, issue);
    if (withParity) this.fetchParity(issue);
    return countMarks(this.own) === 0 ? Event.unmarked : Event.marked;
  }

  /** Issues together whatever has not been read yet. */
  private fetchGroup(withOwn: boolean): number {
    const { group, peer, peers, registers } = this;
    const needsParity = registers.block === NONE;
    if (needsParity) this.locateParity();
    const issue = this.context.clock.now;
    if (withOwn) this.fetchMember(registers.page, this.own, registers.ownCause, issue);
    for (let word = 0; word < CELL_WORDS; word++) peers[word] = 0;
    registers.clashing = 0;
    for (let index = 0; index < group.groupSize; index++) {
      if (group.member(index) === registers.page) continue;
      this.fetchMember(group.member(index), peer, Cause.groupRead, issue);
      for (let word = 0; word < DATA_WORDS; word++) peers[word] ^= peer[word];
      for (let word = DATA_WORDS; word < CELL_WORDS; word++) peers[word] |= peer[word];
      if (shareMark(this.own, peer)) registers.clashing |= 1 << index;
    }
    if (needsParity) this.fetchParity(issue);
    return Event.fetched;
  }

  /** The flip may have happened on the way, with the cells intact. */
  private fetchAgain(): number {
    this.registers.block = NONE;
    this.registers.ownCause = Cause.groupRead;
    return this.fetchGroup(true);
  }

  /** A held line is whole in the journal, whatever its write did to the cells that the others are rebuilt from. */
  private fetchMember(page: number, into: Cells, cause: Cause, issue: Cycle): void {
    const { clock, pcm } = this.context;
    if (this.journal.readHeld(page, this.registers.line, into)) into.fill(0, DATA_WORDS);
    else clock.waitUntil(pcm.read(page, this.registers.line, into, cause, issue));
  }

  private locateParity(): void {
    if (this.group.state === PageState.parity) this.registers.block = this.parityBuffer.locate(this.group.group);
  }

  private fetchParity(issue: Cycle): void {
    const { block, line } = this.registers;
    if (block === NONE) for (let word = 0; word < DATA_WORDS; word++) this.parity[word] = 0;
    else this.context.clock.waitUntil(this.parityBuffer.readLine(block, line, this.parity, issue));
  }

  private rebuild(): number {
    this.context.clock.spend(Cause.reconstruct, this.context.settings.repram.reconstructCycles);
    const unexplained = rebuildBytes(this.own, this.peers, this.parity);
    if ((unexplained | this.registers.clashing) === 0) return Event.consistent;
    if (this.registers.retriesLeft-- > 0) return Event.inconsistent;
    return unexplained === 0 ? Event.ambiguous : Event.damaged;
  }

  /** Neither of two members with one mark can be rebuilt, and a write to either would hide that. A third is unharmed. */
  private poisonClashing(): number {
    const { block, line, clashing } = this.registers;
    if (block === NONE) return NONE;
    for (let index = 0; index < this.group.groupSize; index++) {
      if (clashing & (1 << index)) this.poison.mark(this.group.member(index), line);
    }
    return NONE;
  }

  /**
   * Parity cannot tell which member is wrong, so the line is poisoned in all of them. The parity is then made to
   * agree, so that each member's line is good again once it is rewritten. A write mends a pair by itself.
   */
  private contain(): number {
    const { group, own, peers, parity } = this;
    const { block, line } = this.registers;
    if (block === NONE) return NONE;
    for (let index = 0; index < group.groupSize; index++) {
      // No flip reaches a line that is held in the journal.
      if (!this.journal.readHeld(group.member(index), line, this.peer)) this.poison.mark(group.member(index), line);
    }
    for (let word = 0; word < DATA_WORDS; word++) {
      parity[word] ^= (own[word] ^ peers[word] ^ parity[word]) & ~markedBits(peers, word);
    }
    this.parityBuffer.writeLine(block, line, parity);
    return NONE;
  }
}

function isLoss(outcome: number): boolean {
  return outcome === Event.damaged || outcome === Event.ambiguous;
}
