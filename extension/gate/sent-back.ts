// Privileged objects that a page passed as arguments. They are real again, but the page never had their contents.
import { isObject } from "../../page-sdk/wire/builtins.js";

const sentBack = new WeakSet<object>();
const accepted = new WeakSet<object>();
const anchored = new WeakSet<object>();

export const markSentBack = (value: object): void => void sentBack.add(value);

/** Among a page's values, such an object is not the page's: no schema searches it, and `chrome.*` refuses it. */
export const wasSentBack = (value: object): boolean => sentBack.has(value);

export const markAccepted = (value: object): void => void accepted.add(value);

/** Privileged code got it from a page, and may hand it to any page. So it is never copied out. */
export const wasAccepted = (value: object): boolean => accepted.has(value);

/** Forbids passing a wrapper of `value` back at all, so that it is only ever met at its own path. */
export function anchor<Value extends object>(value: Value): Value {
  anchored.add(value);
  return value;
}

export const isAnchored = (value: unknown): boolean => anchored.has(value as object);

const standIn = (): void => {};

/** Arguments as a schema may see them. A function stands in for all but plain data, so this keeps nothing alive. */
export function masked(value: unknown, copies = new Map<object, unknown>()): unknown {
  if (!isObject(value)) return value;
  const isPlain = Array.isArray(value) || Reflect.getPrototypeOf(value) === Object.prototype;
  if (!isPlain || wasSentBack(value)) return standIn;
  if (copies.has(value)) return copies.get(value);
  const copy: object = Array.isArray(value) ? Object.assign([], { length: value.length }) : {};
  copies.set(value, copy);
  for (const [key, field] of Object.entries(value)) {
    Reflect.defineProperty(copy, key, { value: masked(field, copies), enumerable: true, configurable: true });
  }
  return copy;
}
