import type { Study } from "../definition.js";
import { CONFIG_FLAGS, PAGE_FLAGS, pickFlags, settingFlag } from "../flags.js";
import type { SparesResult } from "./study.js";

export const spares: Study<SparesResult> = {
  description: "advise on sparing or capacity degradation, and how many spares",
  // The advisor's memory is not the emulated one, so some of the usual flags stand for other settings here.
  flags: {
    distribution: settingFlag(
      "spares.distribution",
      "name",
      "of page endurance: normal (default), constant, linear or bimodal",
    ),
    pages: settingFlag("spares.pages", "M", "physical pages (default 1048576)"),
    spares: settingFlag("spares.count", "N", "excess pages among them (default 2%)"),
    weak: settingFlag("spares.weakPages", "K", "weak pages, for bimodal"),
    low: settingFlag("spares.lowEndurance", "writes", "the least endurance (default a hundredth of --high)"),
    high: settingFlag("spares.highEndurance", "writes", "the greatest endurance (default 1e8)"),
    cov: settingFlag("cells.cov", "x", "coefficient of variation, for normal (default 0.2)"),
    trials: settingFlag("spares.trials", "n", "Monte Carlo trials, where there is no closed form"),
    ...pickFlags("seed"),
    ...CONFIG_FLAGS,
    ...PAGE_FLAGS,
  },
  notes: ["Example:\n  chalco spares --distribution bimodal --pages 2000 --spares 200 --weak 210 --low 1e6 --high 1e8"],
  sweep: {
    headlines: [
      { field: "ps.writes", label: "PS life (page writes)" },
      { field: "pcd.writes", label: "PCD life (page writes)" },
      { field: "probabilityPsWins", label: "PS wins (probability)" },
    ],
  },
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
  page: () => import("./page.js"),
};
