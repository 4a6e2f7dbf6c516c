import type { Claim } from "../../../emulator/claims.js";
import type { Emulator } from "../../../emulator/emulator.js";
import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import type { Context } from "../../../firmware/runtime/context.js";
import { LINE_WORDS } from "../../../firmware/stage.js";
import { DATA_WORDS } from "../../../hal/geometry.js";
import { isSection } from "../../config/layers.js";
import type { Config } from "../../config/schema.js";
import { Rig } from "../../rig/rig.js";
import { Claimed } from "../../rig/rtl/claimed.js";
import type { Send } from "../../rig/rtl/contract/channel.js";
import type { Replace, Role } from "../../rig/rtl/contract/roles.js";
import { serveDevice, standInDevices } from "../../rig/rtl/devices.js";

// A stage declares its memory, but not the settings that it reads or the devices that it calls. A trial shows those.

const TRIAL = { writes: 6000, pages: 16, meanEndurance: 150 };

/** What a unit of the firmware claims at a boot. */
interface Boot {
  readonly context: Context;
  readonly claimed: Claimed;
  readonly memories: Record<"sram" | "constants" | "dram", readonly Claim[]>;
}

/** What it was seen to use. */
interface Uses {
  /** With dots, as the straps name them. */
  readonly settings: Set<string>;
  /** The devices' channels, by prefix. */
  readonly channels: Set<string>;
  mostDramWords: number;
}

export type Survey = Boot & Uses;

export function surveyOf(config: Config, role: Role): Survey {
  const uses: Uses = { settings: new Set(), channels: new Set(), mostDramWords: 0 };
  const boots: Boot[] = [];
  const watching =
    (emulator: Emulator): Replace<unknown, unknown> =>
    (context, below, create) => {
      const { sram, dram } = emulator;
      const claimed = new Claimed();
      const lists = [sram.claims.list, sram.constantClaims.list, dram.claims.list];
      const before = lists.map(({ length }) => length);
      const unit = create(noting(uses, claimed.watch(context), claimed), below);
      const [blocks, constants, tables] = lists.map((list, index) => list.slice(before[index]));
      boots.push({ context, claimed, memories: { sram: blocks, constants, dram: tables } });
      return unit;
    };
  const boot = (settings: Config): Rig =>
    new Rig(settings, {
      untimed: true,
      rtl: { install: (stages, emulator) => role.install(stages, watching(emulator)) },
    });

  boot({ ...config, aged: "fresh" });
  // Cells that soon die and a parity buffer that is soon full bring out the rare paths.
  const cells = { ...config.cells, meanEndurance: TRIAL.meanEndurance };
  const repram = { ...config.repram, parityBuffer: config.pcm.pageSize };
  exercise(boot({ ...config, aged: "fresh", cells, repram }));
  return { ...boots[0], ...uses };
}

function exercise(rig: Rig): void {
  const random = new Random(streamKey(rig.config.seed, Purpose.workload));
  const pages = Math.min(TRIAL.pages, rig.controller.context.settings.layout.hostPages);
  const [from, into] = [new Int32Array(LINE_WORDS), new Int32Array(LINE_WORDS)];
  for (let write = 0; write < TRIAL.writes; write++) {
    for (let word = 0; word < DATA_WORDS; word++) from[word] = random.word();
    rig.write(random.below(pages), 0, from, 0);
    rig.read(random.below(pages), 0, into, 0);
  }
  rig.powerCycle();
}

/** The same context, but that what is used of it is noted. */
function noting(uses: Uses, context: Context, claimed: Claimed): Context {
  const sendOn =
    (port: string): Send =>
    (operation, fields, issue = context.clock.now) => {
      uses.channels.add(port);
      uses.mostDramWords = Math.max(uses.mostDramWords, (fields.words as number | undefined) ?? 0);
      return serveDevice(context, claimed, { port, operation, fields }, issue);
    };
  return {
    ...context,
    ...standInDevices(context.dram, claimed, sendOn),
    geometry: notingReads(context.geometry, uses.settings),
    settings: notingReads(context.settings, uses.settings),
  };
}

function notingReads<Section extends object>(section: Section, read: Set<string>, prefix = ""): Section {
  const copy = {} as Section;
  for (const [key, value] of Object.entries(section)) {
    const inner = isSection(value) ? notingReads(value, read, `${prefix}${key}.`) : undefined;
    const get = (): unknown => {
      if (!inner) read.add(prefix + key);
      return inner ?? value;
    };
    Object.defineProperty(copy, key, { get, enumerable: true });
  }
  return copy;
}
