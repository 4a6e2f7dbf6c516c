/** Each has a folder in rtl/. */
export const SHIPPED_DESIGNS: readonly string[] = ["secded", "start-gap", "repram-read"];

export const ROLE_KINDS = ["leveler", "sparing", "scheme", "part"] as const;

/** RTL for one part of the firmware, as plain data. docs/rtl.md describes its file. */
export interface Design {
  /** As the user gave it. */
  readonly name: string;
  /** Names it in messages. */
  readonly label: string;
  readonly role: { readonly kind: (typeof ROLE_KINDS)[number]; readonly name: string };
  readonly top: string;
  /** Whole paths: the design file's folder, the Verilog files, and the folders of those that they include. */
  readonly folder: string;
  readonly sources: readonly string[];
  readonly includes: readonly string[];
  readonly parameters: Readonly<Record<string, number | string>>;
  readonly firmware: readonly string[];
  /** Those that the RTL takes for granted. */
  readonly settings: Readonly<Record<string, unknown>>;
  /** By port, the largest value that a strap may have. */
  readonly limits: Readonly<Record<string, number>>;
  readonly mostQuietCycles: number;
}

/** The key under which a configuration carries the design that its setting `rtl` names. */
export const DESIGN = Symbol("design");
