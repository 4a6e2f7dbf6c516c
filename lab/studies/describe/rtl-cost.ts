import { type Claim, packedBytes } from "../../../emulator/claims.js";
import { need } from "../../base/input-error.js";
import type { Design } from "../../config/design.js";
import type { Config } from "../../config/schema.js";
import { type Mounted, Rig } from "../../rig/rig.js";
import { roleOf } from "../../rig/rtl/contract/roles.js";
import { type Cost, synthesise } from "../../rig/rtl/synthesis.js";

export interface RtlCost extends Cost {
  design: string;
  top: string;
  implements: string;
  /** What the firmware's own unit claims of the SRAM, with its fields packed. */
  firmwareBits: number;
}

export function costOfDesign(design: Design, config: Config): RtlCost {
  const role = roleOf(design);
  const problem = role.problemWith(config);
  need(problem === undefined, `${design.label} implements ${role.label}, and ${problem}`);
  let claims: readonly Claim[] = [];
  const install: Mounted["install"] = (stages, emulator) =>
    role.install(stages, (context, below, create) => {
      const { length } = emulator.sram.claims.list;
      const unit = create(context, below);
      claims = emulator.sram.claims.list.slice(length);
      return unit;
    });
  new Rig({ ...config, aged: "fresh" }, { untimed: true, rtl: { install } });
  const firmwareBits = claims.reduce((bits, claim) => bits + 8 * packedBytes(claim), 0);
  return { design: design.name, top: design.top, implements: role.label, ...synthesise(design), firmwareBits };
}
