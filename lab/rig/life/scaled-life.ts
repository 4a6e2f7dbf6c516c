import { geometryOf, layoutOf } from "../../config/derive.js";
import { type Config, SAMPLED_RESERVE } from "../../config/schema.js";
import type { PageCensus } from "../census.js";
import type { Life } from "./life.js";

/** The first run of a study has this many pages, and so have the checks. */
export const PILOT_PAGES = 1024;

/** What the main run may cost: about fifteen seconds, and half a gigabyte. */
const MAIN_WORK = 8e7;
const MOST_SAMPLE_PAGES = 8192;

/** The pages that the main run can have, given what so many cost. */
export function affordablePages({ lifetime }: Config, pilotPages: number, work: number): number {
  if (lifetime.samplePages !== "auto") return lifetime.samplePages;
  return Math.min(Math.max((pilotPages * MAIN_WORK) / work, PILOT_PAGES), MOST_SAMPLE_PAGES);
}

/** A sample of the `whole` device, with the reserve and a parity buffer that can fill in proportion. */
export function withScaledReserve(sample: Config, whole: Config, scale: number): Config {
  const { repram, pcm } = whole;
  const reservePages = Math.round(repram.reservePages / scale);
  const parityBuffer = Math.max(Math.round(repram.parityBuffer / pcm.pageSize / scale), 1) * pcm.pageSize;
  const [ofSample, ofWhole] = [sample, whole].map((config) => layoutOf(config).reservePages);
  // A scheme that asks for less on a smaller device may need all that it asks for.
  const reserved = Math.max(Math.round(ofWhole / scale), ofSample === ofWhole ? 0 : ofSample);
  return { ...sample, repram: { ...repram, reservePages, parityBuffer }, [SAMPLED_RESERVE]: reserved };
}

/** A sample's life as that of the device. Each of its pages stands for `pages`, and each of its writes for `writes`. */
export function scaledLife(config: Config, life: Life, scale: { pages: number; writes: number }): Life {
  const hostPages = config.capacity / config.pcm.pageSize;
  const { pages } = geometryOf(config);
  return {
    writes: life.writes * scale.writes,
    firstFaultWrites: life.firstFaultWrites * scale.writes,
    firstLossWrites: life.firstLossWrites * scale.writes,
    curve: life.curve.map((point) => ({
      writes: point.writes * scale.writes,
      // Rounded down, so that a point which has reached a share of the capacity still has.
      hostPages: Math.floor((point.hostPages * hostPages) / life.curve[0].hostPages),
      pages: scaledCensus(point.pages, scale.pages, pages),
    })),
    peakParityPages: life.peakParityPages * scale.pages,
    counters: life.counters,
    matching: life.matching && {
      matchings: life.matching.matchings * scale.pages,
      trials: life.matching.trials * scale.pages,
    },
  };
}

function scaledCensus(census: PageCensus, scale: number, pages: number): PageCensus {
  const scaled: PageCensus = { ...census, healthy: pages };
  for (const level of Object.keys(census)) {
    if (level === "healthy") continue;
    scaled[level] = Math.min(Math.round(census[level] * scale), scaled.healthy);
    scaled.healthy -= scaled[level];
  }
  return scaled;
}
