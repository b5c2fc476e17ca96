// In Firefox a target has one `onclick`, which the page and the content script share. Chromium keeps one for each
// world, so `document.oncontextmenu = null` would quietly leave the page's in place.
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { wrapperOf, type XrayView } from "../contract.js";
import { Claim, claimOf } from "./claims.js";
import { declarerOf, domClassOf, domPrototype, type Member } from "./interfaces.js";
import { listenerBehind, messageListenerFor } from "./listeners.js";
import { runOriginal } from "./originals.js";
import { pageCanReach, pageHas } from "./reach.js";
import { sharingView } from "./sharing.js";

export const isHandler = ({ key, part }: Member): boolean =>
  part !== "value" && typeof key === "string" && /^on[a-z]+$/.test(key);

/** The sharing view, for a target that the page can have too. */
const viewFor = (target: unknown): XrayView | undefined =>
  isObject(target) && pageCanReach(target) ? sharingView() : undefined;

/** Gets or sets a handler as if the worlds had one between them. `runOwn` runs this world's accessor. */
export function useHandler(
  member: Member,
  target: object,
  handler: unknown,
  runOwn: (...args: unknown[]) => unknown,
): unknown {
  const view = viewFor(target);
  if (member.part === "get") {
    const own = runOwn();
    const claim = claimOf(own);
    const present = claim ? claim.holds && claim.handler : own;
    if (present) return listenerBehind(present);
    return view ? view.wrap(runOriginal(view.agent.ofTarget(target), member), false) : null;
  }
  if (!view) return runOwn(handler);
  const { agent } = view;
  // A handler of the page goes back there, where the page can read and replace it.
  const isPages = wrapperOf(handler)?.page.link === agent;
  if (typeof handler === "function" && !isPages) {
    // Refuses a target of another class, and gives the guard a place after the stand-in's.
    runOwn(null);
    const own = member.key === "onmessage" ? messageListenerFor(target, handler) : handler;
    return runOwn(new Claim(agent, target, member, own as () => unknown).guard);
  }
  runOwn(isPages ? null : handler);
  return runOriginal(agent.ofTarget(target), member, [isPages ? handler : null], view.exportsTo(agent));
}

/** Before `name` is set or removed, since Chromium would leave the handler that the page's attribute made. */
export function dropAttributeHandler({ key }: Member, element: object, name: unknown): void {
  if (typeof name !== "string" || !/^on[a-z]+$/i.test(name) || !(element instanceof Element)) return;
  if (!sharingView() || !pageHas(element) || (key === "removeAttribute" && !element.hasAttribute(name)))
    return;
  const handlerKey = name.toLowerCase();
  const className = declarerOf(domClassOf(element) ?? "HTMLElement", handlerKey);
  const set = Reflect.getOwnPropertyDescriptor(domPrototype(className)!, handlerKey)?.set;
  if (set) apply(set, element, [null]);
}

const LISTENER_OPTIONS = ["capture", "once", "passive", "signal"];

/**
 * Adds or removes a listener of the page in the page's world, where the page's own `removeEventListener` finds it.
 * False for any other listener.
 */
export function listenInPage(member: Member, target: object, [type, listener, given]: unknown[]): boolean {
  const link = wrapperOf(listener)?.page.link;
  const view = link && viewFor(target);
  if (!view || link !== view.agent) return false;
  const options = isObject(given)
    ? Object.fromEntries(
        LISTENER_OPTIONS.map((key) => {
          const value: unknown = given[key as never];
          return [key, key === "signal" || value === undefined ? value : !!value];
        }),
      )
    : !!given;
  const passage = { ...view.exportsTo(link), copies: true };
  runOriginal(link.ofTarget(target), member, [String(type), listener, options], passage);
  return true;
}
