// Chromium runs only 44 listeners within each other, and a call into the page stays on the stack as one of them.
// So where a hook passes an event on, it is dispatched from this world, and events can nest deeper.
import { dispatch } from "../../../../page-sdk/dom.js";
import { isTarget } from "../../../../page-sdk/local/events.js";
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { gecko, isCrossOrigin } from "../../local/platform.js";
import { classify } from "../classify.js";
import { wrapperOf } from "../contract.js";
import { ownEventOf } from "./events.js";
import { domPrototype } from "./interfaces.js";
import { nativeNameOf } from "./originals.js";

/** What `dispatchEvent` gives, or undefined if these are no target and no event of the page. */
export function dispatchHere(self: unknown, given: unknown): boolean | undefined {
  const target = wrapperOf(self)?.page.address ?? self;
  const event = wrapperOf(given);
  if (gecko || !event?.page.link.isAgent || !isObject(target) || isCrossOrigin(target) || !isTarget(target))
    return undefined;
  const prototype = domPrototype(classify(event.page));
  const own = (prototype === Event.prototype || prototype instanceof Event) && event.guard(ownEventOf);
  return own ? dispatch(target, own) : undefined;
}

function nameOf(callee: unknown): string | undefined {
  const page = wrapperOf(callee)?.page;
  return page?.link.isAgent ? nativeNameOf(page) : undefined;
}

/** Like `dispatchHere`, for a call of one of the page's functions, which may be its `dispatchEvent`. */
export function dispatchByCall(callee: object, self: unknown, args: unknown[]): boolean | undefined {
  if (typeof self !== "function")
    return wrapperOf(args[0]) && nameOf(callee) === "dispatchEvent" ? dispatchHere(self, args[0]) : undefined;
  if (nameOf(self) !== "dispatchEvent") return undefined;
  if (nameOf(callee) === "call") return dispatchHere(args[0], args[1]);
  return nameOf(callee) === "apply"
    ? dispatchHere(args[0], (args[1] as unknown[] | undefined)?.[0])
    : undefined;
}
