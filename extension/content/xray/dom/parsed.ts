// In Firefox every Response is the page's, and so is what it parses. Here the script's own Response gives the script's
// data, which may be private. The page would get a wrapper that shows nothing, so the script is told instead.
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { BridgeError } from "../../../../page-sdk/wire/errors.js";

const parsed = new WeakSet<object>();

export function noteParsed(root: unknown): unknown {
  const pending = isObject(root) ? [root] : [];
  for (const value of pending) {
    const parts = Object.values(value).filter(isObject);
    // The wrapper of a list shows its items, so one of plain values does no harm.
    if (parts.length > 0 || !Array.isArray(value)) parsed.add(value);
    for (const part of parts) pending.push(part);
  }
  return root;
}

export function refuseParsed(value: object): void {
  if (!parsed.has(value)) return;
  throw new BridgeError(
    "NOT_CLONEABLE",
    "The page cannot be given what the content script's own Response parsed. Write cloneInto(data, window), or window.fetch(…)",
  );
}
