// Gathers a page's data so that it can cross to the content script at once.
import {
  define,
  each,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  hasOwn,
  is,
  isArray,
  keys,
  objectPrototype,
  onMap,
  onSet,
  SafeMap,
  stringify,
} from "../wire/builtins.js";
import { classOf } from "../wire/kind.js";

const { Map, Set } = globalThis;
const arrayPrototype = Array.prototype;

/** Whether JSON gives `value` back exactly, and runs none of the page's code on the way. */
function isJson(value: unknown, seen: Map<object, true>): boolean {
  if (typeof value === "number") return value - value === 0 && !is(value, -0);
  if (typeof value !== "object") return typeof value === "string" || typeof value === "boolean";
  if (value === null) return true;
  const isList = isArray(value);
  if (getPrototypeOf(value) !== (isList ? arrayPrototype : objectPrototype)) return false;
  if (seen.has(value) || "toJSON" in value) return false;
  seen.set(value, true);
  const names = keys(value);
  // Indices come first, so this finds a hole and a named property alike.
  if (
    isList &&
    (names.length !== value.length || (names.length > 0 && names[names.length - 1] !== `${names.length - 1}`))
  )
    return false;
  for (let index = 0; index < names.length; index++) {
    const key = names[index]!;
    const fields = getOwnPropertyDescriptor(value, key)!;
    if (!isList && hasOwn(objectPrototype, key)) return false;
    if (!hasOwn(fields, "value") || !isJson(fields.value, seen)) return false;
  }
  return true;
}

/** A copy of the containers, with what an Xray or a waiver shows of them. The browser clones the rest, or refuses. */
function shown(value: unknown, waived: boolean, copies: Map<object, object>): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const kind = isArray(value) ? "Array" : classOf(value);
  const below = (part: unknown): unknown => shown(part, waived, copies);
  if (kind === "Map" || kind === "Set") {
    const on = kind === "Map" ? onMap : onSet;
    const copy = kind === "Map" ? new Map() : new Set();
    copies.set(value, copy);
    on(value, "forEach", (item: unknown, key: unknown) =>
      on(copy, kind === "Map" ? "set" : "add", below(key), below(item)),
    );
    return copy;
  }
  if (kind !== "Array" && kind !== "Object") return value;
  const copy: object = kind === "Array" ? [] : {};
  copies.set(value, copy);
  if (isArray(copy)) copy.length = (value as unknown[]).length;
  each(keys(value), (key) => {
    if (waived) return define(copy, key, below(value[key as never]), true);
    const fields = getOwnPropertyDescriptor(value, key)!;
    if (hasOwn(fields, "value") && typeof fields.value !== "function" && !(key in copy))
      define(copy, key, below(fields.value), true);
  });
  return copy;
}

/** JSON text where that is exact, since it is the fastest way across. */
export const dataOf = (value: object, waived: boolean): unknown =>
  isJson(value, new SafeMap()) ? stringify(value) : shown(value, waived, new SafeMap());
