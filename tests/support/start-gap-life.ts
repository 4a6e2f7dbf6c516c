import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import erfc from "@stdlib/math-base-special-erfc";

// Start-Gap's life under SECDED at the default settings, worked out with none of chalco's code.

const [INTERVAL, MEAN_WRITES, COV] = [100, 2e8, 0.2];

/** The chance that a page, all of whose lines have taken so many writes, has two dead cells in one of its 512 words. */
function failureChance(writes) {
  const below = (share) => erfc((1 - share) / COV / Math.SQRT2) / 2;
  const dead = (below(writes / MEAN_WRITES) - below(0)) / (1 - below(0));
  return 1 - ((1 - dead) ** 72 + 72 * dead * (1 - dead) ** 71) ** 512;
}

/** The host's line writes until more pages have failed than there are spares, for a Ramulator CPU trace. */
export function startGapLife(path, pages, spares) {
  const records = gunzipSync(readFileSync(path)).toString().trim().split("\n");
  const written = records.flatMap((record) => record.trim().split(" ").slice(2));
  // Each line starts on a page drawn at random, and moves up one line in each turn of the gap.
  const shareOfPage = new Float64Array(pages);
  const starts = new Map();
  let state = 1;
  for (const address of written) {
    const line = Math.floor(address / 64);
    state = (state * 48_271) % 2_147_483_647;
    if (!starts.has(line)) starts.set(line, state % pages);
    shareOfPage[starts.get(line)] += 1 / written.length;
  }
  const writesPerTurn = INTERVAL * 64 * pages;
  function failures(pagesPassed) {
    let share = shareOfPage.subarray(pages - pagesPassed).reduce((sum, each) => sum + each, 0);
    let sum = 0;
    for (let page = 0; page < pages; page++) {
      // Neighbours have had nearly the same writes.
      if (page % 32 === 0) sum += 32 * failureChance(Math.max(share, 0) * writesPerTurn + 64 * pagesPassed);
      share += shareOfPage[page] - shareOfPage[(page + pages - pagesPassed) % pages];
    }
    return sum;
  }
  let [low, high] = [1, 2 ** 15];
  while (high - low > 4) {
    const middle = (low + high) >> 1;
    if (failures(middle) > spares) high = middle;
    else low = middle;
  }
  return 64 * low * writesPerTurn;
}
