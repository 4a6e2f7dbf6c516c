import type { Status } from "../../../hal/status.js";
import type { Context } from "../../runtime/context.js";
import { GroupReader, type GroupServices } from "./group-reader.js";
import type { SecondLevel } from "./levels.js";
import { type MissService, PageLookup } from "./page-lookup.js";
import type { PageRecord } from "./page-record.js";

export interface Lookup {
  /** Starts with no page known to be faulty. */
  boot(): void;

  /** The result is good until the next call. */
  find(page: number): PageRecord;

  /** For each page that boot finds not to be healthy. */
  noteFaulty(page: number): void;

  /** For a page that gets a new record. */
  noteChange(page: number): void;
}

export interface GroupReads {
  /** After `readForUpdate`: the group's parity for the line. */
  readonly parity: Int32Array;

  read(group: PageRecord, page: number, line: number, into: Int32Array): Status;

  /** Reads the old data and the old parity, for a write to a parity group. */
  readForUpdate(group: PageRecord, page: number, line: number, into: Int32Array): Status;
}

/** Makes the two units that the paper builds in hardware, in this order. The rest of the scheme is its software. */
export interface ReadPath {
  createLookup(context: Context, missRoutine: MissService, secondLevel: SecondLevel): Lookup;
  createGroupReader(context: Context, services: GroupServices): GroupReads;
}

export const FIRMWARE_READ_PATH: ReadPath = {
  createLookup: (context, missRoutine, secondLevel) => new PageLookup(context, missRoutine, secondLevel),
  createGroupReader: (context, services) => new GroupReader(context, services),
};
