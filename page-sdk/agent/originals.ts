// Where the content script finds the page's DOM functions after something has replaced them.
import { create, getOwnPropertyDescriptor, ownKeys, SafeWeakMap } from "../wire/builtins.js";

type Key = string | symbol;

const kept = new SafeWeakMap<object, Record<Key, PropertyDescriptor | undefined>>();

/** Notes a member as it is now, unless it was noted before. */
export function keep(holder: object, key: Key): void {
  let members = kept.get(holder);
  if (!members) kept.set(holder, (members = create(null) as Record<Key, undefined>));
  members[key] ??= getOwnPropertyDescriptor(holder, key);
}

/** Only before the page's first script. */
export function keepAll(holder: object): void {
  for (const key of ownKeys(holder)) keep(holder, key);
}

export const firstSeen = (holder: object, key: Key): PropertyDescriptor | undefined =>
  kept.get(holder)?.[key] ?? getOwnPropertyDescriptor(holder, key);

/** A member of a class of `frame`, an empty frame that the content script has just made. */
export function borrow(frame: Record<string, { prototype: object }>, className: string, key: Key): unknown {
  return getOwnPropertyDescriptor(className === "Window" ? frame : frame[className]!.prototype, key);
}
