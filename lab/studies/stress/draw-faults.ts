import { DATA_CELLS } from "../../../emulator/cells/wear.js";
import type { Random } from "../../../emulator/random.js";
import { markedBits } from "../../../firmware/protection/repram/fault-vector.js";
import { PageState } from "../../../firmware/protection/repram/page-record.js";
import { LINE_BYTES, NONE } from "../../../hal/geometry.js";
import { isGroupedAge } from "../../config/aged-groups.js";
import { geometryOf, layoutOf, levelsOf } from "../../config/derive.js";
import { stagesOf } from "../../config/stages/entries.js";
import type { Fault } from "../../rig/faults/scenario.js";
import { promisedFlipsOf } from "../../rig/promised-flips.js";
import { type AccessDrawer, MOST_BUSY_LINES } from "./draw-accesses.js";
import { CutDrawer } from "./draw-cuts.js";
import { INTENT_TABLE } from "./tables.js";
import type { Step, Trial } from "./trial.js";

/** By access, whatever other faults a run has, so that even a short campaign cuts the power. */
const PLAIN_CUT_RATE = 0.0004;
/** A timed access costs several untimed ones, and is there for the cuts. */
const TIMED_CUT_RATE = 0.004;

/** Tables are bypassed or taken for zeros until their first use, so some runs have many faults in their first accesses. */
const EARLY_ACCESSES = 30;
const EARLY_RATE = 0.15;

type Place = { page: number; line: number };

/** Draws a run's faults. It looks at the device as it is, to aim them where they hurt. */
export class FaultDrawer {
  /** The chance of a fault before each access. */
  private readonly rate: number;
  private readonly earlyRate: number;
  private readonly cuts: CutDrawer;
  private readonly kinds: (() => Step[])[];
  private readonly timedCuts: (() => Step[])[];
  /** The scheme says for itself which stuck cells it survives, and those may be dozens. */
  private readonly holdsManyCells: boolean;
  private readonly pages: number;
  private readonly linesPerPage: number;

  constructor(
    private readonly trial: Trial,
    private readonly accesses: AccessDrawer,
    private readonly random: Random,
  ) {
    ({ pages: this.pages, linesPerPage: this.linesPerPage } = geometryOf(trial.config));
    this.cuts = new CutDrawer(trial, random);
    this.holdsManyCells = stagesOf(trial.config).scheme.survives !== undefined;
    const lasting = [
      this.stuckCell,
      this.stuckCell,
      this.cluster,
      this.scatter,
      this.sameByte,
      this.unmarkableByte,
      this.deadArea,
      this.brokenTarget,
      this.failedWrite,
    ];
    const passing = [this.flip, this.flip, this.vectorFlip, this.vectorFlip, this.readFlip, this.suddenStuckCell];
    const aimed = [this.flipInUse, this.flipInUse, this.flipReadTwice, this.damagedMove, this.damagedMove];
    const inGroups = [
      this.sameByte,
      this.unmarkableByte,
      this.vectorFlip,
      this.vectorFlip,
      this.flipInUse,
      this.flipReadTwice,
      this.flipReadTwice,
    ];
    const cuts = [this.cutAtTable, this.cutInTransaction, this.cutInRecycling];
    // A run with every kind at once would seldom go deep into any.
    this.kinds = [
      ...lasting.filter(() => random.chance(trial.verifies ? 0.6 : 0.05)),
      ...(random.chance(0.35) ? passing : []),
      ...(random.chance(0.5) ? aimed : []),
      // A promise about flips must be tried often.
      ...(promisedFlipsOf(trial.config)?.detected && random.chance(0.5) ? [this.flip, this.flip, this.flip] : []),
      ...(this.holdsManyCells ? [this.scatter] : []),
      ...(isGroupedAge(trial.config.aged) && random.chance(0.7) ? inGroups : []),
      ...cuts.filter(() => random.chance(0.8)),
      this.powerCut,
    ];
    this.timedCuts = [
      this.powerCut,
      this.cutAtTable,
      this.cutInTransaction,
      ...(levelsOf(trial.config) ? [this.cutInGroup, this.cutInGroup, this.cutInGroup] : []),
      // These use pages up, so some runs go without.
      ...(random.chance(trial.config.logic.journalSlots > 1 ? 0.8 : 0.4)
        ? [this.cutBeforeFailure, this.cutBeforeFailure]
        : []),
      ...(random.chance(0.4) ? [this.cutInMending] : []),
    ];
    this.rate = random.pick([0.0005, 0.001, 0.002, 0.005]);
    this.earlyRate = random.pick([this.rate, EARLY_RATE]);
  }

