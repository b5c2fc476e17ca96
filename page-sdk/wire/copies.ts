import { hasOwn, isObject, join, TypeError } from "./builtins.js";

export interface Landing {
  value: unknown;
  /** The part of the path that lies beyond a handle. */
  rest: readonly string[];
}

/** Follows a path through a call's copied result, as far as the first handle. Both sides pipeline by it. */
export function walkCopy(
  value: unknown,
  path: readonly string[],
  isHandle: (value: object) => unknown,
): Landing {
  let at = 0;
  for (; at < path.length && !(isObject(value) && isHandle(value)); at++) {
    value = value != null && hasOwn(value, path[at]!) ? value[path[at] as never] : undefined;
  }
  return { value, rest: join(path, [], at) };
}

export const notAHandle = (): Error => new TypeError("That result is a copy, not a handle: await it first");
