// The arguments of a browser function, with this world's values in place of the page's.
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { isGeckoWrapper } from "../../local/platform.js";
import { classify } from "../classify.js";
import { wrapperOf } from "../contract.js";
import { copyAtOnce } from "../helpers/clone-out.js";
import { snapshot } from "../helpers/snapshot.js";
import { forDictionary, isBytes, localize } from "./localize.js";

/** How deep the DOM's dictionaries and sequences nest. */
const DICTIONARY_DEPTH = 4;

const isContainer = (value: object): boolean =>
  Array.isArray(value) ||
  value instanceof Map ||
  value instanceof Set ||
  (typeof value === "object" && !isGeckoWrapper(value) && !(Symbol.toStringTag in value));

/** Runs no getter of the content script's, so that the browser's read stays the only one. */
function partsOf(container: object): unknown[] {
  if (Array.isArray(container)) return container;
  if (container instanceof Map || container instanceof Set)
    return [...container.keys(), ...container.values()];
  return Object.keys(container).map((key) => Reflect.getOwnPropertyDescriptor(container, key)?.value);
}

/** Whether a page's object, other than a function, is among `values` or at most `depth` levels inside them. */
export function holdsWrapper(values: readonly unknown[], depth: number, seen?: Set<object>): boolean {
  return values.some((value) => {
    if (typeof value !== "object" || value === null) return false;
    if (wrapperOf(value)) return true;
    try {
      if (depth === 0 || seen?.has(value) || !isContainer(value)) return false;
    } catch {
      // A cross-origin window.
      return false;
    }
    return holdsWrapper(partsOf(value), depth - 1, (seen ??= new Set()).add(value));
  });
}

/** This world's copy of all that a wrapper shows. What is no data is localized, or else left as it is. */
export function copyDeeply(value: unknown): unknown {
  const wrapper = wrapperOf(value);
  if (!wrapper || typeof value === "function") return value;
  const kind = classify(wrapper.page);
  if (kind === "EventTarget" || isBytes(kind)) return localize(value);
  return copyAtOnce(wrapper) ?? snapshot(value, wrapper.view.owner.membrane.limits, localize);
}

/** Copies those of the content script's containers that hold a wrapper, and leaves the rest alone. */
function replaceIn(
  values: readonly unknown[],
  depth: number,
  replace: (wrapper: unknown) => unknown,
): unknown[] {
  const done = new Map<object, unknown>();

  function visit(value: unknown, left: number): unknown {
    if (!isObject(value)) return value;
    if (done.has(value)) return done.get(value);
    const keep = <Copy>(copy: Copy): Copy => (done.set(value, copy), copy);
    if (wrapperOf(value)) return keep(replace(value));
    if (!holdsWrapper([value], left)) return value;
    const below = (part: unknown): unknown => visit(part, left - 1);
    if (value instanceof Map || value instanceof Set) {
      const copy = keep(value instanceof Map ? new Map() : new Set());
      value.forEach((item, key) =>
        copy instanceof Map ? copy.set(below(key), below(item)) : copy.add(below(item)),
      );
      return copy;
    }
    const copy = keep<object>(
      Array.isArray(value) ? Array(value.length) : Object.create(Reflect.getPrototypeOf(value)),
    );
    for (const [key, field] of Object.entries(value)) {
      Reflect.defineProperty(copy, key, {
        value: below(field),
        writable: true,
        enumerable: true,
        configurable: true,
      });
    }
    return copy;
  }

  return values.map((value) => visit(value, depth));
}

/** What a function does with the objects that it is given. */
export type Use = "reads" | "clones" | "keeps";

const CLONES =
  /^(structuredClone|postMessage|pushState|replaceState|put|add|update|navigate|reload|updateCurrentEntry|mark|measure|showNotification|Notification|\w+Event)$/;
const KEEPS =
  /^(setTimeout|setInterval|enqueue|error|abort|cancel|reportError|PromiseRejectionEvent|ErrorEvent)$/;

export function useOf(name: string): Use {
  if (KEEPS.test(name)) return "keeps";
  return CLONES.test(name) && name !== "dispatchEvent" ? "clones" : "reads";
}

/** Gives `args` itself if none of them is, or holds, an object of the page. */
export function ownArguments(args: unknown[], use: Use): unknown[] {
  const depth = use === "clones" ? Infinity : DICTIONARY_DEPTH;
  if (use === "keeps" || !holdsWrapper(args, depth)) return args;
  return replaceIn(args, depth, use === "clones" ? copyDeeply : forDictionary);
}