  /** What comes before the next access, which is mostly nothing. */
  next(): Step[] | undefined {
    const { random, trial } = this;
    if (trial.hasJustBooted && random.chance(this.hasBootLeftWork ? 0.5 : 0.03)) return [this.cuts.atOnce()];
    if (trial.isTimed && random.chance(TIMED_CUT_RATE)) return random.pick(this.timedCuts).call(this);
    // What a controller knows of damage, it must still know after a boot.
    if (random.chance(trial.hasJustReported ? 0.1 : PLAIN_CUT_RATE)) return this.powerCut();
    const rate = trial.accesses < EARLY_ACCESSES ? this.earlyRate : this.rate;
    return random.chance(rate) ? random.pick(this.kinds).call(this) : undefined;
  }

  /** The journal leaves the emptying of some slots to the next write. */
  private get hasBootLeftWork(): boolean {
    return Boolean(this.trial.tables.rig.emulator.sram.registerFile("journal")?.hasStaleSlots);
  }

  private stuckCell(): Fault[] {
    const cells = this.random.chance(0.25) ? "check" : "data";
    const bit = this.random.below(cells === "check" ? 64 : 512);
    return [{ fault: "stuck", ...this.anyPlace(), cells, bit, value: this.random.below(2), from: "next-write" }];
  }

  /** It may change the data, and is then a flip as well. */
  private suddenStuckCell(): Fault[] {
    return [{ fault: "stuck", ...this.anyPlace(), bit: this.random.below(512), value: this.random.below(2) }];
  }

  private cluster(place: Place | { address: number } = this.anyPlace()): Fault[] {
    const first = this.random.below(512 - 24);
    const bit = [...new Set(Array.from({ length: 2 + this.random.below(7) }, () => first + this.random.below(24)))];
    return [{ fault: "stuck", ...place, bit }];
  }

  /** About as many cells as the line's code can hold, all over the line. */
  private scatter(): Fault[] {
    const { random } = this;
    const count = 3 + random.below(this.holdsManyCells ? 56 : 6);
    const bit = [...new Set(Array.from({ length: count }, () => random.below(DATA_CELLS)))];
    return [{ fault: "stuck", ...this.anyPlace(), bit }];
  }

  /** Kills the byte that a neighbour's faulty byte is rebuilt from, and writes to it. */
  private sameByte(): Step[] {
    const mark = this.findMark();
    if (!mark) return this.cluster();
    const { address, byte } = mark;
    return [{ fault: "stuck", address, bit: [0, 2, 5].map((bit) => 8 * byte + bit) }, this.accesses.writeTo(address)];
  }

  /** Kills a byte together with the check cell that would mark it, and writes to it. */
  private unmarkableByte(): Step[] {
    const [address, byte] = [LINE_BYTES * this.accesses.anyLine(), this.random.below(LINE_BYTES)];
    return [
      { fault: "stuck", address, cells: "check", bit: byte },
      { fault: "stuck", address, bit: [8 * byte, 8 * byte + 3] },
      this.accesses.writeTo(address),
    ];
  }

  /** Clears a neighbour's mark, or gives the line the same one, and then uses the line. */
  private vectorFlip(): Step[] {
    const mark = this.findMark();
    if (!mark) return this.flip();
    const { address, neighbour, byte } = mark;
    const place = this.random.chance(0.7) ? { address } : neighbour;
    return [{ fault: "flip", ...place, cells: "check", bit: byte }, this.use(address)];
  }

  /** A line of the host's whose neighbour in a group has a marked byte, if a few tries find one. */
  private findMark(): { address: number; neighbour: Place; byte: number } | undefined {
    const { random, linesPerPage } = this;
    const { tables, injector, config } = this.trial;
    if (!levelsOf(config)) return undefined;
    return injector.inspect((read) => {
      for (let tries = 0; tries < 20; tries++) {
        const line = this.accesses.anyLine();
        const [home] = read(Math.floor(line / linesPerPage), line % linesPerPage).spots;
        const peers = home ? tables.members(home.page).filter((member) => member !== home.page) : [];
        if (peers.length === 0) continue;
        const neighbour = { page: random.pick(peers), line: home.line };
        const cells = tables.cells(neighbour.page, neighbour.line);
        const marked = [...Array(LINE_BYTES).keys()].filter((byte) => markedBits(cells, byte >> 2) & (1 << (8 * byte)));
        if (marked.length > 0) return { address: LINE_BYTES * line, neighbour, byte: random.pick(marked) };
      }
      return undefined;
    });
  }

