import { BLKPARSE } from "./blkparse.js";
import { BIOTRACER, FIO2, FIO3 } from "./block.js";
import { columnsInList } from "./column-list.js";
import type { TraceFormat } from "./format.js";
import { DRAMSIM2_MISC, DRAMSYS, DRAMSYS_RELATIVE, NVMAIN, RAMULATOR_CPU } from "./memory.js";
import { tableFormat } from "./table.js";
import { TABULAR } from "./tabular.js";
import { LACKEY, PINATRACE } from "./unfiltered.js";

/** The formats whose records are more than a row of fixed columns. */
const WITH_OWN_PARSER: Readonly<Record<string, TraceFormat>> = {
  "ramulator-cpu": RAMULATOR_CPU,
  "dramsim2-misc": DRAMSIM2_MISC,
  nvmain: NVMAIN,
  dramsys: DRAMSYS,
  "dramsys-relative": DRAMSYS_RELATIVE,
  biotracer: BIOTRACER,
  blkparse: BLKPARSE,
  fio2: FIO2,
  fio3: FIO3,
  lackey: LACKEY,
  pinatrace: PINATRACE,
};

/** By the names that `--format` takes, with the commonest first. */
export const TEXT_FORMATS: readonly string[] = Object.keys({
  "ramulator-cpu": RAMULATOR_CPU,
  ...TABULAR,
  ...WITH_OWN_PARSER,
});

/** A table whose header, or `--columns`, says where the fields are. */
export const CSV = "csv";

const built = new Map<string, TraceFormat>();

/**
 * The forms that a format's records can have. Building one takes time, so a table that cannot have so many `fields` is
 * left out.
 */
export function formsOf(name: string, fields?: number): readonly TraceFormat[] {
  if (name in WITH_OWN_PARSER) return [WITH_OWN_PARSER[name]];
  const { layouts, ...traits } = TABULAR[name];
  return layouts
    .filter((list) => fields === undefined || mayHave(list, fields))
    .map((list) => {
      const form = built.get(list) ?? tableFormat(columnsInList(list), traits);
      built.set(list, form);
      return form;
    });
}

function mayHave(list: string, fields: number): boolean {
  const columns = list.split(",").length;
  if (list.endsWith("...")) return fields >= columns - 1;
  return fields === columns || (fields === columns - 1 && list.endsWith("?"));
}
