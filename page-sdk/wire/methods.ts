// Functions that cross as fields of a copy.
import { apply, define, pristine } from "./builtins.js";

const onFunction = pristine("Function");
const onRegExp = pristine("RegExp");
const { toPrimitive } = Symbol;

export const sourceOf = (method: object): string => onFunction(method, "toString");

export const matches = (pattern: RegExp, text: string): boolean => onRegExp(pattern, "exec", text) !== null;

const ARROW = /^(?:async\s*)?(?:\(|[\w$]+\s*=>)/;
const THIS = /\b(?:this|super)\b/;

/** Whether a function can tell which object it is called on. One that cannot is the same in every object. */
export function usesThis(method: object): boolean {
  const source = sourceOf(method);
  return matches(THIS, source) && !matches(ARROW, source);
}

const plainText = (): string => "[object Object]";

/**
 * The language calls `toJSON`, `toString` and `valueOf` by itself, and cannot wait for the other side.
 * So it gets the copy's own data, and only a call by name crosses.
 */
export function keepData(copy: object, key: string, method: () => unknown): void {
  if (key === "toString" || key === "valueOf") define(copy, toPrimitive, plainText, false);
  if (key !== "toJSON") return;
  function toJSON(this: unknown, ...args: unknown[]): unknown {
    // JSON.stringify passes the key that it is at.
    return typeof args[0] === "string" ? this : apply(method, this, args);
  }
  define(copy, key, toJSON, true);
}
