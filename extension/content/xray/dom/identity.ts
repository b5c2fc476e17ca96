// In Firefox a thing of the DOM is one object to the content script, however it came by it. So where this world
// has its own, the script is given that in place of an Xray, and `this === saved` holds in a hook.
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import type { PageValue } from "../../local/page-value.js";
import { classify } from "../classify.js";
import type { XrayView } from "../contract.js";
import { attempt } from "./attempt.js";
import { ownPartFor } from "./parts.js";
import { domClassOf, domPrototype } from "./interfaces.js";
import { storedTwin } from "./stored.js";
import { findOwnTwin, knownOwnTwin, pair } from "./twin.js";
import { eventInHand } from "./watched.js";
import { byWayBack } from "./way-back.js";

/** A value is looked for once, so that it never changes from an Xray to another object. */
const searched = new WeakSet<PageValue>();
const ownEvents = new WeakMap<PageValue, Event>();
const replacements = new WeakSet<object>();

/** Whether the content script was given `own` where the page passed its twin. */
export const replacesXray = (own: unknown): boolean => replacements.has(own as object);

/** The event that a listener of the script has had, or is about to. */
function ownEventFor(page: PageValue): Event | undefined {
  const own = eventInHand();
  if (!own || attempt(() => storedTwin(page.link, own)) !== page) return undefined;
  ownEvents.set(page, own);
  return own;
}

function search(view: XrayView, page: PageValue): object | undefined {
  const className = classify(page);
  const prototype = domPrototype(className);
  if (!prototype) return undefined;
  if (prototype === Event.prototype || prototype instanceof Event) return ownEventFor(page);
  const finder = { classOf: classify, ownOf: (other: PageValue) => ownObjectFor(view, other) };
  const own =
    attempt(() => byWayBack(page, className, finder)) ||
    findOwnTwin(page, className) ||
    attempt(() => ownPartFor(view, page, className));
  // Another frame's objects have classes of their own, with no adapters.
  if (!isObject(own) || domClassOf(own) !== className) return undefined;
  pair(own, page);
  replacements.add(own);
  return own;
}

export function ownObjectFor(view: XrayView, page: PageValue): object | undefined {
  const known = knownOwnTwin(page) ?? ownEvents.get(page);
  if (known || searched.has(page) || page.shape !== "object" || !page.link.isAgent) return known;
  searched.add(page);
  return search(view, page);
}
