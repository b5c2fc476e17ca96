// What kind of method a call is for, and what the object that it acts on calls it.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { findMember, isList } from "../../policy/exposure.js";
import { isSharedPrototype } from "../../policy/intrinsics.js";

const EVENT_METHODS = ["addListener", "removeListener", "hasListener"];

export const isEventMethod = (key: string | undefined): boolean => EVENT_METHODS.includes(key!);

const dataAt = (holder: object, key: string): unknown => Reflect.getOwnPropertyDescriptor(holder, key)?.value;

/** `key`, or if `method` is one of an event's under another name, as `on` often is, that method's own. */
export function eventKeyOf(self: unknown, method: unknown, key: string | undefined): string | undefined {
  if (isEventMethod(key) || !isObject(self) || typeof method !== "function") return key;
  return EVENT_METHODS.find((name) => findMember(self, name)?.value === method) ?? key;
}

/** The keys under which `self` has `method`, as its own or inherited. No getter runs. */
function keysOf(self: object, method: object): string[] {
  const keys: string[] = [];
  let holder: object | null = self;
  for (; holder && !isSharedPrototype(holder); holder = Reflect.getPrototypeOf(holder)) {
    // A list can be very long, and its items are not its methods.
    if (isList(holder)) continue;
    for (const key of Object.getOwnPropertyNames(holder)) if (dataAt(holder, key) === method) keys.push(key);
  }
  return keys;
}

/** The members of `self` that calling `method` on it amounts to. `key` is the one that the page read it by. */
export function namesOn(self: object, method: unknown, key: string | undefined): string[] {
  if (typeof method !== "function") return key === undefined ? [] : [key];
  const keys = keysOf(self, method);
  if (keys.length > 0) return [...new Set(keys)];
  // Each object may have its own copy of a method, and any copy acts on its `this`.
  const names = [dataAt(method, "name"), key].filter((name) => typeof name === "string");
  return [...new Set(names)].filter((name) => findMember(self, name));
}

/** A function's name, for a call that no key names. */
export function nameOf(method: unknown): string {
  const name = typeof method === "function" && dataAt(method, "name");
  return typeof name === "string" ? name : "";
}
