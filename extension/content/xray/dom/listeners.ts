// A script that has replaced its `window` compares that with an event's `source`. Only its own listeners are
// shown the replacement, since other code of the extension still compares with the real one.
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { wrapperOf, type XrayView } from "../contract.js";
import { hasGuard, withWarning } from "./source-guard.js";

const WINDOW_FIELDS = ["source", "target", "currentTarget", "view"];

const adapted = new WeakMap<object, EventListener>();
const warning = new WeakMap<object, EventListener>();
const originals = new WeakMap<object, unknown>();

/** What the script gave, for what was made of it here. */
export const listenerBehind = (listener: unknown): unknown => originals.get(listener as object) ?? listener;

/** The script may add a listener by one window, and remove it by the other. */
export function formsOf(listener: unknown): unknown[] {
  const given = listenerBehind(listener) as object;
  return [given, adapted.get(given), warning.get(given)].filter(Boolean);
}

/** What `target` is given in place of a listener for "message" that did not come by the replaced window. */
export function messageListenerFor(target: object, listener: unknown): unknown {
  if (target !== window || wrapperOf(listener) || !hasGuard(listener)) return listener;
  if (!warning.has(listener)) {
    warning.set(listener, withWarning(listener));
    originals.set(warning.get(listener)!, listener);
  }
  return warning.get(listener);
}

function overridesFor(view: XrayView, event: Event): PropertyDescriptorMap {
  const overrides: PropertyDescriptorMap = {};
  for (const key of WINDOW_FIELDS) {
    if (event[key as never] === window) overrides[key] = { value: view.window, configurable: true };
  }
  const composedPath = (): unknown[] =>
    Event.prototype.composedPath.call(event).map((target) => (target === window ? view.window : target));
  return { ...overrides, composedPath: { value: composedPath, configurable: true } };
}

/** What the real window is given in place of `listener`. */
export function listenerFor(view: XrayView, listener: unknown): unknown {
  if (!view.replacesWindow || !isObject(listener) || wrapperOf(listener)) return listener;
  if (typeof listener !== "function" && !("handleEvent" in listener)) return listener;
  if (!adapted.has(listener)) {
    adapted.set(listener, (...args: unknown[]): unknown => {
      const [event] = args;
      // The Xray of a page's event shows the replacement already.
      const isOwn = event instanceof Event && !wrapperOf(event);
      const overrides = isOwn ? overridesFor(view, event) : {};
      if (isOwn) Object.defineProperties(event, overrides);
      try {
        if (typeof listener === "function") return apply(listener, view.window, args);
        return (listener as EventListenerObject).handleEvent(event as Event);
      } finally {
        for (const key of Object.keys(overrides)) Reflect.deleteProperty(event as Event, key);
      }
    });
    originals.set(adapted.get(listener)!, listener);
  }
  return adapted.get(listener);
}
