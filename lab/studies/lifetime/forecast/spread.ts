import type { WearLog } from "./wear-log.js";

/**
 * How far data gets. Blocks move whole, and each comes to every place in its region alike. Both sizes are powers of
 * two, or infinite. A region no larger than a block means that nothing moves.
 */
export interface Spread {
  readonly blockLines: number;
  readonly regionLines: number;
  /** If present, only these frames take part, and each of the others keeps its own data. */
  readonly among?: readonly number[];
}

export const EVERYWHERE = Number.POSITIVE_INFINITY;
export const NOWHERE: Spread = { blockLines: 1, regionLines: 1 };

/** A spread on one device: the groups of frames that share their wear, and the lines of a page that do. */
export class Sharing {
  /** The bits of a line's number in its page that moves change. */
  readonly lineMask: number;

  private readonly blockPages: number;
  private readonly regionPages: number;
  private readonly takesPart: Uint8Array | undefined;
  private readonly partakersByGroup = new Map<number, number>();

  constructor(
    { blockLines, regionLines, among }: Spread,
    private readonly frames: number,
    private readonly linesPerPage: number,
  ) {
    const inPage = (lines: number): number => Math.min(lines, linesPerPage) - 1;
    const pages = (lines: number): number => Math.min(Math.max(lines / linesPerPage, 1), 2 ** 30);
    this.lineMask = inPage(regionLines) & ~inPage(blockLines);
    this.blockPages = pages(blockLines);
    this.regionPages = Math.max(pages(regionLines), this.blockPages);
    this.takesPart = among && new Uint8Array(frames);
    for (const frame of among ?? []) {
      this.takesPart?.fill(1, frame, frame + 1);
      const group = this.groupOf(frame);
      this.partakersByGroup.set(group, (this.partakersByGroup.get(group) ?? 0) + 1);
    }
  }

  /** A group is named by its first frame, or by the complement of a frame that keeps to itself. */
  groupOf(frame: number): number {
    if (this.takesPart?.[frame] === 0) return ~frame;
    return (frame & -this.regionPages) | (frame & (this.blockPages - 1));
  }

  framesIn(group: number): number {
    if (this.takesPart) return this.partakersByGroup.get(group) ?? 1;
    const end = Math.min((group & -this.regionPages) + this.regionPages, this.frames);
    return Math.ceil((end - group) / this.blockPages);
  }

  /** By group, the log's slots that are in it. */
  slotsByGroup(log: WearLog, isWanted: (slot: number) => boolean): Map<number, number[]> {
    const groups = new Map<number, number[]>();
    for (const [slot, page] of log.pageOfSlot.entries()) {
      if (!isWanted(slot)) continue;
      if (!groups.get(this.groupOf(page))?.push(slot)) groups.set(this.groupOf(page), [slot]);
    }
    return groups;
  }

  /** Fills `into` with each line's part of what a group's slots hold, once that is shared out. */
  share(values: Float32Array, group: number, slots: readonly number[], into: Float64Array): Float64Array {
    const { linesPerPage, lineMask } = this;
    const sharers = this.framesIn(group) * (lineMask === 0 ? 1 : lineMask / (lineMask & -lineMask) + 1);
    into.fill(0);
    for (const slot of slots) {
      for (let line = 0; line < linesPerPage; line++) into[line & ~lineMask] += values[slot * linesPerPage + line];
    }
    for (let line = linesPerPage - 1; line >= 0; line--) into[line] = into[line & ~lineMask] / sharers;
    return into;
  }
}
