import type { Label } from "./result.js";

/** The same in every row, or kept in a file of its own. */
const LEFT_OUT = ["schemaVersion", "command", "shrunk"];
const INTERVAL = /(interval|band)$/i;

/** A study's JSON as columns, by dotted name. Series, such as curves and histograms, stay in the point's file. */
export function fieldsOf(result: object | undefined): Map<string, Label> {
  const fields = new Map<string, Label>();
  function add(name: string, value: unknown): void {
    if (value === null || LEFT_OUT.includes(name)) return;
    if (typeof value !== "object") fields.set(name, value as Label);
    else if (Array.isArray(value)) addList(name, value);
    else for (const [key, inner] of Object.entries(value)) add(`${name}.${key}`, inner);
  }
  function addList(name: string, items: readonly unknown[]): void {
    if (INTERVAL.test(name)) add(name, { low: items[0], high: items[1] });
    else if (name === "traces") for (const [index, trace] of items.entries()) add(`${name}.${index + 1}`, trace);
    else if (/(^|\.)schemes$/.test(name) && items.length > 1) {
      for (const { scheme, ...life } of items as { scheme: string }[]) add(`${name}.${scheme}`, life);
    } else if (name === "levelers" && items.length > 1) {
      for (const { leveler, ...life } of items as { leveler: string }[]) add(`${name}.${leveler}`, life);
    } else if (items.length > 0 && items.every((item) => typeof item === "string")) add(name, items.join(" | "));
  }
  for (const [name, value] of Object.entries(result ?? {})) add(name, value);
  return fields;
}

export function isSetting(field: string): boolean {
  return field === "seed" || field.startsWith("config.");
}

/** The numbers that a study found, as against those that it was given. */
export function measuresOf(result: object | undefined): [field: string, value: number][] {
  return [...fieldsOf(result)].filter(
    (entry): entry is [string, number] => typeof entry[1] === "number" && !isSetting(entry[0]),
  );
}
