import { need } from "../../base/input-error.js";
import { formatAddress, formatSize } from "../../base/units.js";
import { geometryOf } from "../../config/derive.js";
import type { Config } from "../../config/schema.js";
import type { FaultInjector } from "./injector.js";
import { type Fault, isCutAtCycle, type LoadedScenario } from "./scenario.js";

/** Refuses a scenario that names a place which the device does not have. Virtual addresses can be any. */
export function checkPlaces(scenario: LoadedScenario, config: Config, hasPhysicalAddresses: boolean): void {
  const { pages, linesPerPage } = geometryOf(config);
  const checkAddress = (address: number | undefined, ...path: PropertyKey[]): void => {
    if (!hasPhysicalAddresses || address === undefined || address < config.capacity) return;
    throw scenario.errorAt(path, `${formatAddress(address)} is past the capacity of ${formatSize(config.capacity)}`);
  };
  for (const [index, fault] of scenario.faults.entries()) {
    if (fault.fault === "power-cut") continue;
    checkAddress(fault.address, "faults", index, "address");
    if ((fault.page ?? 0) >= pages)
      throw scenario.errorAt(["faults", index, "page"], `the device has pages 0 to ${pages - 1}`);
    if ((fault.line ?? 0) >= linesPerPage) {
      throw scenario.errorAt(["faults", index, "line"], `a page has lines 0 to ${linesPerPage - 1}`);
    }
  }
  for (const [index, access] of (scenario.accesses ?? []).entries()) {
    checkAddress("read" in access ? access.read : access.write, "accesses", index);
  }
}

/** Refuses a scenario that cannot go with the traces of a run. */
export function checkScenarioOfRun(scenario: LoadedScenario, config: Config, hasPhysicalAddresses: boolean): void {
  if (scenario.accesses)
    throw scenario.errorAt(["accesses"], "run takes its accesses from a trace; replay this with stress");
  need(config.os.model === "none", "--faults names fixed addresses, and cannot be combined with --os");
  checkPlaces(scenario, config, hasPhysicalAddresses);
}

/** Hands out a scenario's faults as their accesses come up. */
export class FaultSchedule {
  /** The latest first. */
  private readonly waiting: Fault[];

  constructor(faults: readonly Fault[]) {
    this.waiting = faults.toSorted((one, other) => (one.at ?? 0) - (other.at ?? 0)).reverse();
  }

  get left(): number {
    return this.waiting.length;
  }

  /** The faults that are due before the access of this number, and have not been taken yet. */
  takeDue(access: number): Fault[] {
    const due: Fault[] = [];
    while (this.left > 0 && (this.waiting[this.left - 1].at ?? 0) <= access) due.push(this.waiting.pop() as Fault);
    return due;
  }
}

/** A scenario being played on a rig. */
export class FaultScript {
  injected = 0;

  private readonly schedule: FaultSchedule;

  constructor(
    readonly injector: FaultInjector,
    readonly scenario: LoadedScenario,
  ) {
    this.schedule = new FaultSchedule(scenario.faults);
    injector.rig.emulator.power.mayFailAtAnyCycle = scenario.faults.some(isCutAtCycle);
  }

  /** Faults whose access has not come. */
  get left(): number {
    return this.schedule.left;
  }

  injectDue(access: number, hostPageOf: (address: number) => number): void {
    for (const fault of this.schedule.takeDue(access)) {
      this.injector.inject(fault, hostPageOf);
      this.injected++;
    }
  }
}
