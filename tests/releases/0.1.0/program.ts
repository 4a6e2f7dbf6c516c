// A user's program. It names every export of the three entry points, and prints what must never change.
import {
  type Config, createSystem, type Fault, type HostStatus, InputError, type ReadResult, type Scenario, type Settings,
  type System, type SystemOptions, type WriteResult,
} from "chalco";
import { type ConformanceCheck, conformanceChecks } from "chalco/conformance";
import {
  AssociativeTable, type BackingStorePort, bitsFor, Cause, CELL_WORDS, type Cells, type Clock, type Context, copyWords,
  type Counter, countOnes, type Cycle, DATA_WORDS, defineEvents, defineLeveler, defineScheme, defineSparing,
  DRAM_TRANSFER_WORDS, type DramPort, DramTable, FrameLines, type Geometry, type Hal, type Leveler, type Line, LINE_BYTES,
  LINE_WORDS, Machine, type MachineDeclaration, mix, type Monitor, type MoveKind, NONE, Part, type PcmPort, POISON_WORD,
  type Protection, type Region, RemapTable, rest, type SettingDeclaration, type Shape, type Sparing, type SramArena,
  type StageDefinition, Status, t, WriteJournal,
} from "chalco/firmware";
import shifter from "./stages/shifter.js";

const show = (what: string, ...values: unknown[]) => console.log(what, JSON.stringify(values));

function useSystem(): void {
  const settings: Settings = { capacity: "256KiB", scheme: "secded", leveler: "none", cells: { meanEndurance: 50 } };
  const scenario: Scenario = { version: 1, faults: [{ at: 3, fault: "power-cut", afterCalls: 0 }] };
  const options: SystemOptions = { scenario };
  const system: System = createSystem(settings, options);
  const config: Config = system.config;
  const capacity: number = config.capacity;
  show("config", capacity, config.cells.meanEndurance, config.pcm.pageSize);

  const written: WriteResult = system.write(61, Uint8Array.of(1, 2, 3, 4, 5));
  system.powerCycle();
  const read: ReadResult = system.read(60, 7);
  show("write and read", written.status, read.status, [...read.data], written.cycles > read.cycles);
  show("unwritten", [...system.read(8192, 2).data]);
  show("cut", system.write(4096, Uint8Array.of(1)).status);

  const fault: Fault = { fault: "flip", address: 64, bit: [1, 4] };
  system.inject(fault);
  show("damaged", system.read(64, 1).status);

  let status: HostStatus | "power-cut" = "ok";
  for (let turn = 0; status === "ok"; turn++) {
    status = system.write(0, Uint8Array.from({ length: LINE_BYTES }, (_, at) => mix(LINE_BYTES * turn + at))).status;
  }
  show("worn out", status, system.read(0, 64).status);

  const text = "version: 1\nfaults: [{ fault: power-cut }]";
  show("scenario as text", createSystem(settings, { scenario: text }).write(0, new Uint8Array(64)).status);
  try {
    system.read(capacity, 1);
  } catch (error) {
    show("past the end", error instanceof InputError, new InputError("mine").message);
  }
}

