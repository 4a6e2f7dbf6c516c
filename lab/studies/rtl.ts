import { designIn } from "../config/layers.js";
import type { Job } from "./definition.js";

/** Builds the design that a job names, if it names one, before any thread or any drawn device needs it. */
export async function prepareDesign({ layers, shell }: Job): Promise<void> {
  const design = designIn(layers);
  if (!design) return;
  shell?.outputs.respectDesign(design);
  const { buildOf } = await import("../rig/rtl/verilator/build.js");
  buildOf(design, () => shell?.warn(`building ${design.label}; the build is kept for the next time`));
}
