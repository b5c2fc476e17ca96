// What the page finds in `onclick` while the handler is the content script's. It leads to nothing of that script.
import { dispatch, listen, window } from "../dom.js";
import { apply, create, SafeWeakMap } from "../wire/builtins.js";
import { natives } from "../local/tools.js";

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

/** Tells the content script of each event of `type` at the window. */
export function ringAt(type: string, bell: object): void {
  listen(window, type, () => dispatch(bell, new Event("turn")));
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