function useHal(hal: Hal): () => void {
  const clock: Clock = hal.clock;
  const dram: DramPort = hal.dram;
  const store: BackingStorePort = hal.store;
  const sram: SramArena = hal.sram;
  const monitor: Monitor = hal.monitor;
  const geometry: Geometry = hal.geometry;
  const shape: Shape = { entries: DRAM_TRANSFER_WORDS, fields: { value: 32 } };
  const region: Region = dram.claim("mine.region", geometry.linesPerPage * DATA_WORDS * 2, shape);
  const words = sram.words("mine.words", DRAM_TRANSFER_WORDS, shape);
  const sizes = [sram.halfWords("mine.halves", 2).byteLength, sram.bytes("mine.bytes", 4).byteLength];
  const registers = sram.registers("mine", { value: 7 });
  const counters: Counter[] = [monitor.counter("mine.all"), monitor.hostCounter("mine.host")];
  const log = monitor.transitionLog("mine.log", 1);
  monitor.declareLoop("mine.loop", 2);
  return () => {
    const outer = clock.beginChore(Cause.leveling);
    words[0] = registers.value;
    dram.write(region, 0, words, 1, Cause.leveling, clock.now);
    clock.waitUntil(store.save(0, region, 0, Cause.paritySpill, clock.now));
    words[0] = 0;
    dram.write(region, 0, words, 1, Cause.leveling, clock.now);
    clock.waitUntil(store.load(0, region, 0, Cause.paritySpill, clock.now));
    const done: Cycle = dram.read(region, 0, words, 1, Cause.leveling, clock.now);
    clock.waitUntil(done);
    clock.spend(Cause.leveling, 1);
    clock.endChore(outer);
    for (const counter of counters) counter.add(1);
    log.took(0);
    if (words[0] === 0) monitor.halt("the backing store lost a block");
    show("hal", words[0], sizes, geometry.pages > 0, geometry.linesPerPage);
  };
}

function useTables(context: Context): () => void {
  const table = new DramTable(context, "mine.table", 4, Cause.leveling);
  const remap = new RemapTable(context, "mine.remap", 8, 8, Cause.leveling);
  const tags = new AssociativeTable(context, "mine.tags", 2, 100);
  const words = context.sram.words("mine.loaded", 4);
  return () => {
    remap.boot();
    table.set(0, 5);
    context.transaction.stage(table, 1, 6);
    remap.stage(2, 7);
    remap.stage(7, 2);
    context.transaction.commit();
    table.load(0, words, 2);
    table.store(2, words, 2);
    show("tables", table.get(3), typeof table.region, remap.get(1), remap.get(2), remap.indexOf(2));

    for (const key of [10, 20]) tags.assign(tags.oldest, key);
    tags.touch(tags.find(10));
    const keys = [tags.keyAt(tags.oldest), tags.keyAt(tags.nextOldest(tags.oldest))];
    tags.free(tags.find(20));
    show("tags", keys, tags.used, tags.slots, tags.find(20) === NONE);
  };
}

const span: SettingDeclaration = { type: "size", min: 64, max: 4096, default: 64 };

const leveler = defineLeveler({
  name: "my-leveler",
  sramBudgetBytes: 65_536,
  settings: {
    span,
    count: { type: "whole", min: 1, max: 9, default: 1, stress: [1, 2] },
    ways: { type: "powerOfTwo", min: 1, max: 8, default: 2 },
    share: { type: "number", min: 0, max: 1, default: 0.5 },
    mode: { type: "choice", choices: ["slow", "fast"], default: "slow" },
    loud: { type: "flag", default: false },
  },
  check: ({ count }, { hostLines }) => (count > hostLines ? "too many" : undefined),
  extraLines: (_, { linesPerPage }) => linesPerPage,
  create(context, frames, settings): Leveler {
    const { layout, seed, hostYieldsFrames } = context.settings;
    const lines = new FrameLines(context, frames);
    const copies: MoveKind = lines.moveKind("copy");
    const parts = [useHal(context), useTables(context)];
    const Event = defineEvents("due", "copied");
    const copy = () => {
      show("copy", lines.copy(0, lines.numberOf(layout.hostPages, 0), 1, copies), machine.state);
      copies.moves.add(1);
      return Event.copied;
    };
    const declaration: MachineDeclaration = {
      name: "myMover",
      events: Event,
      maxSteps: 2,
      rows: [t("idle", Event.due, "copying", copy), t("copying", Event.copied, "idle", rest)],
    };
    const machine: Machine = new Machine(context, declaration);
    show("leveler", Object.entries(settings).sort(), layout.hostPages, layout.frames, layout.sparePages, layout.reservePages);
    show("context", typeof seed, hostYieldsFrames, context.machines.includes(machine));
    return {
      boot() {},
      read: (page, line, into) => lines.read(lines.numberOf(page, line), into),
      write(page, line, from, continues) {
        for (const use of parts) use();
        lines.runChore(machine, Event.due);
        show("machine", machine.state, machine.stateNames, machine.declaration.name, continues);
        return lines.write(lines.numberOf(page, line), from);
      },
    };
  },
});

