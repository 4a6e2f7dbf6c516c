import type { Study } from "../definition.js";
import { CONFIG_FLAGS, DEVICE_FLAGS, PAGE_FLAGS, pickFlags, settingFlag, TRACE_FLAGS } from "../flags.js";
import type { LifetimeResult } from "./result.js";

const CAPACITY = "what the host sees (default 16MiB; 4GiB for the model; a trace's footprint)";
const SCHEMES = "fail-stop, secded, ecp, coset, drm, repram-dim1 or repram-dim2 (default); several with commas";
const LEVELERS = "none, dsa (default), segment-swap, start-gap or page-swap; several with commas";
const mayRepeat = "normalizedLifetime";

export const lifetime: Study<LifetimeResult> = {
  description: "find how many years a workload gets, or follow the capacity as cells die",
  operand: ["[trace...]", "played side by side until the device is read-only; with none, writes are spread evenly"],
  flags: {
    ...pickFlags("method", ...DEVICE_FLAGS, "distribution", "writeRate", "os", "pin", ...TRACE_FLAGS),
    capacity: settingFlag("capacity", "size", CAPACITY),
    scheme: { ...settingFlag("scheme", "names", SCHEMES), others: "lifetime.compare" },
    leveler: { ...settingFlag("leveler", "names", LEVELERS), others: "lifetime.compareLevelers" },
    ...CONFIG_FLAGS,
    ...PAGE_FLAGS,
  },
  notes: [
    "Examples:\n  chalco lifetime 481.wrf.gz --capacity 4GiB --leveler dsa,start-gap\n  chalco lifetime --preset repram --method model --scheme ecp,repram-dim2 --cov 0.3",
  ],
  sweep: {
    headlines: [
      { field: "normalizedLifetime", label: "Lifetime (share of ideal)" },
      { field: "lifeTo90Percent.normalizedWrites", label: "Life to 90% (share of ideal)", mayRepeat },
      { field: "lifeTo50Percent.normalizedWrites", label: "Life to 50% (share of ideal)", mayRepeat },
      { field: "gainOverFailStop", label: "Gain over fail-stop (×)" },
      { field: "end.years", label: "Life (years)" },
    ],
  },
  task: () => import("./task.js"),
  summary: () => import("./summary.js"),
  page: () => import("./page.js"),
};
