import { resolveConfig } from "../../config/resolve.js";
import type { Finding, Job } from "../definition.js";
import { type InspectResult, inspectStudy } from "./study.js";

export async function perform({ layers, operands: [trace], follow }: Job): Promise<Finding<InspectResult>> {
  return { result: await follow("requests", (onProgress) => inspectStudy(resolveConfig(layers), trace, onProgress)) };
}
