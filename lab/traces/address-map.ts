import { NONE } from "../../hal/geometry.js";
import { InputError } from "../base/input-error.js";
import { formatAddress, formatSize } from "../base/units.js";
import type { Config } from "../config/schema.js";
import type { Addressed, Addressing, RequestStream } from "./source.js";
import { UnitTable } from "./unit-table.js";

/** Places a stream's pages on the host's. */
export interface AddressMap {
  /** Whether asking for a page can set off writes of its own. */
  readonly mayFill?: boolean;
  /** The host's page for an address. `fileLine` is for the message if there is none. */
  pageOf(address: number, device: number, fileLine: number): number;
}

/** The streams share the device, so they must agree on what their addresses mean. */
export function addressingOf(streams: readonly Addressed[], config: Config): Addressing {
  if (config.os.model !== "none") return "virtual";
  if (config.trace.addresses !== "auto") return config.trace.addresses;
  const [first] = streams;
  const other = streams.find(({ addressing }) => addressing !== first.addressing);
  if (other) {
    throw new InputError(
      `${first.name} has ${first.addressing} addresses and ${other.name} has ${other.addressing} ones; add --addresses virtual to give each its own pages`,
    );
  }
  return first.addressing;
}

/** One map for each stream. */
export function createAddressMaps(streams: readonly RequestStream[], config: Config): AddressMap[] {
  const addressing = addressingOf(streams, config);
  if (addressing === "physical") return streams.map(({ name }) => new AsTheyAre(name, config));
  const { pageSize } = config.pcm;
  const unitSize = addressing === "block" ? Math.max(config.leveling.segmentSize, pageSize) : pageSize;
  const unitsGiven = { count: 0 };
  return streams.map(({ name }) => new FirstTouch(name, config, unitSize, unitsGiven));
}

function errorAt(name: string, fileLine: number, problem: string): InputError {
  return new InputError(`${name}${fileLine > 0 ? `, line ${fileLine}` : ""}: ${problem}`);
}

export class AsTheyAre implements AddressMap {
  private onlyDevice = NONE;

  constructor(
    private readonly name: string,
    private readonly config: Config,
  ) {}

  pageOf(address: number, device: number, fileLine: number): number {
    if (this.onlyDevice === NONE) this.onlyDevice = device;
    if (address >= this.config.capacity || device !== this.onlyDevice)
      throw errorAt(this.name, fileLine, this.whyNot(address, device));
    return Math.floor(address / this.config.pcm.pageSize);
  }

  private whyNot(address: number, device: number): string {
    if (device !== this.onlyDevice)
      return "a second device would share the first one's physical addresses; pick one with --device";
    return `address ${formatAddress(address)} is past the capacity of ${formatSize(this.config.capacity)}; raise --capacity, or add --addresses virtual to place pages by first touch`;
  }
}

/** Gives out units of the host's space, pages or segments, in order of first touch. No two devices share one. */
class FirstTouch implements AddressMap {
  /** The first page of each unit that has been touched. */
  private readonly firstPages = new UnitTable();
  private readonly pagesPerUnit: number;

  constructor(
    private readonly name: string,
    private readonly config: Config,
    private readonly unitSize: number,
    private readonly unitsGiven: { count: number },
  ) {
    this.pagesPerUnit = unitSize / config.pcm.pageSize;
  }

  pageOf(address: number, device: number, fileLine: number): number {
    const unit = Math.floor(address / this.unitSize);
    let firstPage = this.firstPages.get(device, unit);
    if (firstPage === NONE) {
      firstPage = this.giveUnit(fileLine);
      this.firstPages.set(device, unit, firstPage);
    }
    return firstPage + Math.floor((address - unit * this.unitSize) / this.config.pcm.pageSize);
  }

  private giveUnit(fileLine: number): number {
    const { capacity } = this.config;
    if ((this.unitsGiven.count + 1) * this.unitSize > capacity) {
      const problem = `the ${this.pagesPerUnit > 1 ? "segments" : "pages"} touched so far no longer fit the capacity of ${formatSize(capacity)}; raise --capacity`;
      throw errorAt(this.name, fileLine, problem);
    }
    return this.unitsGiven.count++ * this.pagesPerUnit;
  }
}