const sparing = defineSparing({
  name: "my-sparing",
  create: (_, protection): Sparing => ({
    isReadOnly: false,
    boot() {},
    read: (page, line, into) => protection.read(page, line, into),
    write: (page, line, from) => (protection.write(page, line, from) === Status.ok ? Status.ok : Status.readOnly),
  }),
});

const scheme = defineScheme({
  name: "my-scheme",
  verifies: false,
  detectedFlips: 0,
  checkCells: 0,
  create(context): Protection {
    const pcm: PcmPort = context.pcm;
    const { clock } = context;
    const journal = new WriteJournal(context);
    const cells: Cells = context.sram.words("mine.cells", CELL_WORDS);
    const store = (): void => {
      copyWords(journal.record, 0, cells, 0, DATA_WORDS);
      clock.waitUntil(pcm.program(journal.page, journal.line, cells, Part.data, Cause.pcmWrite, clock.now));
      clock.waitUntil(pcm.readBack(journal.page, journal.line, cells, clock.now));
      if (cells[0] === journal.record[0]) journal.finish();
      else journal.hold();
    };
    return {
      boot() {
        if (journal.boot()) store();
      },
      read(page: number, line: number, into: Line): Status {
        if (journal.readHeld(page, line, into)) return Status.ok;
        clock.waitUntil(pcm.read(page, line, cells, Cause.pcmRead, clock.now));
        copyWords(cells, 0, into, 0, DATA_WORDS);
        into[POISON_WORD] = 0;
        return Status.ok;
      },
      write(page: number, line: number, from: Line): Status {
        journal.prepare(page, line, from);
        journal.begin(false);
        store();
        show("journal", journal.pageHeldIn(0), journal.parity.length);
        return journal.holds(page) ? Status.pageFailed : Status.ok;
      },
      failedPage: () => journal.anyHeldPage(),
      release(page) {
        journal.stageDrop(page);
        context.transaction.commit();
      },
      recycledPage: () => NONE,
      claim() {},
    };
  },
});

function useOwnStages(): void {
  const stages: StageDefinition[] = [leveler, sparing, scheme];
  show("stages", stages.map(({ kind, name }) => `${kind} ${name}`));
  const system = createSystem({ capacity: "64KiB", stages: { "my-leveler": { span: "1KiB", mode: "fast" } } }, { stages });
  show("own stages", system.write(128, Uint8Array.of(9)).status, [...system.read(128, 2).data]);
}

function useConstants(): void {
  show("sizes", LINE_BYTES, DATA_WORDS, CELL_WORDS, LINE_WORDS, POISON_WORD, DRAM_TRANSFER_WORDS, NONE);
  show("bits", bitsFor(1000), mix(1), countOnes(-2));
  show("statuses", Status.ok, Status.readOnly, Status.uncorrectable, Status.pageWanted, Status.pageFailed, Status.frameLost);
  const parts: Part[] = [Part.data, Part.check, Part.both, Part.rawData];
  const causes: Cause[] = [
    Cause.queue, Cause.pcmRead, Cause.pcmWrite, Cause.verify, Cause.journal, Cause.ecc, Cause.bloom, Cause.mappingCache,
    Cause.mappingMiss, Cause.readBuffer, Cause.groupRead, Cause.reconstruct, Cause.oldData, Cause.parity, Cause.mirrorWrite,
    Cause.paritySpill, Cause.recycling, Cause.sparing, Cause.leveling, Cause.boot, Cause.paging,
  ];
  show("distinct parts and causes", new Set(parts).size, new Set(causes).size);
}

function useConformance(): void {
  const checks: ConformanceCheck[] = conformanceChecks(shifter, { scheme: "secded" });
  const check = checks.find(({ name }) => name === "keeps it through power cuts");
  check?.run();
  show("conformance", check?.name);
}

useConstants();
useSystem();
useOwnStages();
useConformance();
