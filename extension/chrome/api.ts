// The browser's own API objects. Each is looked up when it is used, since a permission can come and go.
import { isObject } from "../../page-sdk/wire/builtins.js";
import { browser } from "./browser.js";

export type Namespace = Record<string, unknown>;

export const isRecord = (value: unknown): value is Namespace =>
  typeof value === "object" && value !== null && !Array.isArray(value);

let firefox: boolean | undefined;

export const isFirefox = (): boolean => (firefox ??= browser.runtime.getURL("").startsWith("moz-extension:"));

/** The member at a path below `chrome`, or undefined. */
export function lookUp(path: readonly string[]): unknown {
  // In Chromium `browser` may be the author's polyfill, which has its own ideas of arguments and of answers to messages.
  let value: unknown = isFirefox() ? browser : chrome;
  try {
    for (const key of path) value = isObject(value) ? (value as Namespace)[key] : undefined;
  } catch {
    // Some versions of Chromium throw for a namespace that the user has switched off.
    return undefined;
  }
  return value;
}

export function callReal(path: readonly string[], args: readonly unknown[]): unknown {
  const holder = lookUp(path.slice(0, -1));
  const method = isObject(holder) ? (holder as Namespace)[path.at(-1)!] : undefined;
  if (typeof method === "function") return Reflect.apply(method, holder, args);
  throw new TypeError(`chrome.${path.join(".")} is not available: the extension lacks its permission`);
}

/** Reading it also tells the browser that the failure was noticed. */
export function lastError(): Error | undefined {
  const error = lookUp(["runtime", "lastError"]) as { message?: string } | null | undefined;
  return error ? new Error(error.message) : undefined;
}

/** Calls a method that gives no promise, and waits for its callback. */
export function callWithCallback(
  path: readonly string[],
  args: readonly unknown[],
): Promise<{ returned: unknown; passed: unknown }> {
  return new Promise((resolve, reject) => {
    const returned = callReal(path, [
      ...args,
      (passed: unknown) => {
        const error = lastError();
        // Later, in case the browser calls back before it has returned.
        queueMicrotask(() => (error ? reject(error) : resolve({ returned, passed })));
      },
    ]);
  });
}

/** Runs `task`, and edits the message of what it throws: the browser quotes arguments that the page never wrote. */
export async function retelling(task: () => unknown, edit: (message: string) => string): Promise<unknown> {
  try {
    return await task();
  } catch (error) {
    if (isRecord(error) && typeof error.message === "string")
      Reflect.defineProperty(error, "message", { value: edit(error.message) });
    throw error;
  }
}
