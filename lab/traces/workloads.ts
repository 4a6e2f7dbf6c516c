import { Purpose, Random, streamKey } from "../../emulator/random.js";
import { LINE_BYTES } from "../../hal/geometry.js";
import type { Config } from "../config/schema.js";
import { RequestBatch, type RequestStream } from "./source.js";
import { zipfSampler } from "./zipf.js";

interface Space {
  readonly lines: number;
  readonly linesPerPage: number;
  readonly zipfExponent: number;
  readonly random: Random;
}

/** Each returns a function that gives the line of the request with a given number. */
const PATTERNS = {
  uniform: ({ lines, random }) => {
    return () => random.below(lines);
  },
  stream: ({ lines }) => {
    return (request) => request % lines;
  },
  /** The first page is the hottest, and the lines of a page are equally likely. */
  zipf: ({ lines, linesPerPage, zipfExponent, random }) => {
    const nextPage = zipfSampler(Math.ceil(lines / linesPerPage), zipfExponent, random);
    return () => {
      const first = nextPage() * linesPerPage;
      return first + random.below(Math.min(linesPerPage, lines - first));
    };
  },
  hammer: () => () => 0,
} satisfies Record<Config["workload"]["kind"], (space: Space) => (request: number) => number>;

export function openWorkload(settings: Config["workload"], pageSize: number, seed: number): RequestStream {
  const { kind, requests, writeShare, footprint, zipfExponent, instructionsBetween } = settings;
  const random = new Random(streamKey(seed, Purpose.workload));
  const lines = Math.floor(footprint / LINE_BYTES);
  const lineOf = PATTERNS[kind]({ lines, linesPerPage: pageSize / LINE_BYTES, zipfExponent, random });
  let made = 0;

  function fill(batch: RequestBatch): RequestBatch {
    for (batch.count = 0; made < requests && !batch.isFull; made++) {
      // Writes are spread evenly, not drawn, so that their share is exact and a third gives read, read, write.
      const isWrite = Math.floor((made + 1) * writeShare) > Math.floor(made * writeShare);
      batch.add(isWrite, lineOf(made) * LINE_BYTES, instructionsBetween);
    }
    return batch;
  }

  function* batches(): Generator<RequestBatch, void> {
    const batch = new RequestBatch();
    while (made < requests) yield fill(batch);
  }

  return {
    name: `${kind} workload`,
    format: "built-in",
    addressing: "physical",
    pacing: instructionsBetween === 0 ? "back-to-back" : "instructions",
    batches: batches(),
    progress: () => made / requests,
  };
}
