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

/** By the names that `--format` takes. */
export const TEXT_FORMATS: readonly string[] = [...Object.keys(WITH_OWN_PARSER), ...Object.keys(TABULAR)];

/** A table whose header, or `--columns`, says where the fields are. */
export const CSV = "csv";

const built = new Map<string, readonly TraceFormat[]>();

/** The forms that a format's records can have. They are built when asked for, since many commands read no trace. */
export function formsOf(name: string): readonly TraceFormat[] {
  if (name in WITH_OWN_PARSER) return [WITH_OWN_PARSER[name]];
  const { layouts, ...traits } = TABULAR[name];
  const forms = built.get(name) ?? layouts.map((list) => tableFormat(columnsInList(list), traits));
  built.set(name, forms);
  return forms;
}
