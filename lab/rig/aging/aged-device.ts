import type { PageImages } from "../../../emulator/cells/cell-array.js";
import type { EmulatedDram } from "../../../emulator/dram.js";
import { Purpose, Random, streamKey } from "../../../emulator/random.js";
import { DIRECTORY_REGION } from "../../../firmware/protection/repram/directory.js";
import {
  MAX_GROUP_SIZE,
  PageRecord,
  PageState,
  RECORD_WORDS,
} from "../../../firmware/protection/repram/page-record.js";
import { PARITY_OWNERS_REGION } from "../../../firmware/protection/repram/parity-buffer.js";
import { FREE_BLOCK } from "../../../firmware/protection/repram/parity-keeper.js";
import { PARITY_TAGS_REGION } from "../../../firmware/protection/repram/parity-tags.js";
import { copyWords } from "../../../hal/bits.js";
import { NONE } from "../../../hal/geometry.js";
import { agedGroups, isGroupedAge } from "../../config/aged-groups.js";
import { geometryOf, layoutOf, levelsOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { FaultPatterns, PATTERNS_PER_LEVEL } from "./fault-patterns.js";

/** Whether the parity that a run needs first is taken to be in the buffer, though nothing has brought it there. */
export function assumesWarmParity({ aged, repram }: Config): boolean {
  return isGroupedAge(aged) && repram.agedParity === "warm";
}

/**
 * A RePRAM device in mid-life: stuck cells for the emulator, and the tables that the firmware would have left in
 * its DRAM. The firmware then boots on it as it would after a power cut. Every line reads as zeros.
 */
export class AgedDevice {
  /** Its pages are assigned by `install`. */
  readonly images: PageImages;

  private readonly random: Random;
  private readonly patterns: FaultPatterns;
  private readonly members = new Int32Array(MAX_GROUP_SIZE);
  private readonly record = new PageRecord(new Int32Array(RECORD_WORDS));

  constructor(private readonly config: Config) {
    const { switchFaults, retireFaults } = config.repram;
    const { pages, linesPerPage } = geometryOf(config);
    const levels = [
      // A page outgrows SECDED at about a third of the faults that take it to the second level.
      { groupSize: MAX_GROUP_SIZE, leastFaults: Math.ceil(switchFaults / 3), mostFaults: switchFaults },
      { groupSize: 2, leastFaults: switchFaults + 1, mostFaults: retireFaults - 1 },
    ];
    this.random = new Random(streamKey(config.seed, Purpose.aging));
    this.patterns = new FaultPatterns(levels, linesPerPage, this.random);
    const { values, stuck } = this.patterns;
    this.images = { imageOfPage: new Int16Array(pages).fill(NONE), values, stuck };
  }

  /** Goes between the firmware's construction, which claims the tables, and its first boot. */
  install(dram: EmulatedDram): void {
    const { config, members } = this;
    const directory = dram.contents(DIRECTORY_REGION) as Int32Array;
    const { frames, sparePages, reservePages } = layoutOf(config);
    const { triples, parityPairs, mirroredPairs } = agedGroups(config.aged, frames, levelsOf(config)?.secondLevel);

    // Matching pays no heed to addresses, so a group's members lie anywhere on the device.
    const faulty = new Int32Array(frames);
    for (let frame = 0; frame < frames; frame++) faulty[frame] = frame;
    this.random.shuffleFront(faulty, 3 * triples + 2 * parityPairs + mirroredPairs);

    let next = 0;
    for (let group = 0; group < triples + parityPairs; group++) {
      const size = group < triples ? MAX_GROUP_SIZE : 2;
      for (let index = 0; index < size; index++) members[index] = faulty[next++];
      this.addGroup(directory, size, false);
    }
    for (let pair = 0; pair < mirroredPairs; pair++) {
      members[0] = faulty[next++];
      members[1] = frames + sparePages + reservePages + pair;
      this.addGroup(directory, 2, true);
    }
    directory[directory.length - 1] = 1;
    const owners = config.repram.parityByLine.enabled ? PARITY_TAGS_REGION : PARITY_OWNERS_REGION;
    if (config.repram.agedParity === "cold") dram.contents(owners)?.fill(FREE_BLOCK);
  }

  private addGroup(directory: Int32Array, size: number, isMirror: boolean): void {
    const { members, record, patterns } = this;
    const firstImage = patterns.firstImage(MAX_GROUP_SIZE - size, this.random.below(PATTERNS_PER_LEVEL));
    for (let index = 0; index < size; index++) {
      const mirrorState = index === 0 ? PageState.mirrored : PageState.mirrorCopy;
      record.setGrouped(isMirror ? mirrorState : PageState.parity, members, size, patterns.faults[firstImage + index]);
      record.isVacant = record.state === PageState.mirrorCopy;
      copyWords(record.words, 0, directory, members[index] * RECORD_WORDS, RECORD_WORDS);
      this.images.imageOfPage[members[index]] = firstImage + index;
    }
  }
}
