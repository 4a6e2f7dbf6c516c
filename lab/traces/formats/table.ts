import { BadRecord, quoteExcerpt } from "../record-cursor.js";
import { type Column, NAMES, SIZE_UNITS_BY_NAME, TIME_UNITS_BY_NAME } from "./columns.js";
import { type Role, SECTOR_BYTES, type TraceFormat } from "./format.js";
import { type RowShape, rowParser } from "./table-rows.js";

type Used = Partial<Record<Role, Column>>;

/** What a format's columns do not say. */
export type Traits = Partial<Omit<TraceFormat, "parser" | "columns">>;

/**
 * The format of a table, whether its columns come from a header, from `--columns` or from a declared format. Only the
 * last has `traits`. Throws `BadRecord` for columns that make no sense.
 */
export function tableFormat(columns: readonly Column[], traits?: Traits): TraceFormat {
  const used = usedColumns(columns);
  const roles = columns.map((column) => (column.role && used[column.role] === column ? column.role : "other"));
  const place = used.address ?? used.sector;
  if (!used.operation || !place)
    throw new BadRecord(`expected a column named ${used.operation ? "address" : "operation"} among them`);
  if (used.time && used.instructions) throw new BadRecord("expected a time or instructions, but not both");
  const isBlock = Boolean(used.device || used.sector || place.name.endsWith("offset"));
  const unknown = columns.filter(({ role, name }) => !role && name !== "").map(({ title }) => title);
  const timeUnit = timeUnitOf(used);
  const shape: RowShape = {
    columns,
    roles,
    isBlock,
    isDeclared: traits !== undefined,
    isUnfiltered: traits?.isUnfiltered === true,
    countsFromZero: traits !== undefined && timeUnit === "cycles",
    addressUnit: used.address ? bytesIn(place, place.unit ?? "b") : SECTOR_BYTES,
    sizeUnit: bytesPerSizeUnit(used),
  };
  return {
    addressing: isBlock ? "block" : place.name.startsWith("v") ? "virtual" : "physical",
    pacing: used.time ? "timestamps" : used.instructions || shape.isUnfiltered ? "instructions" : "back-to-back",
    timeUnit,
    timeKind: used.time?.timeKind,
    columns: roles,
    mayHaveData: used.data !== undefined,
    assumesHexadecimal: traits !== undefined && place.base === "hex",
    ignoredColumns: unknown.length > 0 && !(used.size && used.time) ? unknown : undefined,
    inSectors: isBlock && used.size && !sizeUnitOf(used.size) ? spellInSectors(shape) : undefined,
    parser: rowParser(shape),
    ...traits,
  };
}

function usedColumns(columns: readonly Column[]): Used {
  const used: Used = {};
  for (const role of new Set(columns.flatMap(({ role }) => role ?? []))) {
    const rank = ({ name }: Column): number => NAMES[role]?.indexOf(name) ?? 0;
    const [first, second] = columns.filter((column) => column.role === role).sort((a, b) => rank(a) - rank(b));
    if (second && rank(first) === rank(second)) {
      const titles = `${quoteExcerpt(first.title)} and ${quoteExcerpt(second.title)}`;
      throw new BadRecord(`the columns ${titles} could both be the ${role}; rename one`);
    }
    used[role] = first;
  }
  return { ...used, sector: used.address ? undefined : used.sector };
}

function unitOf<Unit>(column: Column, unit: string, units: ReadonlyMap<string, Unit>, choices: string): Unit {
  if (!units.has(unit)) throw new BadRecord(`column ${quoteExcerpt(column.title)}: expected a unit of ${choices}`);
  return units.get(unit) as Unit;
}

function timeUnitOf({ time, device }: Used): TraceFormat["timeUnit"] {
  if (!time) return undefined;
  if (time.unit) return unitOf(time, time.unit, TIME_UNITS_BY_NAME, "cycles, ps, ns, 100ns, us, ms or s");
  if (time.name === "clock") return "cycles";
  // Those are MSR Cambridge's own names, in another order.
  return { ifFractional: "s", otherwise: device?.name === "disknumber" ? "100ns" : "ns", mayBeDate: true };
}

function bytesIn(column: Column, unit: string): number {
  return column.unitBytes ?? unitOf(column, unit, SIZE_UNITS_BY_NAME, "bytes, sectors or KiB");
}

function sizeUnitOf({ unit, name }: Column): string | undefined {
  return unit ?? { sectors: "sectors", bcount: "sectors", bytes: "b", nbytes: "b" }[name];
}

function bytesPerSizeUnit({ size, sector }: Used): number {
  if (!size) return 1;
  const unit = sizeUnitOf(size);
  if (unit === undefined && sector) {
    const remedy = "name it for one of them, or give --columns with size:bytes or size:sectors";
    throw new BadRecord(`column ${quoteExcerpt(size.title)} could count bytes or sectors; ${remedy}`);
  }
  return bytesIn(size, unit ?? "b");
}

function spellInSectors({ columns, roles }: RowShape): string {
  const spell = ({ name, unit, base, timeKind, words }: Column, role: string): string => {
    if (role === "other") return "-";
    if (role === "operation") return words ? "op:read=…:write=…" : name.replace(/^is/, "is_");
    return [role, role === "address" || role === "size" ? "sectors" : unit, base, timeKind].filter(Boolean).join(":");
  };
  return columns.map((column, index) => spell(column, roles[index])).join(",");
}
