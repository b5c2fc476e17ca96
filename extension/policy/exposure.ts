// Exposure maps: the author's ceiling on what any page may do with an object.
import { isObject } from "../../page-sdk/wire/builtins.js";
import type { Cow, ExposureMap, OnlyKeysOf } from "../../page-sdk/wire/cow-types.js";
import { BridgeError } from "../../page-sdk/wire/errors.js";
import { kindOf } from "../../page-sdk/wire/kind.js";
import { isSharedPrototype, isStandardPrototype } from "./intrinsics.js";

const MAP_KEY = "__exposedProps__";
const ENTRIES: ReadonlySet<unknown> = new Set(["r", "w", "rw", "wr", "copy"]);
const NEVER_EXPOSED: ReadonlySet<string> = new Set([MAP_KEY, "__proto__", "constructor", "prototype"]);

const registered = new WeakMap<object, object>();
const fromPage = new WeakSet<object>();

const badMap = (problem: string): BridgeError =>
  new BridgeError("BAD_POLICY", `Bad exposure map: ${problem}`);

function requireMap(map: unknown): asserts map is object {
  if (typeof map !== "object" || map === null || Array.isArray(map)) {
    const found = map === null ? "null" : Array.isArray(map) ? "an array" : `a ${typeof map}`;
    throw badMap(`it is ${found}. Use an object such as { title: "r" }`);
  }
}

/** The map's own entry for `key`, or "" if it has none. */
function entryOf(map: object, key: string): string {
  const descriptor = Reflect.getOwnPropertyDescriptor(map, key);
  if (!descriptor) return "";
  const entry: unknown = descriptor.value;
  if (ENTRIES.has(entry)) return entry as string;
  const found = !("value" in descriptor)
    ? "an accessor"
    : typeof entry !== "string"
      ? "not a string"
      : entry === ""
        ? "empty"
        : JSON.stringify(entry);
  throw badMap(`the entry for ${JSON.stringify(key)} is ${found}. Use "r", "w", "rw" or "copy"`);
}

/**
 * Registers which properties of `target` a page may read ("r"), write ("w") or read as a deep copy ("copy"), and returns `target`.
 * The map is read at each operation. On a prototype, it covers every instance.
 */
export function cow<Target extends object, const Map extends ExposureMap<Target>>(
  target: Target,
  map: Map & OnlyKeysOf<Target, Map>,
): Cow<Target, Map> {
  if (!isObject(target)) throw badMap(`cow() needs an object or a function, not ${String(target)}`);
  requireMap(map);
  for (const key of Object.getOwnPropertyNames(map)) entryOf(map, key);
  if (!isStandardPrototype(target)) registered.set(target, map);
  return target as Cow<Target, Map>;
}

/** Notes an object that a page made, so that it never counts as a map and never supplies one. */
export function markFromPage(object: Record<string, unknown>): void {
  // An error has fields that for-in does not show.
  if (object instanceof Error) fromPage.add(object);
  // Only what could serve as a map is kept, since a value may hold millions of objects.
  for (const key in object) {
    if (key === MAP_KEY && isObject(object[key])) fromPage.add(object[key]);
    if (key === MAP_KEY || isEntry(object[key])) fromPage.add(object);
  }
}

const isEntry = (value: unknown): boolean =>
  typeof value === "string" && value.length < 5 && ENTRIES.has(value);

/** The nearest map on the prototype chain, unchecked, in a descriptor so that no getter runs. */
function findMap(target: object): PropertyDescriptor | undefined {
  let holder: object | null = target;
  for (; holder && holder !== Object.prototype; holder = Reflect.getPrototypeOf(holder)) {
    const map = registered.get(holder);
    if (map && !fromPage.has(map)) return { value: map };
    if (!Object.hasOwn(holder, MAP_KEY) || isStandardPrototype(holder) || fromPage.has(holder)) continue;
    const found = Reflect.getOwnPropertyDescriptor(holder, MAP_KEY)!;
    if (!fromPage.has(found.value as object)) return found;
  }
  return undefined;
}

function mapOf(target: object): object | undefined {
  const found = findMap(target);
  if (!found) return undefined;
  if (!("value" in found)) throw badMap(`${MAP_KEY} is an accessor. Make it a data property`);
  const map: unknown = found.value ?? {};
  requireMap(map);
  return map;
}

export const hasMap = (target: object): boolean => findMap(target) !== undefined;

export const isList = (target: object): boolean =>
  Array.isArray(target) || (ArrayBuffer.isView(target) && !(target instanceof DataView));

const isListKey = (key: string): boolean => key === "length" || /^(?:0|[1-9]\d{0,9})$/.test(key);

/** Whether the map lets a page read or write `key`. Throws `BAD_POLICY` for a malformed map or entry. */
export function exposes(target: object, key: string, right: "r" | "w"): boolean {
  if (NEVER_EXPOSED.has(key)) return false;
  const map = mapOf(target);
  const entry = map ? entryOf(map, key) : "";
  if (entry === "copy") return right === "r";
  return entry ? entry.includes(right) : right === "r" && isList(target) && isListKey(key);
}

/** Whether the map has the plain data in `value`, which was read from `key` of `target`, cross as a copy. */
export function copies(target: object, key: string, value: unknown): boolean {
  if (typeof value !== "object" || value === null || registered.has(value)) return false;
  const map = mapOf(target);
  return map !== undefined && entryOf(map, key) === "copy" && !hasMap(value);
}

/**
 * For a path that goes on inside a "copy": an heir of `data`, with a map of what a copy of it would hold,
 * or with `key` only of that. Anything but plain data stays as it is, and shows nothing.
 */
export function viewOfData(data: object, key?: string): object {
  const isArray = Array.isArray(data) && Reflect.getPrototypeOf(data) === Array.prototype;
  if (!isArray && kindOf(data) !== "Plain") return data;
  const isHeld = (name: string): boolean =>
    isArray ? isListKey(name) : Reflect.getOwnPropertyDescriptor(data, name)?.enumerable === true;
  const names = (key === undefined ? Object.keys(data) : [key]).filter(isHeld);
  const view = Object.create(data) as object;
  registered.set(view, Object.fromEntries(names.map((name) => [name, "copy"])));
  return view;
}

/** The descriptor of an own or inherited member, leaving out what the page's own prototypes supply. */
export function findMember(target: object, key: string): PropertyDescriptor | undefined {
  let holder: object | null = target;
  for (; holder && !isSharedPrototype(holder); holder = Reflect.getPrototypeOf(holder)) {
    const descriptor = Reflect.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return descriptor;
  }
  return undefined;
}

/** The keys that are present and readable: the object's own in their order, then the inherited ones. */
export function readableKeys(target: object): string[] {
  const listed = Object.getOwnPropertyNames(mapOf(target) ?? {});
  const candidates = new Set([...Object.keys(target), ...listed]);
  return [...candidates].filter((key) => findMember(target, key) && exposes(target, key, "r"));
}
