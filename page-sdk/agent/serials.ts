// Ways to name a page's object that do not keep it alive, as a reference over the link would.
import { SafeWeakRef } from "../client/weak.js";
import { SafeWeakMap } from "../wire/builtins.js";

const serials = new SafeWeakMap<object, number>();
let lastSerial = 0;

/** A number that no other object has. */
export function serialOf(value: object): number {
  if (!serials.has(value)) serials.set(value, ++lastSerial);
  return serials.get(value)!;
}

export const weakRefTo = (value: object): WeakRef<object> => new SafeWeakRef(value);

export const deref = (ref: WeakRef<object>): unknown => ref.deref();

/** The place of `item` in one of the DOM's lists, or -1. */
export function indexIn(list: ArrayLike<unknown>, length: number, item: unknown): number {
  for (let index = 0; index < length; index++) if (list[index] === item) return index;
  return -1;
}
