import { MiB } from "../../base/units.js";
import type { HostStatus } from "../../rig/host-status.js";

// The format of docs/protocol.md. Other programs speak it, so a change to it needs a new version.

export const PROTOCOL_NAME = "chalco";
export const PROTOCOL_VERSION = 1;
export const GREETING_BYTES = 8;
export const MOST_LENGTH = MiB;

export const Command = { read: 1, write: 2, advance: 3, peek: 4, poke: 5, inject: 6, cut: 7, finish: 8 } as const;
export const Answer = { facts: 16, completed: 17, result: 18, refused: 19, ready: 20, failed: 21 } as const;

export const Flag = { hasData: 1, hasMask: 2, wantsData: 4 } as const;

/** A record's header, by the offset of each field. */
export const At = { kind: 0, flags: 1, status: 2, reserved: 3, length: 4, id: 8, cycle: 16, address: 24 } as const;
export const HEADER_BYTES = 32;

export const STATUS_CODES: Readonly<Record<HostStatus, number>> = { ok: 0, "read-only": 1, uncorrectable: 2 };

/** A record of the host's. */
export interface Received {
  readonly kind: number;
  readonly wantsData: boolean;
  readonly length: number;
  readonly id: number;
  readonly cycle: number;
  readonly address: number;
  /** These two lie in the inbox, and last only until the next record is taken. */
  readonly data: Uint8Array | undefined;
  readonly mask: Uint8Array | undefined;
}

const WORD = 2 ** 32;

/** Past 2^53 it is no longer exact, and so fails any later check for a whole number. */
export function getWide(view: DataView, at: number): number {
  return view.getUint32(at, true) + WORD * view.getUint32(at + 4, true);
}

/** All ones stand for never. */
export function getCycle(view: DataView, at: number): number {
  return view.getInt32(at, true) === -1 && view.getInt32(at + 4, true) === -1 ? Infinity : getWide(view, at);
}

export function setWide(view: DataView, at: number, value: number): void {
  const fits = value < WORD * WORD;
  view.setUint32(at, fits ? value >>> 0 : -1, true);
  view.setUint32(at + 4, fits ? value / WORD : -1, true);
}
