import { Status } from "../../hal/status.js";

/** How a request ended, as the host sees it. */
export type HostStatus = "ok" | "read-only" | "uncorrectable";

export function hostStatus(status: Status): HostStatus {
  if (status === Status.ok) return "ok";
  return status === Status.readOnly ? "read-only" : "uncorrectable";
}
