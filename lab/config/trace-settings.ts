import { flag, joinedList, name, oneOf, section } from "./values.js";

/** Each has a reader in lab/traces. */
export const TRACE_FORMATS = `alibaba biotracer blkparse champsim champsim-cloudsuite cloudphysics csv dinero disksim
  drampower dramsim dramsim2-misc dramsys dramsys-relative fio2 fio3 fiu gem5 gem5-text
  lackey load-store-gap msr nvmain operation-address pinatrace prospero ramulator-cpu
  ramulator-memory ramulator-unfiltered ramulator2-memory spc tencent usimm`.split(/\s+/);

export const TIME_UNITS = ["cycles", "ps", "ns", "100ns", "us", "ms", "s"] as const;

/** How traces are read. */
export const traceSettings = section({
  format: oneOf(["auto", ...TRACE_FORMATS]).default("auto"),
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
