import type { Config } from "../../config/schema.js";
import type { Finding, Job, Once } from "../definition.js";
import { peekAtTraces } from "../peek.js";
import type { LifetimeResult } from "./result.js";
import { checkLifetime, lifetimeStudy } from "./study.js";

export async function check({ layers, operands }: Job, once: Once): Promise<Config> {
  const config = checkLifetime(layers, operands.length > 0);
  await peekAtTraces(operands, config, once);
  return config;
}

export async function perform({ layers, operands: traces, follow }: Job): Promise<Finding<LifetimeResult>> {
  return { result: await follow("line writes", (onProgress) => lifetimeStudy(layers, { traces, onProgress })) };
}
