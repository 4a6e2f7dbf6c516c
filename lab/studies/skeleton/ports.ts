import type { SettingDeclaration, SettingDeclarations } from "../../../firmware/definition.js";
import { DRAM_TRANSFER_WORDS } from "../../../hal/dram.js";
import { bitsFor } from "../../../hal/shape.js";
import { type ExpectedPort, portGroupsOf } from "../../rig/rtl/contract/ports.js";
import type { Role } from "../../rig/rtl/contract/roles.js";
import { strapPort, strapsOf } from "../../rig/rtl/contract/straps.js";
import type { Survey } from "./survey.js";

/** Room for every device that `stress` draws. */
const LEAST_PAGE_BITS = 16;
const LEAST_LINE_BITS = 10;

/** The delays that the firmware assumes for its logic. RTL takes the cycles that it takes. */
const ASSUMED_DELAY = /[.a-z]Cycles$|\.cycles$/;

/** Straps that are no setting, by the one that they follow from. */
const DERIVED_FROM: Readonly<Record<string, string>> = {
  lineBits: "linesPerPage",
  "repram.filter.bits": "repram.filter.kind",
};

export type Parameters = Record<"PAGE_BITS" | "LINE_BITS", number> & { DRAM_BITS?: number };

export interface SkeletonPort {
  readonly name: string;
  readonly isInput: boolean;
  readonly width: number | keyof Parameters;
  /** For a strap: its setting, and the value that it has now. */
  readonly note?: string;
}

export interface Pinout {
  readonly parameters: Parameters;
  readonly groups: readonly { readonly name: string; readonly ports: readonly SkeletonPort[] }[];
  readonly warnings: string[];
}

/** The settings of a user's stage. */
export interface OwnSettings {
  readonly declared: SettingDeclarations;
  readonly values: Readonly<Record<string, unknown>>;
}

/** The contract's ports for one unit, without the channels that it has no use for. */
export function pinoutOf(role: Role, survey: Survey, own: OwnSettings): Pinout {
  const { claimed, context, channels, mostDramWords } = survey;
  const isUsed: Record<string, boolean> = {
    board: claimed.boards.length > 0,
    dram: claimed.regions.length > 0,
    store: channels.has("store"),
    pcm: channels.has("pcm"),
  };
  const [control, ...others] = portGroupsOf(role, claimed)
    .filter(({ name }) => isUsed[name] ?? true)
    .map(({ name, ports }) => ({ name, ports: ports.map(sized) }));
  const straps = { name: "settings", ports: [...strapsRead(survey), ...ownStraps(own)] };
  const fractions = Object.keys(own.declared).filter((key) => own.declared[key].type === "number");
  return {
    parameters: {
      // A count of pages fits too.
      PAGE_BITS: Math.max(bitsFor(context.geometry.pages + 1), LEAST_PAGE_BITS),
      LINE_BITS: Math.max(bitsFor(context.geometry.linesPerPage), LEAST_LINE_BITS),
      // The length of a longer transfer may depend on the device.
      ...(isUsed.dram && { DRAM_BITS: 32 * (mostDramWords > 1 ? DRAM_TRANSFER_WORDS : 1) }),
    },
    groups: [control, straps, ...others].filter(({ ports }) => ports.length > 0),
    warnings: fractions.map((key) => `the setting ${key} has no port, since it may be a fraction`),
  };
}

function sized({ name, isInput, bits, mayBeShorter }: ExpectedPort): SkeletonPort {
  if (typeof bits === "string") return { name, isInput, width: bits === "page" ? "PAGE_BITS" : "LINE_BITS" };
  return { name, isInput, width: mayBeShorter ? "DRAM_BITS" : bits };
}

function strapsRead({ context, settings }: Survey): SkeletonPort[] {
  const straps = [...strapsOf(context, undefined)].filter(([, { setting, value }]) => {
    const read = DERIVED_FROM[setting] ?? setting.replace(/\.is\..*/, "");
    return settings.has(read) && !ASSUMED_DELAY.test(setting) && Number.isInteger(value);
  });
  return straps.map(([name, { setting, value, isFlag }]) => {
    const isPageCount = setting === "pages" || setting.startsWith("layout.");
    const bits = isFlag ? 1 : setting === "lineBits" ? 5 : 32;
    return { name, isInput: true, width: isPageCount ? "PAGE_BITS" : bits, note: `now ${value}` };
  });
}

function ownStraps({ declared, values }: OwnSettings): SkeletonPort[] {
  const portsOf = (key: string, setting: SettingDeclaration): SkeletonPort[] => {
    const strap = (path: readonly string[], width: number, value: unknown): SkeletonPort => ({
      name: strapPort(["stage", key, ...path]),
      isInput: true,
      width,
      note: `now ${Number(value)}`,
    });
    if (setting.type === "number") return [];
    if (setting.type === "flag") return [strap([], 1, values[key])];
    if (setting.type === "choice") return setting.choices.map((each) => strap(["is", each], 1, values[key] === each));
    return [strap([], Math.min(bitsFor(setting.max + 1), 32), values[key])];
  };
  return Object.entries(declared).flatMap(([key, setting]) => portsOf(key, setting));
}
