// Chromium gives each world a clone of a CustomEvent's `detail`, and null if it holds a function.
// In Firefox it is one object, which the content script sees through an Xray.
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { gecko } from "../../local/platform.js";
import { wrapperOf, type XrayView } from "../contract.js";
import { runOriginal } from "./originals.js";
import { warnOfClone } from "./watched.js";

const details = new WeakMap<object, unknown>();
/** The view that shows the details of the page's events. */
let shownIn: XrayView | undefined;
let isAdapted = false;

/** The Xray of what `key` of `event` is in the page, if the event has a twin. */
function fieldInPage(view: XrayView, event: Event, className: string, key: string): unknown {
  const twin = view.owner.agent && view.find(event);
  return twin && view.wrap(runOriginal(twin, { className, key, part: "get" }));
}

function adaptGetter(): void {
  if (isAdapted) return;
  isAdapted = true;
  const real = Reflect.getOwnPropertyDescriptor(CustomEvent.prototype, "detail")!.get!;
  Reflect.defineProperty(CustomEvent.prototype, "detail", {
    get(this: CustomEvent): unknown {
      if (details.has(this)) return details.get(this);
      const clone: unknown = apply(real, this, []);
      if (!shownIn || !(clone === null || (isObject(clone) && shownIn.replacesWindow))) return clone;
      const shown = fieldInPage(shownIn, this, "CustomEvent", "detail");
      if (shown === undefined) warnOfClone(this, "detail");
      details.set(this, shown ?? clone);
      return details.get(this);
    },
  });
}

/** From now on, the page's `detail` is an Xray where a clone would not do. */
export function showDetails(view: XrayView): void {
  shownIn = view;
  adaptGetter();
}

/** Whether `setDetail` can give the page this very object. */
export const canShare = (detail: unknown): boolean => !gecko && !!wrapperOf(detail)?.view.owner.agent;

/** For an event that the content script has just made or initialized. */
export function setDetail(event: CustomEvent, detail: unknown): void {
  details.set(event, detail);
  if (!canShare(detail)) return;
  adaptGetter();
  const { view, page } = wrapperOf(detail)!;
  const twin = view.find(event);
  const args = [event.type, event.bubbles, event.cancelable, page];
  if (twin) runOriginal(twin, { className: "CustomEvent", key: "initCustomEvent", part: "value" }, args);
}
