export { InputError } from "./base/input-error.js";
export type { Config, Settings } from "./config/schema.js";
export type { Fault, Scenario } from "./rig/faults/scenario.js";
export type { HostStatus } from "./rig/host-status.js";
export { createSystem, type ReadResult, type System, type SystemOptions, type WriteResult } from "./system.js";
