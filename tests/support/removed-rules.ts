import { vi } from "vitest";
import { AddressOrder } from "../../emulator/timing/address-order.js";
import { BoardSteps } from "../../emulator/timing/board-steps.js";
import { DeviceSteps } from "../../emulator/timing/device-steps.js";
import { DramChannel } from "../../emulator/timing/devices/dram-channel.js";
import { PlainBank } from "../../emulator/timing/devices/plain-bank.js";
import { PlainChannel } from "../../emulator/timing/devices/plain-channel.js";
import { RowArbiter } from "../../emulator/timing/devices/row-arbiter.js";
import { RowChannel } from "../../emulator/timing/devices/row-channel.js";
import { RunningWrite } from "../../emulator/timing/devices/running-write.js";
import { Gate } from "../../emulator/timing/gate.js";
import { Lanes } from "../../emulator/timing/lanes.js";
import { RequestFlow } from "../../emulator/timing/request-flow.js";
import { Steps } from "../../emulator/timing/step.js";
import { StepGraph } from "../../emulator/timing/step-graph.js";
import { Strand } from "../../emulator/timing/strand.js";
import { Timing } from "../../emulator/timing/timing.js";
import { WriteOrder } from "../../emulator/timing/write-order.js";

/** `change` gets the object, a function that calls the real method, and the arguments. */
function around({ prototype }, method, change) {
  const real = prototype[method];
  vi.spyOn(prototype, method).mockImplementation(function (...args) {
    return change(this, (...others) => real.apply(this, others.length > 0 ? others : args), ...args);
  });
}

function before(owner, method, change) {
  around(owner, method, (self, real, ...args) => {
    change(self, ...args);
    return real();
  });
}

const skip = (owner, method) => around(owner, method, () => {});
const set = (owner, method, fieldsOf) => before(owner, method, (self) => Object.assign(self, fieldsOf(self)));
const withSetting = (owner, method, group, values) =>
  set(owner, method, (self) => ({ [group]: { ...self[group], ...values } }));

function forgetAddresses(...memories) {
  const forgetful = new WeakSet();
  for (const call of ["pcmRead", "pcmWrite", "dramRead", "dramWrite", "save", "load"]) {
    before(DeviceSteps, call, (devices) => memories.map((memory) => forgetful.add(devices[memory])));
  }
  around(AddressOrder, "orderBehind", (order, real) => forgetful.has(order) || real());
}

const forgetReleases = (name) => () =>
  before(BoardSteps, "await", (_, board) => board.name === name && board.releases?.fill(undefined));

const forgetStrandsWrites = () =>
  around(WriteOrder, "add", (_, real, step, { writes }) => {
    real(step, { writes: new Steps() });
    writes.count = 0;
    writes.add(step);
  });

const BARE = { scheme: "none", leveler: "none" };
const ROWS = { "pcm.rowBuffer.enabled": true, "pcm.rowBuffer.size": 64, "pcm.banks": 2 };
const MOVES = { scheme: "none", leveler: "segment-swap", "leveling.segmentSwap.threshold": 10 };
const COLD = { aged: "stress", "repram.agedParity": "cold", "repram.parityBuffer": 1024, "repram.spillCycles": 4000 };
const WORN = { scheme: "fail-stop", leveler: "none", "cells.meanEndurance": 4, "cells.cov": 0.3, sparePages: 32 };
const STOPS = {
  ...BARE,
  "workload.instructionsBetween": 2000,
  "workload.writeShare": 0.3,
  capacity: "64KiB",
  "workload.kind": "uniform",
  "pcm.writePausing": true,
  "pcm.writeCancellation": true,
  "pcm.banks": 1,
};
const CUTS = [20, 50, 80].map((at) => ({ at, fault: "power-cut", afterCycles: 1500 }));

