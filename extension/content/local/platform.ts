// What the content script's own world can tell about a value.
import { detailOf } from "../../../page-sdk/local/events.js";
import { isObject, pristine } from "../../../page-sdk/wire/builtins.js";
import { malformed } from "../../../page-sdk/wire/decode.js";
import type { Site } from "../../policy/types.js";
import type { PageValue } from "./page-value.js";

interface Gecko {
  cloneInto(value: unknown, scope: object): unknown;
  XPCNativeWrapper: ((value: object) => object) & { unwrap(value: object): object };
}

/** Firefox's own helpers. Only there is a content script's global not its window. */
export const gecko =
  (globalThis as unknown) === globalThis.window ? undefined : (globalThis as unknown as Gecko);

/** Whether Firefox itself has wrapped `value`, as an Xray or a waiver. */
export function isGeckoWrapper(value: object): boolean {
  return !!gecko && gecko.XPCNativeWrapper.unwrap(value) !== gecko.XPCNativeWrapper(value);
}

/** Firefox's own Xray of a page's value. */
export function geckoXray(page: PageValue): object | undefined {
  if (!gecko) return undefined;
  const native: unknown = typeof page.address === "number" ? detailOf(page.link.show(page)) : page.address;
  return isObject(native) ? native : malformed();
}

const onNode = pristine("Node");

export function isNode(value: object): boolean {
  try {
    return "nodeType" in value && onNode<number>(value, "nodeType") > 0;
  } catch {
    return false;
  }
}

/** A cross-origin window or location throws at any other name than a few. */
export function isCrossOrigin(value: object): boolean {
  try {
    Reflect.has(value, "cowbridge");
    return false;
  } catch {
    return true;
  }
}

export function siteOfDocument(): Site {
  const { origin, top } = window;
  return { origin, framed: !top || isCrossOrigin(top) };
}
