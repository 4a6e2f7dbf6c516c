import { PARITY_OWNERS_REGION } from "../../../firmware/protection/repram/parity-buffer.js";
import { FIRST_GROUP, PARITY_REGION } from "../../../firmware/protection/repram/parity-keeper.js";
import { DRAFT_OWNER_REGION } from "../../../firmware/protection/repram/parity-lines.js";
import { ParitySets } from "../../../firmware/protection/repram/parity-sets.js";
import { DIRTY, OWNER_MASK, PARITY_TAGS_REGION } from "../../../firmware/protection/repram/parity-tags.js";
import { DATA_WORDS, NONE } from "../../../hal/geometry.js";
import type { Tables } from "./tables.js";

/** The parity, as the tables in DRAM and the backing store have it between two accesses. */
export interface ParityView {
  /** The groups that own a page-sized block of the buffer. */
  readonly blockOwners: readonly number[];
  /** What is wrong with the buffer itself. */
  readonly problems: readonly string[];
  parityOf(group: number): Int32Array;
}

export function viewParity(tables: Tables): ParityView {
  return tables.rig.config.repram.parityByLine.enabled ? byLine(tables) : byPage(tables);
}

function byPage(tables: Tables): ParityView {
  const owners = Array.from(tables.dram(PARITY_OWNERS_REGION), (owner) => owner - FIRST_GROUP);
  const blockOwners = owners.filter((group) => group >= 0);
  const words = tables.linesPerPage * DATA_WORDS;
  return {
    blockOwners,
    problems: new Set(blockOwners).size < blockOwners.length ? ["a group has two blocks of the parity buffer"] : [],
    parityOf(group) {
      const block = owners.indexOf(group);
      if (block === NONE) return tables.rig.emulator.store.contents(group);
      return tables.dram(PARITY_REGION).subarray(block * words, (block + 1) * words);
    },
  };
}

function byLine(tables: Tables): ParityView {
  const { config, emulator } = tables.rig;
  const { linesPerPage } = tables;
  const buffer = tables.dram(PARITY_REGION);
  const sets = new ParitySets(
    config.repram.parityBuffer / config.pcm.pageSize,
    config.repram.parityByLine.ways,
    linesPerPage,
  );
  const drafted = tables.dram(DRAFT_OWNER_REGION)[0] - FIRST_GROUP;
  const problems: string[] = [];
  const pages = new Map<number, Int32Array>();
  const seen = new Set<number>();

  for (const [index, tag] of tables.dram(PARITY_TAGS_REGION).entries()) {
    const group = (tag & OWNER_MASK) - FIRST_GROUP;
    if (group < 0) continue;
    const [set, way] = [Math.floor(index / sets.mostWays), index % sets.mostWays];
    const line = sets.lineOf(group, set);
    const name = `line ${line} of group ${group}'s parity`;
    if (way >= sets.waysOf(set) || sets.setOf(group, line) !== set) problems.push(`${name} is out of its place`);
    if (seen.size === seen.add(group * linesPerPage + line).size) problems.push(`${name} is in the buffer twice`);

    const page = pages.get(group) ?? emulator.store.contents(group);
    const start = sets.placeOf(set, way) * DATA_WORDS;
    const words = buffer.subarray(start, start + DATA_WORDS);
    if ((tag & DIRTY) === 0 && words.some((word, at) => word !== page[line * DATA_WORDS + at])) {
      problems.push(`${name} is clean, and differs from the backing store's`);
    }
    page.set(words, line * DATA_WORDS);
    pages.set(group, page);
  }
  if (drafted >= 0) pages.set(drafted, buffer.subarray(-linesPerPage * DATA_WORDS));
  return {
    blockOwners: drafted >= 0 ? [drafted] : [],
    problems,
    parityOf: (group) => pages.get(group) ?? emulator.store.contents(group),
  };
}
