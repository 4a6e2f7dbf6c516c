import { StageHalted } from "../stages/guard.js";
import type { Call, Channel, Field, Fields, Value } from "./contract/channel.js";
import type { RtlReport } from "./tally.js";

/** Where a design first went wrong, in words. The fields are described in docs/rtl.md. */
export interface Difference {
  message: string;
  /** The host's access, and the call of the design that it led to. */
  host: string;
  request: string;
  /** The number of the call's operation at which it went wrong, from 1. The answer is the last. */
  operation: number;
  /** Since the last power-on, which is the waveform's time in nanoseconds. */
  cycle: number;
  /** The operations of that call. The design's end with the one that is wrong. Only lock step has the firmware's. */
  firmware?: string[];
  rtl: string[];
  /** How many come before the lists, which keep only so many. */
  omitted: number;
}

/** The design has broken its contract, or differs from the firmware. */
export class RtlFault extends StageHalted {
  constructor(
    label: string,
    readonly difference: Difference,
    /** Of the calls before. */
    readonly report: RtlReport,
    /** Gives a value change dump of the cycles around it. */
    readonly waveform: () => string,
  ) {
    super(`${label}, in ${difference.host}: ${difference.message}`);
  }
}

/** One line of a side's operations: a request, or the answer. */
export interface Entry {
  /** Absent for the answer. */
  readonly call: Call | undefined;
  readonly fields: Fields;
  readonly isChore: boolean;
  /** Whether the request is in a loop whose turns overlap, and the first of its turn. */
  readonly isOverlapped?: boolean;
  readonly startsTurn?: boolean;
}

/** Puts transfers into words. */
export class Wording {
  constructor(private readonly channels: Readonly<Record<string, Channel>>) {}

  /** `served` is the call that an answer belongs to. */
  entry({ call, fields, isChore }: Entry, served: Call): string {
    if (!call) return this.listed("answer", served.operation.gets ?? [], fields, this.channels.up.response);
    const title = `${call.port === "up" ? "" : `${call.port} `}${call.operation.name}${isChore ? " (chore)" : ""}`;
    const names = call.operation.sends.filter((name) => !name.endsWith("lane") || (name === "lane" && fields.has_lane));
    return this.listed(title, names, fields, this.channels[call.port].request);
  }

  /** Says how one field differs. */
  field(call: Call | undefined, name: string, rtl: Value, firmware: Value): string {
    const port = call ? `${call.port}_${name}` : `up_rsp_${name}`;
    if (typeof rtl === "number" || typeof firmware === "number") {
      const field = (call ? this.channels[call.port].request : this.channels.up.response)[name];
      return `${port} is ${show(rtl, field)}, and the firmware's is ${show(firmware, field)}`;
    }
    const word = rtl.findIndex((value, index) => value !== firmware[index]);
    return `${port}[${32 * word + 31}:${32 * word}] is ${hex(rtl[word])}, and the firmware's is ${hex(firmware[word])}`;
  }

  private listed(title: string, names: readonly string[], fields: Fields, known: Channel["request"]): string {
    const parts = names.map((name) => `${name} ${show(fields[name], known[name])}`);
    return [title, parts.join(", ")].filter(Boolean).join(" ");
  }
}

/** Wide data is cut to its last words and its first, as Verilog would order them. */
function show(value: Value, field: Field | undefined): string {
  if (typeof value === "number") return field?.names?.[value] ?? String(value);
  const words = Array.from(value, hex).reverse();
  return words.length > 2 ? `${words[0]}..${words.at(-1)}` : words.join("_");
}

function hex(word: number): string {
  return (word >>> 0).toString(16).padStart(8, "0");
}