  private use(address: number): Step {
    return this.random.chance(0.5) ? { read: address } : this.accesses.writeTo(address);
  }

  private deadArea(): Fault[] {
    return [{ fault: this.random.pick(["dead-line", "dead-line", "dead-page"] as const), ...this.anyPlace() }];
  }

  /** Among the leveler's own frames, the spares and the reserve pages, which only moves write to. */
  private brokenTarget(): Fault[] {
    const { hostPages } = layoutOf(this.trial.config);
    const place = {
      ...this.anyPlace(),
      page: Math.min(hostPages + this.random.below(this.pages - hostPages), this.pages - 1),
    };
    return this.random.chance(0.5) ? [{ fault: "dead-line", ...place }] : this.cluster(place);
  }

  private failedWrite(): Fault[] {
    return [{ fault: "failed-write", skip: this.random.below(30) }];
  }

  private flip(): Fault[] {
    return [{ fault: "flip", ...this.anyPlace(), ...(this.cellsAtPromisedLimit() ?? this.someCells()) }];
  }

  /** For half of the flips, as many cells as a user's scheme promises to handle, close together or far apart. */
  private cellsAtPromisedLimit(): { bit: number[] } | undefined {
    const { random } = this;
    const { corrected = 0, detected = 0 } = promisedFlipsOf(this.trial.config) ?? {};
    if (detected < 2 || random.chance(0.5)) return undefined;
    const count = Math.min(random.pick([corrected || detected, detected]), DATA_CELLS);
    const span = random.pick([32, 64, DATA_CELLS].filter((cells) => cells >= count));
    const first = span * random.below(DATA_CELLS / span);
    const left = Array.from({ length: span }, (_, offset) => first + offset);
    return { bit: Array.from({ length: count }, () => left.splice(random.below(left.length), 1)[0]) };
  }

  private readFlip(): Fault[] {
    return [{ fault: "read-flip", skip: this.random.below(30), ...this.someCells() }];
  }

  /** Damages a line and makes its page move, so that only the poison table still knows. */
  private damagedMove(line = this.accesses.anyLine()): Step[] {
    const { random, accesses, linesPerPage } = this;
    const neighbour = LINE_BYTES * (line - (line % linesPerPage) + random.below(linesPerPage));
    const first = 64 * random.below(8);
    return [
      { fault: "flip", address: LINE_BYTES * line, bit: [first + 1, first + 4] },
      ...(this.trial.verifies ? this.cluster({ address: neighbour }) : []),
      ...(random.chance(0.5) ? [this.cuts.afterPoisoning()] : []),
      accesses.writeTo(neighbour),
    ];
  }

  /** A flip on a line that is about to be read or written. */
  private flipInUse(): Step[] {
    const address = LINE_BYTES * this.accesses.anyLine();
    const fault = this.random.pick(["flip", "read-flip"] as const);
    return [{ fault, address, ...this.someCells() }, this.use(address)];
  }

  /** A flip that is reported must be reported again, though the first read has changed the parity and the tables. */
  private flipReadTwice(): Step[] {
    const address = LINE_BYTES * this.accesses.anyLine();
    const flip: Fault = { fault: "flip", address, bit: this.random.below(DATA_CELLS) };
    return [flip, { read: address }, { read: address }, this.use(address)];
  }

  private powerCut(): Fault[] {
    return [this.cuts.within(50)];
  }

  private cutAtTable(): Fault[] {
    return [this.cuts.atAnyTable()];
  }

  private cutInTransaction(): Fault[] {
    return [this.cuts.inTransaction()];
  }

  /** Breaks a line and writes to it at once, with the power set to fail in the moves that follow. */
  private cutInRecycling(): Step[] {
    const { random } = this;
    if (!this.trial.verifies) return this.powerCut();
    const address = LINE_BYTES * this.accesses.anyLine();
    const damage = random.pick<Fault[]>([[], this.cluster({ address }), [{ fault: "dead-line", address }]]);
    const mostCalls = random.pick([12, 100, Math.max(400, 30 * this.linesPerPage)]);
    return [...damage, this.cuts.within(mostCalls), this.accesses.writeTo(address)];
  }

