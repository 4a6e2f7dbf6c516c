import { runStudy } from "#dist/lab/studies/run/study.js";
import { chalco, configOf, medianSeconds, realTrace, report } from "./support.js";

export async function runs() {
  for (const scheme of ["repram-dim1", "repram-dim2"]) {
    const start = () => chalco("run", "--requests=1", "--aged=stress", `--scheme=${scheme}`);
    report(`start of a 4 GiB ${scheme} device aged to stress, whole process`, await medianSeconds(start), "s", {
      under: 2,
    });
  }

  const trace = realTrace("memory/464.h264ref.gz");
  if (!trace) return;
  const study = () => runStudy(configOf({}), { traces: [trace], baseline: false });
  const { completed } = (await study()).requests;
  const rate = async (work: () => unknown) => completed / (await medianSeconds(work));
  report("464.h264ref, fresh, from gzip to result", await rate(study), "requests/s", { atLeast: 500_000 });
  report("464.h264ref, fresh, whole process", await rate(() => chalco("run", trace, "--no-baseline")), "requests/s");
}
