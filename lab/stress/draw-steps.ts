import { DATA_CELLS } from "../../emulator/cells/wear.js";
import type { Random } from "../../emulator/random.js";
import { markedBits } from "../../firmware/protection/repram/fault-vector.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import { geometryOf, layoutOf } from "../config/derive.js";
import type { Fault, ScriptedAccess } from "../faults/scenario.js";
import { promisedFlipsOf } from "../promised-flips.js";
import type { Step, Trial } from "./trial.js";

/** Draws a run's accesses: some spread evenly, and the others on a few hot lines. */
export class AccessDrawer {
  private readonly writeShare: number;
  private readonly hotShare: number;
  private readonly hotLines: number[];
  private lastData = 0;

  constructor(
    private readonly lines: number,
    private readonly random: Random,
  ) {
    this.writeShare = 0.3 + 0.4 * random.fraction();
    this.hotShare = random.pick([0, 0, 0.1, 0.3]);
    this.hotLines = Array.from({ length: 2 + random.below(6) }, () => random.below(lines));
  }

  next(): ScriptedAccess {
    const { random } = this;
    const address = LINE_BYTES * (random.chance(this.hotShare) ? random.pick(this.hotLines) : random.below(this.lines));
    return random.chance(this.writeShare) ? this.writeTo(address) : { read: address };
  }

  writeTo(address: number): ScriptedAccess {
    return { write: address, data: ++this.lastData };
  }
}

type Place = { page: number; line: number };

/** Draws a run's faults. It looks at the device as it is, to aim them where they hurt. */
export class FaultDrawer {
  /** The chance of a fault before each access. */
  readonly rate: number;

  private readonly kinds: (() => Step[])[];
  private readonly pages: number;
  private readonly linesPerPage: number;

  constructor(
    private readonly trial: Trial,
    private readonly accesses: AccessDrawer,
    private readonly random: Random,
  ) {
    ({ pages: this.pages, linesPerPage: this.linesPerPage } = geometryOf(trial.config));
    const lasting = [
      this.stuckCell,
      this.stuckCell,
      this.cluster,
      this.sameByte,
      this.deadArea,
      this.brokenTarget,
      this.failedWrite,
    ];
    const passing = [this.flip, this.flip, this.vectorFlip, this.readFlip, this.suddenStuckCell];
    const cuts = [this.powerCut, this.cutInRecycling];
    // A run with every kind at once would seldom go deep into any, and transient flips blunt the checks.
    this.kinds = [
      ...lasting.filter(() => random.chance(trial.verifies ? 0.6 : 0.05)),
      ...(random.chance(0.35) ? passing : []),
      // Flips at rest alone blunt little, and a promise about them must be tried often.
      ...(promisedFlipsOf(trial.config)?.detected && random.chance(0.5) ? [this.flip, this.flip, this.flip] : []),
      ...cuts.filter(() => random.chance(0.8)),
      this.powerCut,
    ];
    this.rate = random.pick([0.0005, 0.001, 0.002, 0.005]);
  }

  next(): Step[] {
    return this.random.pick(this.kinds).call(this);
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

  /** Kills the byte that a neighbour's faulty byte is rebuilt from. */
  private sameByte(): Fault[] {
    const mark = this.findMark();
    if (!mark) return this.cluster();
    const bit = [0, 2, 5].map((offset) => 8 * mark.byte + offset);
    return [{ fault: "stuck", page: this.random.pick(mark.peers), line: mark.line, bit }];
  }

  /** Clears a mark, or gives a neighbour the same one. */
  private vectorFlip(): Fault[] {
    const mark = this.findMark();
    if (!mark) return this.flip();
    const page = this.random.pick([mark.page, ...mark.peers]);
    return [{ fault: "flip", page, line: mark.line, cells: "check", bit: mark.byte }];
  }

  /** A marked byte in some group, if a few tries find one. */
  private findMark(): (Place & { byte: number; peers: number[] }) | undefined {
    const { tables } = this.trial;
    for (let tries = 0; tries < 20; tries++) {
      const { page, line } = this.anyPlace();
      const peers = tables.members(page).filter((member) => member !== page);
      const cells = tables.cells(page, line);
      const marked = [...Array(LINE_BYTES).keys()].filter((byte) => markedBits(cells, byte >> 2) & (1 << (8 * byte)));
      if (peers.length > 0 && marked.length > 0) return { page, line, byte: this.random.pick(marked), peers };
    }
    return undefined;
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

  private powerCut(mostCalls = 50): Fault[] {
    const { random } = this;
    const recoveryCuts = Array.from({ length: random.pick([0, 0, 1, 2]) }, () =>
      random.below(random.pick([40, 200, 600])),
    );
    const tear = random.chance(0.6) ? 1 + random.below(1000) : 0;
    return [
      {
        fault: "power-cut",
        afterCalls: random.below(mostCalls),
        tear,
        ...(recoveryCuts.length > 0 && { recoveryCuts }),
      },
    ];
  }

  /** Breaks a line and writes to it at once, with the power set to fail in the moves that follow. */
  private cutInRecycling(): Step[] {
    if (!this.trial.verifies) return this.powerCut();
    const address = LINE_BYTES * this.random.below(this.trial.shadow.lines);
    const damage = this.random.chance(0.5) ? this.cluster({ address }) : [];
    return [...damage, ...this.powerCut(this.random.pick([12, 100, 400])), this.accesses.writeTo(address)];
  }

  private anyPlace(): Place {
    return { page: this.random.below(this.pages), line: this.random.below(this.linesPerPage) };
  }

  /** Mostly one cell, and now and then two or three in one word. */
  private someCells(): { cells: "data" | "check"; bit: number[] } {
    const cells = this.random.chance(0.15) ? "check" : "data";
    const first = 8 * this.random.below(cells === "check" ? 8 : 64);
    return { cells, bit: [first + 1, first + 4, first + 6].slice(0, this.random.pick([1, 1, 1, 2, 2, 3])) };
  }
}
