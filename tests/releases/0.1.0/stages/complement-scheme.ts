import {
  Cause,
  CELL_WORDS,
  type Cells,
  type Context,
  type Counter,
  countOnes,
  DATA_WORDS,
  defineEvents,
  defineScheme,
  type Line,
  Machine,
  NONE,
  Part,
  type Protection,
  Status,
  t,
  WriteJournal,
} from "chalco/firmware";

// A stuck cell does no harm while it agrees with what is stored. So a word that reads back wrong is stored again as
// its complement, which lets it live with one stuck cell, and often with more. Each word has two check cells, which
// are complemented with it: a flag that says so, and a parity bit that shows a flip.

const Event = defineEvents("write", "redo", "mismatch", "stored", "failed");

/** The check word has the flags in its low half, and the parity bits in its high half. */
const CHECK = DATA_WORDS;

function flagOf(cells: Cells, word: number): number {
  return (cells[CHECK] >>> word) & 1;
}

function checkCellsOf(word: number): number {
  return 0x10001 << word;
}

class ComplementScheme implements Protection {
  /** Redoes a write that a power cut tore, and keeps the line that a failed page could not take. */
  private readonly journal: WriteJournal;
  private readonly written: Cells;
  private readonly seen: Cells;
  private readonly registers: { triesLeft: number };
  private readonly retiredPages: Counter;
  private readonly machine: Machine;

  constructor(
    private readonly context: Context,
    private readonly tries: number,
  ) {
    this.journal = new WriteJournal(context);
    this.written = context.sram.words("complement.written", CELL_WORDS);
    this.seen = context.sram.words("complement.seen", CELL_WORDS);
    this.registers = context.sram.registers("complement", { triesLeft: 0 });
    this.retiredPages = context.monitor.counter("protection.retiredPages");
    this.machine = new Machine(context, {
      name: "complementWrite",
      events: Event,
      maxSteps: tries + 1,
      rows: [
        t("idle", Event.write, "verifying", () => this.begin()),
        t("idle", Event.redo, "verifying", () => this.storePlain()),
        t("verifying", Event.mismatch, "verifying", () => this.storeComplement()),
        t("verifying", Event.stored, "idle", () => this.finish()),
        t("verifying", Event.failed, "idle", () => this.giveUp()),
      ],
    });
  }

  boot(): void {
    if (this.journal.boot()) this.machine.run(Event.redo);
  }

  read(page: number, line: number, into: Line): Status {
    if (this.journal.readHeld(page, line, into)) return Status.ok;
    const { seen } = this;
    const { clock, pcm } = this.context;
    clock.waitUntil(pcm.read(page, line, seen, Cause.pcmRead, clock.now));
    clock.spend(Cause.ecc, 1);
    let odd = 0;
    for (let word = 0; word < DATA_WORDS; word++) {
      into[word] = seen[word] ^ -flagOf(seen, word);
      odd |= (countOnes(seen[word]) + countOnes(seen[CHECK] & checkCellsOf(word))) & 1;
    }
    return odd === 0 ? Status.ok : Status.uncorrectable;
  }

  write(page: number, line: number, from: Line): Status {
    if (this.journal.holds(page)) return Status.pageFailed;
    this.journal.prepare(page, line, from);
    return this.machine.run(Event.write) === Event.stored ? Status.ok : Status.pageFailed;
  }

  failedPage(): number {
    return this.journal.anyHeldPage();
  }

  release(page: number): void {
    this.journal.stageDrop(page);
    this.context.transaction.commit();
  }

  recycledPage(): number {
    return NONE;
  }

  claim(): void {}

  private begin(): number {
    this.journal.begin(false);
    return this.storePlain();
  }

  private storePlain(): number {
    const { written } = this;
    written[CHECK] = 0;
    for (let word = 0; word < DATA_WORDS; word++) {
      written[word] = this.journal.record[word];
      written[CHECK] |= (countOnes(written[word]) & 1) << (16 + word);
    }
    this.registers.triesLeft = this.tries;
    return this.program(Cause.pcmWrite);
  }

  private storeComplement(): number {
    for (let word = 0; word < DATA_WORDS; word++) {
      if (!this.isWrong(word)) continue;
      this.written[word] = ~this.written[word];
      this.written[CHECK] ^= checkCellsOf(word);
    }
    return this.program(Cause.verify);
  }

  private program(cause: Cause): number {
    const { clock, pcm } = this.context;
    const { page, line } = this.journal;
    clock.waitUntil(pcm.program(page, line, this.written, Part.both, cause, clock.now));
    clock.waitUntil(pcm.readBack(page, line, this.seen, clock.now));
    for (let word = 0; word < DATA_WORDS; word++) {
      if (this.isWrong(word)) return --this.registers.triesLeft > 0 ? Event.mismatch : Event.failed;
    }
    return Event.stored;
  }

  private isWrong(word: number): boolean {
    const { written, seen } = this;
    return written[word] !== seen[word] || ((written[CHECK] ^ seen[CHECK]) & checkCellsOf(word)) !== 0;
  }

  private finish(): number {
    this.journal.finish();
    return NONE;
  }

  private giveUp(): number {
    this.journal.hold();
    this.retiredPages.add(1);
    return NONE;
  }
}

export default defineScheme({
  name: "complement",
  settings: { tries: { type: "whole", min: 1, max: 8, default: 3, stress: [1, 2, 3] } },
  detectedFlips: 1,
  checkCells: 32,
  create: (context, { tries }) => new ComplementScheme(context, tries),
});