  /** Writes one line of several pages at once, which share a parity if they are in a group. */
  private cutInGroup(): Step[] {
    const { random, accesses, linesPerPage } = this;
    const { injector, tables, shadow } = this.trial;
    const line = accesses.anyLine();
    const hostPages = Array.from({ length: shadow.lines / linesPerPage }, (_, page) => page);
    const peers = injector.inspect((read) => {
      const homeOf = (page: number): number | undefined => read(page, line % linesPerPage).spots[0]?.page;
      const members = tables.members(homeOf(Math.floor(line / linesPerPage)) ?? 0);
      return members.length === 0 ? [] : hostPages.filter((page) => members.includes(homeOf(page) ?? NONE));
    });
    const pages = peers.length > 1 ? peers : [random.pick(hostPages), random.pick(hostPages)];
    const writes = Array.from({ length: 2 + random.below(8) }, (_, turn) =>
      accesses.writeTo(LINE_BYTES * (pages[turn % pages.length] * linesPerPage + (line % linesPerPage))),
    );
    const { cuts } = this;
    const cut = random.chance(0.7)
      ? cuts.justAfter("journal", 3 * writes.length - 1)
      : cuts.withinWrites(writes.length);
    return [cut, ...writes];
  }

  /** Rewrites a poisoned line. That write must not be acknowledged while the table still has the line as damaged. */
  private cutInMending(): Step[] {
    const line = this.accesses.anyLine();
    return [...this.damagedMove(line), this.cuts.justAfter(INTENT_TABLE, 1), this.accesses.writeTo(LINE_BYTES * line)];
  }

  /** Breaks lines whose writes are in flight, so that they fail only when boot redoes them. */
  private cutBeforeFailure(): Step[] {
    const { random, accesses } = this;
    if (!this.trial.verifies) return this.powerCut();
    const count = 2 + random.below(4);
    const lines = random.chance(0.7)
      ? this.linesOfOnePage(count)
      : Array.from({ length: count }, () => accesses.anyLine());
    const addresses = lines.map((line) => LINE_BYTES * line);
    // Cells that stuck at what they hold would have the new data already, and the redo would succeed.
    const bit = Array.from({ length: 32 }, (_, index) => 16 * index);
    const damage = addresses
      .filter(() => random.chance(0.8))
      .map((address): Fault => ({ fault: "stuck", address, bit, value: random.below(2), from: "next-write" }));
    const writes = addresses.map<Step>((address) => accesses.writeTo(address));
    // The queues are full, so the cut counts from the last write's record. In a group its parity comes first.
    const cut = this.cuts.afterWriteTo("journal", Number(this.hasParity(lines[lines.length - 1])));
    return [...writes.toSpliced(-1, 0, cut), ...damage, { read: LINE_BYTES * accesses.anyLine() }];
  }

  /** Up to `count` lines of the host's that are in one physical page, wherever the leveler has put them. */
  private linesOfOnePage(count: number): number[] {
    const { linesPerPage } = this;
    const { injector, shadow } = this.trial;
    const first = this.accesses.anyLine();
    return injector.inspect((read) => {
      const pageOf = (line: number): number | undefined =>
        read(Math.floor(line / linesPerPage), line % linesPerPage).spots[0]?.page;
      const [page, lines] = [pageOf(first), [first]];
      for (let ahead = 1; ahead < Math.min(shadow.lines, MOST_BUSY_LINES) && lines.length < count; ahead++) {
        const line = (first + ahead) % shadow.lines;
        if (pageOf(line) === page) lines.push(line);
      }
      return lines;
    });
  }

  private hasParity(line: number): boolean {
    const home = this.trial.injector.locate(Math.floor(line / this.linesPerPage), line % this.linesPerPage);
    return home !== undefined && this.trial.tables.record(home.page).state === PageState.parity;
  }

  /** On a large device most lines are idle, so a fault mostly goes where a busy line is now. */
  private anyPlace(): Place {
    const { random, linesPerPage } = this;
    if (this.accesses.isFocused && random.chance(0.7)) {
      const line = this.accesses.anyLine();
      const home = this.trial.injector.locate(Math.floor(line / linesPerPage), line % linesPerPage);
      if (home) return home;
    }
    return { page: random.below(this.pages), line: random.below(linesPerPage) };
  }

  /** Mostly one cell, and now and then two or three in one word. */
  private someCells(): { cells: "data" | "check"; bit: number[] } {
    const cells = this.random.chance(0.15) ? "check" : "data";
    const first = 8 * this.random.below(cells === "check" ? 8 : 64);
    return { cells, bit: [first + 1, first + 4, first + 6].slice(0, this.random.pick([1, 1, 1, 2, 2, 3])) };
  }
}
