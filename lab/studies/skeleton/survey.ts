import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import type { Context } from "../../../firmware/runtime/context.js";
import { LINE_WORDS } from "../../../firmware/stage.js";
import { DATA_WORDS } from "../../../hal/geometry.js";
import { isSection } from "../../config/layers.js";
import type { Config } from "../../config/schema.js";
import type { Rig } from "../../rig/rig.js";
import type { Claimed } from "../../rig/rtl/claimed.js";
import type { Send } from "../../rig/rtl/contract/channel.js";
import type { Role } from "../../rig/rtl/contract/roles.js";
import { serveDevice, standInDevices } from "../../rig/rtl/devices.js";
import { claimsOf, type UnitClaims } from "../../rig/rtl/unit-claims.js";

// A stage declares its memory, but not the settings that it reads or the devices that it calls. A trial shows those.

const TRIAL = { writes: 6000, pages: 16, meanEndurance: 150 };

/** What a unit of the firmware was seen to use. */
interface Uses {
  /** With dots, as the straps name them. */
  readonly settings: Set<string>;
  /** The devices' channels, by prefix. */
  readonly channels: Set<string>;
  mostDramWords: number;
}

export type Survey = UnitClaims & Uses;

export function surveyOf(config: Config, role: Role): Survey {
  const uses: Uses = { settings: new Set(), channels: new Set(), mostDramWords: 0 };
  const tap = (context: Context, claimed: Claimed): Context => noting(uses, context, claimed);
  const { rig, ...claims } = claimsOf(config, role, tap);
  // Cells that soon die and a parity buffer that is soon full bring out the rare paths.
  const cells = { ...config.cells, meanEndurance: TRIAL.meanEndurance };
  const repram = { ...config.repram, parityBuffer: config.pcm.pageSize };
  exercise(claimsOf({ ...config, cells, repram }, role, tap).rig);
  return { ...claims, ...uses };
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
