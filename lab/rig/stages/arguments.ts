import { ControllerHalted } from "../../../emulator/halt.js";

/** What an argument must be. It gives undefined for a good value, and otherwise what was expected. */
export type Check = (value: unknown) => string | undefined;

/** A call's arguments in order, by name. */
export type Signature = Readonly<Record<string, Check>>;

export function below(limit: number): Check {
  return (value) =>
    Number.isInteger(value) && (value as number) >= 0 && (value as number) < limit
      ? undefined
      : `a whole number${limit === Number.POSITIVE_INFINITY ? ", 0 or more" : ` from 0 to ${limit - 1}`}`;
}

export const WHOLE = below(Number.POSITIVE_INFINITY);

export function optional(check: Check): Check {
  return (value) => (value === undefined ? undefined : check(value));
}

export function among(name: string, values: readonly unknown[]): Check {
  return (value) => (values.includes(value) ? undefined : name);
}

export function wordsOf(length?: number): Check {
  return (value) =>
    value instanceof Int32Array && value.length === (length ?? value.length)
      ? undefined
      : `an Int32Array${length ? ` of ${length} words` : ""}`;
}

/** Returns a function that halts the controller unless the arguments fit. */
export function argumentChecker(call: string, signature: Signature): (values: readonly unknown[]) => void {
  const checks = Object.entries(signature);
  return (values) => {
    for (let index = 0; index < checks.length; index++) {
      const expected = checks[index][1](values[index]);
      if (!expected) continue;
      throw new ControllerHalted(`${call} needs ${expected} for "${checks[index][0]}", not ${show(values[index])}`);
    }
  };
}

export function show(value: unknown): string {
  if (value instanceof Int32Array) return `one of ${value.length}`;
  if (typeof value === "string") return JSON.stringify(value);
  return typeof value === "object" && value !== null ? `an instance of ${value.constructor?.name}` : String(value);
}
