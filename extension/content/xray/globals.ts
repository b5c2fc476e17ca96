// Lets a content script that was written for Firefox run on Chromium.
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { wrappedValues } from "../local/page-value.js";
import { gecko } from "../local/platform.js";
import { cloneInto, createObjectIn, exportFunction } from "./export-helpers.js";
import { snapshot } from "./snapshot.js";
import type { View } from "./view.js";

/** The classes of what `findTwin` can find in the page. */
const WAIVABLE = ["EventTarget", "Navigator", "Location", "History", "Storage", "Crypto"];

function addMissing(holder: object | undefined, key: string, descriptor: PropertyDescriptor): void {
  if (holder && !Object.hasOwn(holder, key))
    Object.defineProperty(holder, key, { ...descriptor, configurable: true });
}

/** Firefox needs `cloneInto` for an event's `detail`. Chromium clones it by itself, and cannot clone an Xray. */
function acceptClonedDetail(view: View): void {
  globalThis.CustomEvent = new Proxy(CustomEvent, {
    construct(target, args: [string, CustomEventInit<unknown>?], newTarget) {
      const [type, given] = args;
      const init =
        isObject(given) && wrappedValues.has(given) ? snapshot(given, view.owner.membrane.limits) : given;
      const detail = (init as CustomEventInit<unknown> | undefined)?.detail;
      if (!isObject(detail) || (init === given && !wrappedValues.has(detail)))
        return Reflect.construct(target, args, newTarget);
      return Reflect.construct(
        target,
        [type, { ...init!, detail: snapshot(detail, view.owner.membrane.limits) }],
        newTarget,
      );
    },
  });
}

export function installGlobals(view: View): void {
  if (gecko || Object.hasOwn(globalThis, "cloneInto")) return;
  const unwaive = (value: unknown): unknown => {
    const xray = view.unwaive(value);
    return xray === view.window ? window : xray;
  };
  const helpers = {
    exportFunction: exportFunction.bind(undefined, view),
    cloneInto: cloneInto.bind(undefined, view),
    createObjectIn: createObjectIn.bind(undefined, view),
    XPCNativeWrapper: Object.assign(unwaive, { unwrap: (value: unknown) => view.waive(value) }),
  };
  for (const [name, value] of Object.entries(helpers))
    addMissing(globalThis, name, { value, writable: true });
  function get(this: object): unknown {
    return view.waive(this);
  }
  // On the window itself too, where an element's id would otherwise come first.
  for (const holder of [
    window,
    ...WAIVABLE.map((name) => (globalThis[name as never] as typeof Object | undefined)?.prototype),
  ]) {
    addMissing(holder, "wrappedJSObject", { get });
  }
  acceptClonedDetail(view);
}