/** What is taken out of the engine, the rule that must then be named, settings that show it, and maybe faults. */
export const REMOVALS = [
  [
    "waiting for what a step follows",
    "dependency",
    COLD,
    () => before(StepGraph, "release", (graph, step) => Object.assign(step, { readyAt: graph.events.now })),
  ],
  ["the order of PCM lines", "pcm-order", BARE, () => forgetAddresses("pcmLines")],
  ["the order of PCM lines, with row buffers", "pcm-order", { ...BARE, ...ROWS }, () => forgetAddresses("pcmLines")],
  ["the order of DRAM words", "dram-order", { leveler: "dsa", aged: "stress" }, () => forgetAddresses("dramWords")],
  ["the order of DRAM pages", "dram-order", COLD, () => forgetAddresses("dramPages")],
  ["the order of the store's lines", "store-order", COLD, () => forgetAddresses("storeLines")],
  ["the order of a strand's writes", "strand-order", COLD, forgetStrandsWrites],
  ["the wait for the journal's record", "journal", { scheme: "secded" }, forgetStrandsWrites],
  ["the order of writes at a cut", "power-cut", { scheme: "secded", "dram.burstNs": 400 }, forgetStrandsWrites, CUTS],
  [
    "a barrier's wait for earlier writes",
    "barrier",
    { ...WORN, leveler: "dsa", "leveling.dsa.threshold": 4 },
    () => skip(StepGraph, "followWritesAfter"),
  ],
  ["later writes' wait for a barrier", "barrier", MOVES, () => set(WriteOrder, "add", () => ({ barrier: undefined }))],
  ["the order of a lane", "lane-order", COLD, () => skip(Lanes, "add")],
  ["a move's wait for its reads", "arrival", MOVES, () => skip(Strand, "lead")],
  ["a retry's wait for the read back", "arrival", WORN, () => skip(Strand, "lead")],
  [
    "the order within a fetch or a spill",
    "arrival",
    COLD,
    () => around(DeviceSteps, "after", ({ flow }, _, { cause }, kind, issue) => flow.branch(kind, cause, issue)),
  ],
  [
    "a read back's wait for its write",
    "read-back",
    { scheme: "secded" },
    () => {
      set(DeviceSteps, "pcmReadBack", ({ flow }) => void Object.assign(flow, { lastIssued: undefined }));
      forgetAddresses("pcmLines");
    },
  ],
  ["the journal's slots", "slot", { scheme: "secded", "logic.journalSlots": 2 }, forgetReleases("journal.slots")],
  ...["repram.mappingCaches", "repram.parityBlocks"].flatMap((cache) => [
    [`the miss slots of ${cache}`, "slot", { ...COLD, "logic.misses": 1 }, forgetReleases(`${cache}.missSlots`)],
    [`the fills of ${cache}`, "fill", COLD, forgetReleases(`${cache}.fills`)],
  ]),
  [
    "the miss slots of the spares' map",
    "slot",
    { ...WORN, "logic.misses": 1, "remapCache.entries": 1 },
    forgetReleases("sparing.map.missSlots"),
  ],
  ["the fills of the spares' map", "fill", { ...WORN, "remapCache.entries": 4 }, forgetReleases("sparing.map.fills")],
  [
    "the fills of the read buffer",
    "fill",
    { aged: "stress", "repram.readBuffer.lines": 64 },
    forgetReleases("readBuffer.fills"),
  ],
  [
    "a release's wait for its strand's writes",
    "release",
    { scheme: "secded" },
    () =>
      around(BoardSteps, "release", ({ flow }, real) => {
        const { writes } = flow.strand;
        const { count } = writes;
        writes.count = 0;
        real();
        writes.count = count;
      }),
  ],
  [
    "forwarding only data that has come",
    "forwarding",
    { ...COLD, aged: "fresh", "pcm.forwarding": true },
    () => around(DeviceSteps, "pcmWrite", (_, real) => Object.assign(real(), { hasData: true })),
  ],
  [
    "taking back the writes that a cut has met",
    "data",
    { scheme: "secded" },
    () => before(Timing, "lose", ({ graph }) => graph.live.map((step) => Object.assign(step, { undo: undefined }))),
    CUTS,
  ],
  [
    "the request slots",
    "request-slots",
    { "logic.requests": 2 },
    () => vi.spyOn(Gate.prototype, "hasSlot", "get").mockReturnValue(true),
  ],
  ["a chore's hold on the logic", "entry", MOVES, () => skip(RequestFlow, "endChore")],
  [
    "the move's buffers",
    "move-buffers",
    { ...MOVES, "logic.moveLines": 2 },
    () => withSetting(RequestFlow, "nextTurn", "settings", { moveLines: 3 }),
  ],
  ...[
    [PlainChannel, {}],
    [RowArbiter, ROWS],
  ].flatMap(([channel, rows]) =>
    ["read", "write"].map((kind) => [
      `the end of the ${kind} queue of a ${channel.name}`,
      `${kind}-queue`,
      { ...BARE, ...rows, "pcm.banks": 2, [`pcm.${kind}Queue`]: 2 },
      () => around(channel, "freePlaces", (_, real, isPosted) => (isPosted === (kind === "write") ? 99 : real())),
    ]),
  ),
  ["the PCM's bus", "pcm-bus", BARE, () => set(PlainChannel, "transfer", () => ({ busFreeAt: 0 }))],
  [
    "the PCM's bus, with row buffers",
    "pcm-bus",
    { ...BARE, ...ROWS },
    () => set(RowChannel, "commandAt", () => ({ busFreeAt: 0 })),
  ],
  [
    "a PCM bank",
    "pcm-bank",
    BARE,
    () =>
      before(PlainChannel, "accept", ({ banks, settings, owner }, { bank }) => {
        banks[bank] = new PlainBank(settings, bank, banks[bank].channel, owner);
      }),
  ],
  ...["closesAt", "readsAt", "writesAt"].map((time) => [
    `a row bank's ${time}`,
    "pcm-bank",
    { ...BARE, ...ROWS, "pcm.rowBuffer.size": 256 },
    () => before(RowChannel, "begin", (_, bank) => Object.assign(bank, { [time]: 0 })),
  ]),
  ["the DRAM's bus", "dram-bus", COLD, () => set(DramChannel, "serve", () => ({ busFreeAt: 0 }))],
  ["the DRAM's banks", "dram-bank", COLD, () => before(DramChannel, "serve", ({ bankFreeAt }) => bankFreeAt.fill(0))],
  ["a cycle of a read", "duration", BARE, () => withSetting(PlainBank, "read", "settings", { readCycles: 149 })],
  ["a cycle of a write", "duration", BARE, () => before(PlainBank, "write", (_, step) => step.programCycles--)],
  [
    "sensing a row again for a read back",
    "duration",
    { scheme: "secded", ...ROWS },
    () => before(RowChannel, "begin", (_, __, step) => Object.assign(step, { senses: false })),
  ],
  ["a cycle of a DRAM burst", "duration", {}, () => withSetting(DramChannel, "serve", "settings", { burstCycles: 14 })],
  ...["save", "load"].map((call) => [
    `a cycle of the store's ${call}`,
    "duration",
    COLD,
    () => around(DeviceSteps, call, (_, real, transfer) => real({ ...transfer, cycles: transfer.cycles - 1 })),
  ]),
  ...[
    ["pausing only at an iteration's end", { "pcm.writeCancellation": false }, { iterations: 1000 }],
    ["cancelling only early", { "pcm.interruptions.cancelBelow": 0.01 }, { cancelBelow: 1 }],
    ["the limit on cancellations", { "pcm.interruptions.cancelLimit": 1 }, { cancelLimit: 99 }],
    ["the limit on reads that go first", { "pcm.interruptions.readLimit": 1 }, { readLimit: 99 }],
  ].map(([what, settings, rules]) => [
    what,
    "interruption",
    { ...STOPS, ...settings },
    () => withSetting(RunningWrite, "begin", "rules", rules),
  ]),
  [
    "a write's not stopping for its own line",
    "interruption",
    { ...STOPS, capacity: 512 },
    () => forgetAddresses("pcmLines"),
  ],
  [
    "posted work's not interrupting",
    "interruption",
    { ...STOPS, ...MOVES, capacity: "4KiB", "leveling.segmentSwap.threshold": 3 },
    () =>
      around(PlainBank, "accept", (_, real, step) => {
        const { isPosted } = step;
        step.isPosted = step.isWrite;
        real();
        step.isPosted = isPosted;
      }),
  ],
];
