import { parseArgs } from "node:util";
import { refuse } from "./command.js";
import { isTraceFormat, TRACE_FORMATS } from "./trace.js";

const OPTIONS = {
  peer: { type: "string" },
  "peer-format": { type: "string", default: "ramulator" },
  release: { type: "string" },
  requests: { type: "string" },
  rounds: { type: "string" },
} as const;

/** The flags of the suites that time chalco beside another program. One call may name several, so each takes all. */
export function readOptions(defaults: { requests: number; rounds: number }) {
  const values = parseFlags();
  const format = values["peer-format"];
  if (!isTraceFormat(format))
    refuse(`--peer-format is one of ${Object.keys(TRACE_FORMATS).join(", ")}, not "${format}"`);
  const [requests, rounds] = (["requests", "rounds"] as const).map((name) => {
    const count = Number(values[name] ?? defaults[name]);
    return Number.isInteger(count) && count > 0
      ? count
      : refuse(`--${name} is a whole number from 1, not "${values[name]}"`);
  });
  return { peer: values.peer, release: values.release, format, requests, rounds };
}

function parseFlags() {
  try {
    return parseArgs({ options: OPTIONS, allowPositionals: true }).values;
  } catch (error) {
    return refuse((error as Error).message);
  }
}
