import BitField from "bitfield";
import { mix } from "../../../hal/bits.js";
import type { Context } from "../../runtime/context.js";
import type { FilterSettings } from "../../settings.js";

/** The set of pages that are no longer healthy. It may name a healthy page too, and never misses a faulty one. */
export interface FaultFilter {
  add(page: number): void;
  mayHold(page: number): boolean;
}

export function createFaultFilter({ settings, geometry, sram, monitor }: Context): FaultFilter {
  const { filter } = settings.repram;
  const entries = bitCountOf(filter, geometry.pages);
  if (filter.kind === "bloom") monitor.declareLoop("repram.filter.hashes", filter.hashes);
  return filterOn(
    sram.bytes("repram.filter", (entries + 7) >>> 3, { entries, fields: { bit: 1 } }),
    filter,
    geometry.pages,
  );
}

/** The filter whose state is in `bytes`. */
export function filterOn(bytes: Uint8Array, settings: FilterSettings, pages: number): FaultFilter {
  const bits = new BitField(bytes);
  return settings.kind === "exact"
    ? new ExactFilter(bits)
    : new BloomFilter(bits, bitCountOf(settings, pages), settings.hashes);
}

export function bitCountOf({ kind, bitsPerPage }: FilterSettings, pages: number): number {
  return kind === "exact" ? pages : Math.ceil(pages * bitsPerPage);
}

/** The bit that one of a Bloom filter's hash functions gives a page. */
export function bloomBit(page: number, hash: number, hashes: number, bitCount: number): number {
  return (mix((Math.imul(page, hashes) + hash) | 0) >>> 1) % bitCount;
}

/** A page never becomes healthy again, so nothing has to be removed. */
class BloomFilter implements FaultFilter {
  constructor(
    private readonly bits: BitField,
    private readonly bitCount: number,
    private readonly hashes: number,
  ) {}

  add(page: number): void {
    for (let hash = 0; hash < this.hashes; hash++) this.bits.set(bloomBit(page, hash, this.hashes, this.bitCount));
  }

  mayHold(page: number): boolean {
    for (let hash = 0; hash < this.hashes; hash++)
      if (!this.bits.get(bloomBit(page, hash, this.hashes, this.bitCount))) return false;
    return true;
  }
}

/** One bit a page. */
class ExactFilter implements FaultFilter {
  constructor(private readonly bits: BitField) {}

  add(page: number): void {
    this.bits.set(page);
  }

  mayHold(page: number): boolean {
    return this.bits.get(page);
  }
}
