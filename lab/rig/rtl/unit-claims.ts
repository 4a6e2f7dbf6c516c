import type { Claim } from "../../../emulator/claims.js";
import type { Context } from "../../../firmware/runtime/context.js";
import type { Config } from "../../config/schema.js";
import { type Mounted, Rig } from "../rig.js";
import { Claimed } from "./claimed.js";
import type { Role } from "./contract/roles.js";

/** What a unit of the firmware claims at a boot. */
export interface UnitClaims {
  readonly context: Context;
  readonly claimed: Claimed;
  readonly memories: Record<"sram" | "constants" | "dram", readonly Claim[]>;
}

/** Boots a fresh controller, to see what its unit claims. `tap` puts something between the unit and its context. */
export function claimsOf(
  config: Config,
  role: Role,
  tap: (context: Context, claimed: Claimed) => Context = (context) => context,
): UnitClaims & { rig: Rig } {
  const boots: UnitClaims[] = [];
  const install: Mounted["install"] = (stages, emulator) =>
    role.install(stages, (context, below, create) => {
      const { sram, dram } = emulator;
      const claimed = new Claimed();
      const lists = [sram.claims.list, sram.constantClaims.list, dram.claims.list];
      const before = lists.map(({ length }) => length);
      const unit = create(tap(claimed.watch(context), claimed), below);
      const [blocks, constants, tables] = lists.map((list, index) => list.slice(before[index]));
      boots.push({ context, claimed, memories: { sram: blocks, constants, dram: tables } });
      return unit;
    });
  const rig = new Rig({ ...config, aged: "fresh" }, { untimed: true, rtl: { install } });
  return { ...boots[0], rig };
}
