import FlatQueue from "flatqueue";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import { allHealthy, type PageCensus } from "../../rig/census.js";
import { idealWrites } from "../../rig/life/ideal.js";
import { type Life, LifeRecorder } from "../../rig/life/life.js";
import { firstDeath, phasesOf } from "../../rig/life/page-lives.js";

/** Pages that entered service together and are alike in strength. Their number need not be whole. */
interface Cohort {
  readonly pages: number;
  /** The share of all pages that are weaker. */
  readonly rank: number;
  readonly firstRound: number;
  phase: number;
}

/** Cohorts start at a sliver of a page, so that the first losses are resolved, and grow to this share of the device. */
const SMALLEST_COHORT = 0.01;
const LARGEST_COHORT_SHARE = 1 / 20_000;
const COHORT_GROWTH = 1.005;

/** Successive multiples of this spread evenly between 0 and 1, which gives spares their ranks with no noise. */
const GOLDEN_FRACTION = (Math.sqrt(5) - 1) / 2;

/** The model has no reserve pages, since no page ever waits for a match. */
export function modelledConfig(config: Config): Config {
  return { ...config, leveler: "none", repram: { ...config.repram, reservePages: 0 } };
}

/** The expected life under even writes, from order statistics. No firmware runs, and no seed matters. */
export function modelLife(config: Config): Life {
  const phases = phasesOf(config);
  const { pages, linesPerPage } = geometryOf(config);
  const hostPages = config.capacity / config.pcm.pageSize;
  const census = allHealthy(pages);
  const recorder = new LifeRecorder(hostPages, idealWrites(config), () => rounded(census));
  let inService = config.sparing === "pcd" ? pages : hostPages;
  let spares = pages - inService;
  recorder.noteFault(firstDeath(config, inService) * inService * linesPerPage);

  const changes = new FlatQueue<Cohort>();
  const schedule = (cohort: Cohort): void =>
    changes.push(cohort, cohort.firstRound + phases[cohort.phase].endOfShare(cohort.rank));
  for (const cohort of firstCohorts(inService)) schedule(cohort);

  let round = 0;
  for (let spareRank = 0.5; changes.length > 0; ) {
    const due = Math.max(changes.peekValue() as number, round);
    const cohort = changes.pop() as Cohort;
    recorder.addWrites((due - round) * inService * linesPerPage);
    round = due;

    const [left, entered] = [phases[cohort.phase], phases.at(++cohort.phase)];
    census[left.level] -= cohort.pages;
    census[entered?.level ?? "retired"] += cohort.pages;
    recorder.noteParity(census.inGroupsOfThree / 3 + census.inGroupsOfTwo / 2);
    if (entered) schedule(cohort);

    const lost = cohort.pages * (left.capacity - (entered?.capacity ?? 0));
    const replaced = Math.min(lost, spares);
    if (replaced > 0) {
      spareRank = (spareRank + GOLDEN_FRACTION) % 1;
      schedule({ pages: replaced, rank: spareRank, firstRound: round, phase: 0 });
    }
    spares -= replaced;
    inService -= lost - replaced;
    // The host loses a page once a whole one is gone.
    recorder.setUsablePages(changes.length > 0 ? Math.ceil(inService) : 0);
  }
  return recorder.finish();
}

function* firstCohorts(pages: number): Generator<Cohort> {
  const largest = pages * LARGEST_COHORT_SHARE;
  let size = Math.min(SMALLEST_COHORT, largest);
  for (let weaker = 0; weaker < pages; size = Math.min(size * COHORT_GROWTH, largest)) {
    const end = Math.min(weaker + size, pages);
    yield {
      pages: end - weaker,
      rank: Math.min((weaker + end) / 2 / pages, 1 - Number.EPSILON),
      firstRound: 0,
      phase: 0,
    };
    weaker = end;
  }
}

function rounded(census: PageCensus): PageCensus {
  const counts = Object.entries(census).map(([level, pages]) => [level, Math.abs(Math.round(pages))]);
  return Object.fromEntries(counts);
}
