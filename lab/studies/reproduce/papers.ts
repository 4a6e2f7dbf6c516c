import type { Claim } from "./claim.js";
import type { Context } from "./context.js";
import { judgeLeveling } from "./papers/dsa.js";
import { measureLeveling } from "./papers/dsa-runs.js";
import { judgeExample, measureExample } from "./papers/paging-example.js";
import { judgePagedLives, measurePagedLives } from "./papers/paging-life.js";
import { judgeProfiles, measureProfiles } from "./papers/paging-profile.js";
import { judgeLifetimes, measureLifetimes } from "./papers/repram-lifetime.js";
import { judgeOverheads, measureOverheads } from "./papers/repram-overhead.js";
import { judgeSparing, measureSparing } from "./papers/sparing.js";
import { judgeTracedSparing, measureTracedSparing } from "./papers/sparing-traces.js";

export interface Study {
  readonly title: string;
  run(context: Context): Promise<Claim[]>;
}

/** A judge sees only the measurements, so its rules can be tested on any. */
function study<Measured>(
  title: string,
  measure: (context: Context) => Promise<Measured>,
  judge: (measured: Measured) => Claim[],
): Study {
  return { title, run: async (context) => judge(await measure(context)) };
}

/** By the names that `--paper` takes. */
export const PAPERS: Readonly<Record<string, { readonly subject: string; readonly studies: readonly Study[] }>> = {
  repram: {
    subject: "RePRAM: recycling faulty pages",
    studies: [
      study("RePRAM's lifetime", measureLifetimes, judgeLifetimes),
      study("RePRAM's overhead", measureOverheads, judgeOverheads),
    ],
  },
  dsa: {
    subject: "DSA: wear leveling for PCM storage",
    studies: [study("DSA against segment swapping", measureLeveling, judgeLeveling)],
  },
  sparing: {
    subject: "Sparing under process variation",
    studies: [
      study("sparing against capacity degradation", measureSparing, judgeSparing),
      study("sparing under real traces", measureTracedSparing, judgeTracedSparing),
    ],
  },
  paging: {
    subject: "OS paging and memory lifetime",
    studies: [
      study("the worked example of paging", measureExample, judgeExample),
      study("life under OS paging", measurePagedLives, judgePagedLives),
      study("sampling the line write profile", measureProfiles, judgeProfiles),
    ],
  },
};
