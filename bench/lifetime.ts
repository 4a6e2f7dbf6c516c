import {
  LEVELERS,
  measured,
  peakMegabytes,
  REAL_TRACES,
  realTrace,
  report,
  SCHEMES,
  seconds,
  tracePath,
} from "./support.js";

export function lifetime() {
  report("model, 4 GiB", seconds("lifetime", "--preset=repram", "--method=model"), "s", { under: 5 });
  for (const shape of [
    ["--distribution=bimodal", "--spares=800000", "--weak=888000"],
    ["--distribution=normal", "--spares=800000"],
    ["--distribution=linear", "--spares=3900000"],
  ]) {
    report(`spares, 8 million pages, ${shape.join(" ")}`, seconds("spares", "--pages=8e6", ...shape), "s", {
      under: 5,
    });
  }

  const firmware = (scheme: string, capacity: string) => [
    "lifetime",
    "--preset=repram",
    `--scheme=${scheme}`,
    `--capacity=${capacity}`,
  ];
  for (const scheme of ["fail-stop", "secded", "ecp", "drm", "repram-dim1", "repram-dim2"])
    report(`firmware, 16 MiB, ${scheme}`, seconds(...firmware(scheme, "16MiB")), "s", { under: 20 });
  report("firmware, repram-dim2, 16 MiB, peak memory", peakMegabytes(...firmware("repram-dim2", "16MiB")), "MB");
  report("the default call", seconds("lifetime"), "s", { under: 60 });
  report("coset", seconds("lifetime", "--scheme=coset"), "s", { under: 120 });

  // Of the SPEC traces, it touches by far the most pages.
  const sjeng = realTrace("memory/458.sjeng.gz");
  if (sjeng) {
    for (const [name, flag] of Object.entries(SCHEMES))
      report(`run on sjeng at an age of 90%, ${name}`, seconds("run", sjeng, flag, "--aged=90%"), "s", { under: 60 });
  }

  reportAnswer("no trace", "lifetime", "--capacity=4GiB");
  for (const name of REAL_TRACES.filter(realTrace)) {
    for (const leveler of LEVELERS)
      reportAnswer(`${name}, ${leveler}`, "lifetime", tracePath(name), "--capacity=4GiB", `--leveler=${leveler}`);
  }
}

function reportAnswer(name: string, ...args: string[]): void {
  const { seconds, megabytes } = measured(...args);
  report(`4 GiB, ${name}`, seconds, "s", { under: 120 });
  report(`4 GiB, ${name}, peak memory`, megabytes, "MB", { under: 2000 });
}
