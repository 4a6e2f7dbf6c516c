import { packedBytes } from "../../../emulator/claims.js";
import type { Design } from "../../config/design.js";
import type { Config } from "../../config/schema.js";
import { roleAmong } from "../../rig/rtl/contract/roles.js";
import { type Cost, synthesise } from "../../rig/rtl/synthesis.js";
import { claimsOf } from "../../rig/rtl/unit-claims.js";

export interface RtlCost extends Cost {
  design: string;
  top: string;
  implements: string;
  /** What the firmware's own unit claims of the SRAM, with its fields packed. */
  firmwareBits: number;
}

export function costOfDesign(design: Design, config: Config): RtlCost {
  const role = roleAmong(config, design);
  const firmwareBits = claimsOf(config, role).memories.sram.reduce((bits, claim) => bits + 8 * packedBytes(claim), 0);
  return { design: design.name, top: design.top, implements: role.label, ...synthesise(design), firmwareBits };
}
