import { resolveConfig } from "../../config/resolve.js";
import type { Finding, Job } from "../definition.js";
import { type SparesResult, sparesStudy } from "./study.js";

export async function perform({ layers }: Job): Promise<Finding<SparesResult>> {
  return { result: sparesStudy(resolveConfig(layers)) };
}
