// Puts Firefox's `wrappedJSObject` on every object and class of the DOM.
import { apply, define, isObject } from "../../../../page-sdk/wire/builtins.js";
import { isCrossOrigin } from "../../local/platform.js";
import type { XrayView } from "../contract.js";
import { domClassOf, domPrototype, tagOf } from "../dom/interfaces.js";
import { noTwin } from "../dom/twin.js";

const WAIVER_KEY = "wrappedJSObject";

/** The DOM's classes that extend no other, with their prototypes, and its namespaces. */
function rootsOfDom(): object[] {
  const classes = Object.getOwnPropertyNames(window).flatMap((name) => {
    const prototype = !/.Element$|^CSS.+Rule$/.test(name) && domPrototype(name);
    return prototype && !tagOf(Reflect.getPrototypeOf(prototype) ?? {})
      ? [prototype, prototype.constructor]
      : [];
  });
  return [...classes, console, CSS];
}

/** Each frame has classes of its own. One that runs `installGlobals` itself keeps its own getter. */
function addToFrame(frame: unknown, waiver: PropertyDescriptor): void {
  if (!isObject(frame) || isCrossOrigin(frame) || Object.hasOwn(frame, WAIVER_KEY)) return;
  for (const holder of [frame, (frame as typeof window).EventTarget.prototype])
    Reflect.defineProperty(holder, WAIVER_KEY, waiver);
}

function addToFrames(waiver: PropertyDescriptor): void {
  const { prototype } = HTMLIFrameElement;
  const getterOf = (key: string): (() => unknown) => Reflect.getOwnPropertyDescriptor(prototype, key)!.get!;
  const windowOf = getterOf("contentWindow");
  for (const key of ["contentWindow", "contentDocument"]) {
    const real = getterOf(key);
    Reflect.defineProperty(prototype, key, {
      get(this: unknown): unknown {
        addToFrame(apply(windowOf, this, []), waiver);
        return apply(real, this, []);
      },
    });
  }
}

export function addWaivers(view: XrayView): void {
  let isSpread = false;
  const waiver = {
    get(this: object): unknown {
      spread();
      const waived = view.waive(this);
      if (waived !== this) return waived;
      const className = view.replacesWindow && domClassOf(this);
      if (className) throw noTwin(className);
      return undefined;
    },
    set(this: object, value: unknown): void {
      define(this, WAIVER_KEY, value, true);
    },
    configurable: true,
  };
  // Listing every class takes time, so until the first use all objects inherit the getter.
  function spread(): void {
    if (isSpread) return;
    isSpread = true;
    Reflect.deleteProperty(Object.prototype, WAIVER_KEY);
    for (const holder of rootsOfDom()) Reflect.defineProperty(holder, WAIVER_KEY, waiver);
  }
  // On the window itself too, where an element's id would otherwise come first.
  for (const holder of [Object.prototype, window]) Reflect.defineProperty(holder, WAIVER_KEY, waiver);
  addToFrames(waiver);
}
