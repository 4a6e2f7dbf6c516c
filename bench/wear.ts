import { chalco, medianSeconds, peakMegabytes, realTrace, report, seconds } from "./support.js";

export async function wear() {
  const trace = realTrace("storage/log186_twitter.txt");
  if (!trace) return;
  const args = (passes: number) => ["wear", trace, "--preset=dsa", `--passes=${passes}`];
  const at50Passes = await medianSeconds(() => chalco(...args(50)), 3);
  report("log186_twitter, 50 passes, whole process", at50Passes, "s", { under: 15 });
  report("log186_twitter, 2,048 passes, whole process", seconds(...args(2048)), "s", { under: 60 });
  const [at10, at50] = [10, 50].map((passes) => peakMegabytes(...args(passes)));
  report("log186_twitter, 50 passes, peak memory", at50, "MB", { under: 500 });
  report("log186_twitter, peak memory at 50 passes over that at 10", at50 / at10, "times", { under: 1.25 });
}
