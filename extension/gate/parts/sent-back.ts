// Privileged objects among a page's arguments. They are real again, but the page never had their contents.

const sentBack = new WeakSet<object>();
const anchored = new WeakSet<object>();

export const markSentBack = (value: object): void => void sentBack.add(value);

/** Among a page's values, such an object is not the page's: no schema searches it, and `chrome.*` refuses it. */
export const wasSentBack = (value: object): boolean => sentBack.has(value);

/** Forbids sending a wrapper of `value` back at all, so that it is only ever met at its own path. */
export function anchor<Value extends object>(value: Value): Value {
  anchored.add(value);
  return value;
}

export const isAnchored = (value: unknown): boolean => anchored.has(value as object);
