// Privileged objects that a page passed as arguments. They are real again, but the page never had their contents.
import { isObject } from "../../page-sdk/wire/builtins.js";

const sentBack = new WeakSet<object>();

export const markSentBack = (value: object): void => void sentBack.add(value);

/** Such an object is never copied to a page, searched by a schema or handed to `chrome.*`. */
export const wasSentBack = (value: object): boolean => sentBack.has(value);

const standIn = (): void => {};

/** Arguments as a schema may see them: a function stands in for each privileged object. */
export function masked(value: unknown, copies = new Map<object, unknown>()): unknown {
  if (!isObject(value)) return value;
  if (wasSentBack(value)) return standIn;
  if (!Array.isArray(value) && Reflect.getPrototypeOf(value) !== Object.prototype) return value;
  if (copies.has(value)) return copies.get(value);
  const copy: object = Array.isArray(value) ? Object.assign([], { length: value.length }) : {};
  copies.set(value, copy);
  for (const [key, field] of Object.entries(value)) {
    Reflect.defineProperty(copy, key, { value: masked(field, copies), enumerable: true, configurable: true });
  }
  return copy;
}
