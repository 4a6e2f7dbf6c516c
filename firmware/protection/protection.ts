import type { Stage } from "../stage.js";

/**
 * The most pages that can have failed and not yet been released: a page, its replacement, and what cuts add.
 * A cut may add one more for each write that it meets in flight.
 */
export const MAX_FAILED_PAGES = 4;

/**
 * The bottom stage: it keeps the data of physical pages on cells that fail. A write answers `ok`, `pageWanted` or
 * `pageFailed`; a failed page refuses further writes with the same status until it is released.
 */
export interface Protection extends Stage {
  /** A page that has failed and has not been released, or `NONE`. It is remembered across power cuts. */
  failedPage(): number;

  /** The page's data is no longer needed, and nobody will use the page unless it is recycled. May be repeated. */
  release(page: number): void;

  /** A released page that can hold data again, or `NONE`. It stays on offer until claimed. */
  recycledPage(): number;

  /** Takes a recycled page into use. Its contents are undefined until written. */
  claim(page: number): void;
}
