import { resolveConfig } from "../../config/resolve.js";
import type { Finding, Job } from "../definition.js";
import { type DescribeResult, describeController } from "./study.js";

export async function perform({ layers }: Job): Promise<Finding<DescribeResult>> {
  return { result: describeController(resolveConfig(layers)) };
}
