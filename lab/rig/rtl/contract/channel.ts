import type { Cycle } from "../../../../hal/clock.js";

// The words in which the firmware's calls and a design's transfers are compared. docs/rtl-ports.md is the contract.

/** A number of up to 32 bits, unsigned, or the words of something wider. */
export type Value = number | Int32Array;
export type Fields = Record<string, Value>;

export interface Field {
  /** What a skeleton declares. A design may give a number any width up to 32 that its values fit in. */
  readonly bits: number | "page" | "line";
  /** Wide data whose port may have any whole number of words, up to `bits`. */
  readonly mayBeShorter?: boolean;
  /** A design may leave the port out. As an output it then counts as 0. */
  readonly isOptional?: boolean;
  /** The names of its values, from 0. */
  readonly names?: readonly (string | undefined)[];
}

export interface Operation {
  readonly name: string;
  readonly sends: readonly string[];
  /** Absent if no response comes. */
  readonly gets?: readonly string[];
}

/** Requests that go one way, and responses that come back in their order. Each has a valid/ready handshake. */
export interface Channel {
  /** An operation's place here is its number on the `op` port. */
  readonly operations: readonly Operation[];
  readonly request: Readonly<Record<string, Field>>;
  readonly response: Readonly<Record<string, Field>>;
  /** What the side that answers shows at all times, with no handshake. */
  readonly levels?: Readonly<Record<string, Field>>;
  /** Drops from a request what its other fields say is not used, and throws a `BadRequest` if they make no sense. */
  tidy?(fields: Fields): void;
}

export class BadRequest extends Error {}

export interface Call {
  /** The prefix of the channel's ports. */
  readonly port: string;
  readonly operation: Operation;
  readonly fields: Fields;
}

export interface Reply {
  readonly fields: Fields;
  /** When it arrives, if that is not as soon as the call has returned. */
  readonly cycle?: Cycle;
}

/** Makes a call of one channel, wherever that leads. */
export type Send = (operation: Operation, fields: Fields, issue?: Cycle) => Reply;

/** An interface of the firmware's as a channel, in both directions. */
export interface Adapter<Part> {
  readonly channel: Channel;
  /** Makes a call on the real thing. */
  serve(part: Part, operation: Operation, fields: Fields): Fields;
  /** Comes before `serve`, for any operation that is timed as a device's is: issued at one cycle, to end at another. */
  post?(part: Part, operation: Operation, fields: Fields, issue: Cycle): Reply | undefined;
  levelsOf?(part: Part): Fields;
  /** Something with that interface, whose calls go to `send`. */
  standIn(send: Send, levels: () => Fields): Part;
}

export const FLAG: Field = { bits: 1 };
export const PAGE: Field = { bits: "page" };
export const LINE: Field = { bits: "line" };

/** Gives each operation its key for a name. */
export function defineOperations<Name extends string>(
  operations: Record<Name, Omit<Operation, "name">>,
): Record<Name, Operation> {
  const entries = Object.entries<Omit<Operation, "name">>(operations);
  const named = entries.map(([name, { sends, gets }]) => [name, { name, sends, gets }]);
  return Object.fromEntries(named);
}

export function isSameValue(one: Value, other: Value): boolean {
  if (typeof one === "number" || typeof other === "number") return one === other;
  if (one.length !== other.length) return false;
  for (let word = 0; word < one.length; word++) if (one[word] !== other[word]) return false;
  return true;
}
