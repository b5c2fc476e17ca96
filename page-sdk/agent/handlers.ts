// What the page finds in `onclick` while the handler is the content script's. It leads to nothing of that script.
import { onTarget } from "../client/platform.js";
import { dispatch } from "../dom.js";
import { apply, create, SafeWeakMap } from "../wire/builtins.js";
import { classOf } from "../wire/kind.js";
import { natives } from "../local/tools.js";
import { isReportClass } from "./classes.js";
import { store } from "./stored.js";

type Accessor = (handler?: unknown) => unknown;

const { Error, Event } = globalThis;

const standIns = new SafeWeakMap<object, Record<string, unknown>>();

/** Whether the page has left the stand-in of the content script's present handler in place. */
export const holdsStandIn = (target: object, key: string, get: Accessor): boolean =>
  standIns.get(target)?.[key] === apply(get, target, []);

function currentTargetOf(event: unknown): unknown {
  try {
    return natives.Event!(event, "currentTarget");
  } catch {
    return undefined;
  }
}

/** A listener for these that is not passive makes scrolling wait. */
const SCROLLS = { __proto__: null, touchstart: true, touchmove: true, wheel: true, mousewheel: true };

/** Tells the content script of each report of `type` at `target`, which is stored under `bell` meanwhile. */
export function ringAt(target: object, type: string, capture: boolean, bell: object): void {
  const ring = (event: Event): void => {
    if (!isReportClass(classOf(event))) return;
    store(bell, event);
    dispatch(bell, new Event("ring"));
    store(bell, undefined);
  };
  onTarget(target, "addEventListener", type, ring, { __proto__: null, capture, passive: type in SCROLLS });
}

/** An event at `bell` tells the content script that it is the handler's turn. */
export function placeStandIn(
  target: object,
  key: string,
  { get, set, bell }: { get: Accessor; set: Accessor; bell: object },
  currentEvent: () => unknown,
): void {
  const standIn = function (this: object | undefined, event: unknown): void {
    // The window's `onerror` is given a message in place of its event.
    const at = currentTargetOf(typeof event === "string" ? currentEvent() : event);
    const holds = apply(get, target, []) === standIn;
    if (!at || at !== this || (at === target && !holds))
      throw new Error("Permission denied to access object");
    if (holds) dispatch(bell, new Event("turn"));
  };
  if (!standIns.has(target)) standIns.set(target, create(null) as Record<string, unknown>);
  standIns.get(target)![key] = standIn;
  apply(set, target, [standIn]);
}
