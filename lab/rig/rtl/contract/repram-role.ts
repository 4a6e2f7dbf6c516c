import type { SchemeEntry } from "../../../../firmware/catalog.js";
import type { Levels } from "../../../../firmware/protection/repram/levels.js";
import type { MissService } from "../../../../firmware/protection/repram/page-lookup.js";
import { PageState } from "../../../../firmware/protection/repram/page-record.js";
import { FIRMWARE_READ_PATH, type ReadPath } from "../../../../firmware/protection/repram/read-path.js";
import { RepramScheme } from "../../../../firmware/protection/repram/repram.js";
import type { Context } from "../../../../firmware/runtime/context.js";
import { Cause } from "../../../../hal/causes.js";
import { Status } from "../../../../hal/status.js";
import { need } from "../../../base/input-error.js";
import { levelsOf } from "../../../config/derive.js";
import type { Entry } from "../difference.js";
import { Below, READ_SERVICES, READ_UNITS, type ReadServices, type ReadUnits, Up } from "./repram-channels.js";
import type { Replace, Role } from "./roles.js";
import { problemWithPlace } from "./stage-channels.js";

export const PART_NAME = "repram-read";

/** The lookup and the group reader of any scheme that groups pages, as one unit. */
const REPRAM_READ: Role<ReadUnits, ReadServices> = {
  label: `part ${PART_NAME}`,
  choice: {},
  up: READ_UNITS,
  below: READ_SERVICES,
  choreCause: Cause.recycling,
  numbers: { UP_: Object.keys(Up), BELOW_: Object.keys(Below), PAGE_: Object.keys(PageState) },
  caseOf({ operation }, transfers) {
    if (operation !== Up.find) return undefined;
    if (transfers.length === 1) return "findFiltered";
    return transfers.some(({ call }) => call?.operation === Below.fetchRecord) ? "findMissed" : "findCached";
  },
  problemWith: (config) =>
    levelsOf(config) ? undefined : `the settings choose scheme ${config.scheme}, which has no such part`,
  problemWithTransfer: (transfer, _served, context) => problemOf(transfer, context),
  install(stages, replace) {
    const levels = stages.scheme.levels as Levels;
    const create: SchemeEntry["create"] = (context, poison) =>
      new RepramScheme(context, poison, levels, readPathOf(replace, levels));
    return { ...stages, scheme: { ...stages.scheme, create } };
  },
};

export function partRole(name: string): Role {
  need(name === PART_NAME, `there is no part ${name}; the one part that a design can implement is ${PART_NAME}`);
  return REPRAM_READ as Role;
}

/** The unit needs all of its services, so it is made last, and the lookup that was handed out before leads to it. */
function readPathOf(replace: Replace<ReadUnits, ReadServices>, { secondLevel }: Levels): ReadPath {
  let missRoutine: MissService;
  let units: ReadUnits;
  return {
    createLookup(_context, routine) {
      missRoutine = routine;
      return {
        boot: () => units.lookup.boot(),
        find: (page) => units.lookup.find(page),
        noteFaulty: (page) => units.lookup.noteFaulty(page),
        noteChange: (page) => units.lookup.noteChange(page),
      };
    },
    createGroupReader(context, services) {
      units = replace(context, { ...services, missRoutine }, (seen, below) => ({
        lookup: FIRMWARE_READ_PATH.createLookup(seen, below.missRoutine, secondLevel),
        groupReader: FIRMWARE_READ_PATH.createGroupReader(seen, below),
      }));
      return units.groupReader;
    },
  };
}

function problemOf({ call, fields }: Entry, { geometry }: Context): string | undefined {
  if (!call) {
    const { status = Status.ok } = fields;
    const isKnown = status === Status.ok || status === Status.uncorrectable;
    return isKnown ? undefined : `up_rsp_status is ${status}, and must be ok or uncorrectable`;
  }
  return call.port === "below" ? problemWithPlace(fields, geometry.pages, geometry.linesPerPage) : undefined;
}
