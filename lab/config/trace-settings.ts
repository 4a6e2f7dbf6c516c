import { BINARY_FORMATS } from "../traces/binary/reader.js";
import { CSV, TEXT_FORMATS } from "../traces/formats/index.js";
import { TIME_UNITS } from "../traces/time-units.js";
import { section } from "./section.js";
import { flag, joinedList, name, oneOf } from "./values.js";

/** How traces are read. */
export const traceSettings = section({
  format: oneOf(["auto", ...[...TEXT_FORMATS, ...Object.keys(BINARY_FORMATS), CSV].sort()]).default("auto"),
  columns: joinedList().default("auto"),
  addressBase: name()
    .pipe(oneOf(["auto", "10", "16"]))
    .default("auto"),
  addresses: oneOf(["auto", "physical", "virtual", "block"]).default("auto"),
  timeUnit: oneOf(["auto", ...TIME_UNITS]).default("auto"),
  timeKind: oneOf(["auto", "absolute", "relative", "delays"]).default("auto"),
  byteOrder: oneOf(["auto", "big", "little"]).default("auto"),
  device: name().default("all"),
  data: oneOf(["auto", "use", "ignore"]).default("auto"),
  skipBadLines: flag().default(false),
});
