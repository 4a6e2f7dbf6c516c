import { DESIGN } from "../../config/design.js";
import { resolveConfig } from "../../config/resolve.js";
import type { Finding, Job } from "../definition.js";
import { type DescribeResult, describeController } from "./study.js";

export async function perform({ layers }: Job): Promise<Finding<DescribeResult>> {
  const config = resolveConfig(layers);
  const design = config[DESIGN];
  const result = describeController(config);
  return { result: design ? { ...result, rtl: (await import("./rtl-cost.js")).costOfDesign(design, config) } : result };
}
