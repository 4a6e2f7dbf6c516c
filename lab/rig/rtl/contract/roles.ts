import type { StageChoice } from "../../../../firmware/controller.js";
import type { Context } from "../../../../firmware/runtime/context.js";
import { Cause } from "../../../../hal/causes.js";
import { need } from "../../../base/input-error.js";
import type { Design } from "../../../config/design.js";
import type { Config } from "../../../config/schema.js";
import { answersOf } from "../../stages/checked-stage.js";
import type { Entry } from "../difference.js";
import type { Adapter, Call } from "./channel.js";
import { partRole } from "./repram-role.js";
import { LEVELER, PAGES, problemWithPlace, SCHEME, SPARING } from "./stage-channels.js";

/** Gives what takes a unit's place for one boot. `create` makes the firmware's own, on whatever it is given. */
export type Replace<Unit, Below> = (
  context: Context,
  below: Below,
  create: (context: Context, below: Below) => Unit,
) => Unit;

/** A place in the firmware that a design can take. */
export interface Role<Unit = unknown, Below = unknown> {
  /** For messages. */
  readonly label: string;
  /** The settings that choose the firmware's unit. */
  readonly choice: Readonly<Record<string, string>>;
  readonly up: Adapter<Unit>;
  readonly below?: Adapter<Below>;
  /** What the unit's chores are charged to. */
  readonly choreCause: Cause;
  /** Numbers of its own for a generated package: by prefix, the names of the values from 0. */
  readonly numbers?: Readonly<Record<string, readonly string[]>>;
  /** Tells apart calls of one operation whose cycles should not be averaged together, by what the design did. */
  caseOf?(served: Call, transfers: readonly Entry[]): string | undefined;
  /** Says why a controller with these settings has no such unit, if it has none. */
  problemWith(config: Config): string | undefined;
  /** With no firmware beside the design: says what is wrong with a request or an answer that no device would check. */
  problemWithTransfer?(transfer: Entry, served: Call, context: Context): string | undefined;
  install(stages: StageChoice, replace: Replace<Unit, Below>): StageChoice;
}

type Kind = keyof StageChoice;

function stageRole<Unit, Below>(
  kind: Kind,
  rest: Pick<Role<Unit, Below>, "up" | "below" | "choreCause">,
): (name: string) => Role {
  return (name) => ({
    ...rest,
    label: `${kind} ${name}`,
    choice: { [kind]: name },
    problemWith: (config) => (config[kind] === name ? undefined : `the settings choose ${kind} ${config[kind]}`),
    problemWithTransfer: (transfer, served, context) => problemOfStage(kind, transfer, served, context),
    install(stages, replace) {
      const entry = stages[kind] as { create(context: Context, below: unknown): unknown };
      const create = (context: Context, below: unknown): unknown => replace(context, below, entry.create);
      return { ...stages, [kind]: { ...entry, create } };
    },
  });
}

function problemOfStage(kind: Kind, { call, fields }: Entry, served: Call, context: Context): string | undefined {
  if (!call) {
    const expected = "status" in fields && answersOf(kind, context)[served.operation.name](fields.status);
    return expected ? `up_rsp_status is ${fields.status}, and must be ${expected}` : undefined;
  }
  if (call.port !== "below") return undefined;
  if (call.operation.name === "boot") return "below_op is boot, which is the controller's to ask";
  const { pages, linesPerPage } = context.geometry;
  return problemWithPlace(fields, kind === "leveler" ? context.settings.layout.frames : pages, linesPerPage);
}

/** By the key that a design file has under `implements`. Each takes the name that goes with it. */
const ROLES = {
  leveler: stageRole("leveler", { up: LEVELER, below: SPARING, choreCause: Cause.leveling }),
  sparing: stageRole("sparing", { up: SPARING, below: PAGES, choreCause: Cause.sparing }),
  scheme: stageRole("scheme", { up: SCHEME, choreCause: Cause.recycling }),
  part: partRole,
} satisfies Record<Design["role"]["kind"], (name: string) => Role>;

export function roleOf({ role }: Pick<Design, "role">): Role {
  return ROLES[role.kind](role.name);
}

/** The same, but throws an `InputError` if a controller with these settings has no such place. */
export function roleAmong(config: Config, design: Design): Role {
  const role = roleOf(design);
  const problem = role.problemWith(config);
  need(problem === undefined, `${design.label} implements ${role.label}, and ${problem}`);
  return role;
}
