import { types } from "node:util";
import type { HiddenValues, Member } from "./hidden-values.js";

/** Gives the path of what has changed in one place, if anything has. */
type Probe = () => string | undefined;

/** The methods by which an array, a map or a set grows. */
const GROWING_METHODS = ["push", "unshift", "splice", "set", "add"];

/** All that some values lead to, as it is now: fields, elements, and the variables that their functions name. */
export class StateSurvey {
  private readonly probes: Probe[] = [];
  /** Those that need the inspector. */
  private readonly slowProbes: Probe[] = [];
  private readonly undoLog: (() => void)[] = [];
  /** By path. It is walked while it grows, so each object gets one of its shortest paths. */
  private readonly found = new Map<object, string>();
  private grown: string | undefined;

  /** The survey does not enter an object that `isExempt`. */
  constructor(
    roots: readonly Member[],
    private readonly hidden: HiddenValues,
    private readonly isExempt: (object: object) => boolean,
  ) {
    for (const [path, value] of roots) this.find(value, path);
    for (const [object, path] of this.found) this.survey(object, path);
  }

  /** The path of something that has changed. Variables and private fields are read only for a thorough answer. */
  changed(isThorough: boolean): string | undefined {
    let path = this.grown;
    for (const probe of this.probes) path ??= probe();
    if (isThorough) for (const probe of this.slowProbes) path ??= probe();
    return path;
  }

  /** Leaves the objects as they were found. */
  close(): void {
    for (const undo of this.undoLog) undo();
  }

  private find(value: unknown, path: string): void {
    if (isObject(value) && !this.found.has(value) && !this.isExempt(value)) this.found.set(value, path);
  }

  private survey(object: object, path: string): void {
    if (ArrayBuffer.isView(object) || types.isAnyArrayBuffer(object)) {
      const hasChanged = watchBytes(object);
      this.probes.push(() => (hasChanged() ? path : undefined));
      return;
    }
    const inObject = (name: string): string => `${path}.${name}`;
    if (isCollection(object)) this.noticeGrowth(object, path);
    this.watch(this.probes, () => membersOf(object), inObject);
    if (typeof object === "function") this.surveyVariables(object, path);
    if (hasPrivateFields(object)) this.watch(this.slowProbes, () => this.hidden.privateFields(object), inObject);
    // A class's text includes its methods, so it stands for them all.
    const prototype: object | null = Object.getPrototypeOf(object);
    const type: unknown = prototype && Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
    if (isClass(type)) this.find(type, type.name);
    else if (!isNative(type)) this.find(prototype, path);
  }

  private surveyVariables(owner: object, path: string): void {
    const names = new Set(sourceOf(owner).match(/[\p{ID_Start}_$][\p{ID_Continue}$]*/gu));
    const variables = (): Member[] =>
      [...this.hidden.variables(owner, names), ...(names.has("globalThis") ? [globals()] : [])].flatMap(
        ([name, value]) =>
          name === "globalThis" || isModule(value) ? namedIn(value as object, names) : [[name, value]],
      );
    if (isNative(owner)) for (const [, part] of variables()) this.find(part, path);
    else this.watch(this.slowProbes, variables, (name) => `the variable ${name}`);
  }

  private watch(probes: Probe[], read: () => Member[], pathOf: (name: string) => string): void {
    const before = read();
    for (const [name, value] of before) this.find(value, pathOf(name));
    // A function gains no variables, so one that names none need not be read again.
    if (before.length === 0 && probes === this.slowProbes) return;
    probes.push(() => {
      const now = read();
      if (now.length !== before.length) return pathOf(oddOneOut(before, now));
      const changed = now.find(([name, value], at) => name !== before[at][0] || !this.isSame(before[at][1], value));
      return changed && pathOf(changed[0]);
    });
  }

  /** A reference may move among fixed things, as an argument that a machine's actions share does. */
  private isSame(before: unknown, now: unknown): boolean {
    const isFixed = (value: unknown): boolean =>
      value === undefined ||
      (isObject(value) && (this.isExempt(value) || (typeof value === "function" && this.found.has(value))));
    return Object.is(before, now) || (isFixed(before) && isFixed(now));
  }

  /** A collection that is emptied again would show no change. */
  private noticeGrowth(collection: object, path: string): void {
    for (const name of GROWING_METHODS) {
      const method: unknown = Reflect.get(collection, name);
      if (typeof method !== "function" || Object.hasOwn(collection, name)) continue;
      const value = (...values: unknown[]): unknown => {
        this.grown ??= path;
        return method.apply(collection, values);
      };
      Reflect.defineProperty(collection, name, { value, configurable: true });
      this.undoLog.push(() => Reflect.deleteProperty(collection, name));
    }
  }
}

/** Returns a function that says whether the bytes differ from what they are now. */
export function watchBytes(memory: ArrayBufferView | ArrayBufferLike): () => boolean {
  const bytes = ArrayBuffer.isView(memory)
    ? Buffer.from(memory.buffer, memory.byteOffset, memory.byteLength)
    : Buffer.from(memory);
  const copy = Buffer.from(bytes);
  return () => !bytes.equals(copy);
}

/** An accessor stands as its function, and is not called. */
export function propertiesOf(object: object, keys: readonly PropertyKey[] = Reflect.ownKeys(object)): Member[] {
  return keys.map((key) => {
    const { value, get } = Object.getOwnPropertyDescriptor(object, key) ?? {};
    return [String(key), get ?? value];
  });
}

function membersOf(object: object): Member[] {
  if (types.isMap(object) || types.isSet(object)) {
    return [...object.entries()].flatMap(([key, value], at): Member[] => [
      [`key ${at}`, key],
      [`value ${at}`, value],
    ]);
  }
  const isEnumerated = typeof object === "function" || isCollection(object);
  return propertiesOf(object, isEnumerated ? Object.keys(object) : undefined);
}

function oddOneOut(first: readonly Member[], second: readonly Member[]): string {
  const [fewer, more] = first.length < second.length ? [first, second] : [second, first];
  const names = new Set(fewer.map(([name]) => name));
  return (more.find(([name]) => !names.has(name)) ?? more[0])[0];
}

function globals(): Member {
  return ["globalThis", Object.fromEntries(propertiesOf(globalThis, Object.keys(globalThis)))];
}

/** A function uses no more of a module than it names. */
function namedIn(module: object, names: ReadonlySet<string>): Member[] {
  return [...names].map((name) => [name, Object.hasOwn(module, name) ? Reflect.get(module, name) : undefined]);
}

function isObject(value: unknown): value is object {
  return Object(value) === value;
}

function isCollection(object: object): boolean {
  return [Array.isArray, types.isMap, types.isSet, types.isWeakMap, types.isWeakSet].some((is) => is(object));
}

/** A test runner may put one of these in place of each import. */
function isModule(value: unknown): boolean {
  return Object.prototype.toString.call(value) === "[object Module]";
}

function sourceOf(value: unknown): string {
  return typeof value === "function" ? Function.prototype.toString.call(value) : "";
}

function isClass(value: unknown): value is new () => object {
  return /^class\b/.test(sourceOf(value));
}

/** Built in, or bound. */
function isNative(value: unknown): boolean {
  return sourceOf(value).endsWith("{ [native code] }");
}

function hasPrivateFields(object: object): boolean {
  let type: unknown = typeof object === "function" ? object : Object.getPrototypeOf(object)?.constructor;
  for (; isClass(type); type = Object.getPrototypeOf(type)) if (sourceOf(type).includes("#")) return true;
  return false;
}
