import { copyWords } from "../../../hal/bits.js";
import { type Geometry, LINE_BYTES, NONE } from "../../../hal/geometry.js";
import { bitsFor, type Shape } from "../../../hal/shape.js";

export const PageState = {
  /** Under the line code, in its own cells. */
  healthy: 0,
  /** These three are *parked*: their data, unless they are vacant, is on a reserve page. */
  untested: 1,
  pooled: 2,
  retired: 3,
  /** A member of a parity group. */
  parity: 4,
  /** The page whose data a mirrored pair holds, and the page that was given up to hold the copy. */
  mirrored: 5,
  mirrorCopy: 6,
} as const;
export type PageState = (typeof PageState)[keyof typeof PageState];

export const MAX_GROUP_SIZE = 3;

/** A word of fields, then a parked page's reserve page or a group's members. All zeros is a healthy page. */
export const RECORD_WORDS = 1 + MAX_GROUP_SIZE;

const STATE_MASK = 0b111;
const VACANT = 1 << 3;
const WANTED = 1 << 4;
const SIZE_SHIFT = 5;
const FAULTS_SHIFT = 8;

export function shapeOfRecords(entries: number, { pages, linesPerPage }: Geometry): Shape {
  const [faults, page] = [bitsFor(linesPerPage * LINE_BYTES + 1), bitsFor(pages + 1)];
  return {
    entries,
    fields: { state: 3, vacant: 1, wanted: 1, groupSize: 2, faults, page0: page, page1: page, page2: page },
  };
}

/** What the controller knows of one physical page. These records are the truth that boot rebuilds the rest from. */
export class PageRecord {
  constructor(readonly words: Int32Array) {}

  get state(): PageState {
    return (this.words[0] & STATE_MASK) as PageState;
  }

  get isGrouped(): boolean {
    return this.state >= PageState.parity;
  }

  /** The page has been released, and holds nobody's data. */
  get isVacant(): boolean {
    return (this.words[0] & VACANT) !== 0;
  }

  set isVacant(value: boolean) {
    this.setFlag(VACANT, value);
  }

  /** The page's data should move to a spare: it is on a reserve page for good, or the page is needed as a mirror. */
  get isWanted(): boolean {
    return (this.words[0] & WANTED) !== 0;
  }

  set isWanted(value: boolean) {
    this.setFlag(WANTED, value);
  }

  /**
   * Marked bytes. A power cut can leave the count short until the page next joins a group. An `untested` page that
   * has a count keeps the vectors that it has, and is spared the wear of the test.
   */
  get faults(): number {
    return this.words[0] >>> FAULTS_SHIFT;
  }

  set faults(count: number) {
    this.words[0] = (this.words[0] & ((1 << FAULTS_SHIFT) - 1)) | (count << FAULTS_SHIFT);
  }

  /** Where a parked page's data is, or `NONE`. */
  get reserve(): number {
    return this.isGrouped || this.state === PageState.healthy ? NONE : this.words[1];
  }

  get groupSize(): number {
    return (this.words[0] >> SIZE_SHIFT) & 0b11;
  }

  /** A group goes by the number of its first member. */
  get group(): number {
    return this.words[1];
  }

  member(index: number): number {
    return this.words[1 + index];
  }

  setHealthy(): void {
    for (let word = 0; word < RECORD_WORDS; word++) this.words[word] = 0;
  }

  /** With `NONE` for its reserve page, the page is vacant. */
  setParked(state: PageState, reserve: number, faults: number): void {
    this.setHealthy();
    this.words[0] = state | (faults << FAULTS_SHIFT);
    this.words[1] = reserve;
    this.isVacant = reserve === NONE;
    this.isWanted = state === PageState.retired && reserve !== NONE;
  }

  setGrouped(state: PageState, members: Int32Array, size: number, faults: number): void {
    this.setHealthy();
    this.words[0] = state | (size << SIZE_SHIFT) | (faults << FAULTS_SHIFT);
    copyWords(members, 0, this.words, 1, size);
  }

  private setFlag(flag: number, value: boolean): void {
    this.words[0] = value ? this.words[0] | flag : this.words[0] & ~flag;
  }
}
