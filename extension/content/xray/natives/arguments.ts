// The arguments of a browser function, with this world's values in place of the page's.
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { isCrossOrigin, isGeckoWrapper } from "../../local/platform.js";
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
  (!isGeckoWrapper(value) &&
    !(Symbol.toStringTag in value) &&
    !(value instanceof Date || value instanceof RegExp));

/** In place of what a getter of the content script's would give. It is not run, so that it runs only once. */
const UNREAD = Symbol("unread");

const keysOf = (record: object): string[] =>
  record instanceof Error ? [...Object.keys(record), "cause"] : Object.keys(record);

function partsOf(container: object): unknown[] {
  if (Array.isArray(container)) return container;
  if (container instanceof Map || container instanceof Set)
    return [...container.keys(), ...container.values()];
  return keysOf(container).map((key) => {
    const field = Reflect.getOwnPropertyDescriptor(container, key);
    return field?.get ? UNREAD : field?.value;
  });
}

/**
 * Whether a page's object, other than a function, is among `values` or at most `depth` levels inside them.
 * A clone, which has no such limit, runs each getter, and that may give one.
 */
export function holdsWrapper(values: readonly unknown[], depth: number, seen?: Set<object>): boolean {
  return values.some((value) => {
    if (typeof value !== "object" || value === null) return value === UNREAD && depth === Infinity;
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
    const blank = Array.isArray(value) ? [] : value instanceof Error ? new Error() : {};
    const copy = keep<object>(Object.setPrototypeOf(blank, Reflect.getPrototypeOf(value)));
    const fields: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(value);
    for (const key of keysOf(value).filter((each) => Object.hasOwn(value, each))) {
      const { enumerable } = fields[key]!;
      fields[key] = { value: below(value[key as never]), writable: true, enumerable, configurable: true };
    }
    Object.defineProperties(copy, fields);
    return copy;
  }

  return values.map((value) => visit(value, depth));
}

/** Whether the script's object can give a value that `partsOf` does not find. */
function mayHide(arg: unknown): arg is object {
  if (typeof arg !== "object" || !arg || Array.isArray(arg) || wrapperOf(arg) || isCrossOrigin(arg))
    return false;
  if ("next" in arg && Symbol.iterator in arg) return true;
  const isPlain = Reflect.getPrototypeOf(arg) === Object.prototype && !(Symbol.iterator in arg);
  return isContainer(arg) && (!isPlain || partsOf(arg).includes(UNREAD));
}

/** Converts each member as the browser reads it. */
function converting(arg: object): object {
  return new Proxy(Object.create(arg) as object, {
    get(_, key) {
      const member: unknown = arg[key as never];
      if (typeof member !== "function") return forDictionary(member);
      return key === Symbol.iterator
        ? () => Array.from(arg as Iterable<unknown>, forDictionary).values()
        : member.bind(arg);
    },
  });
}

/** What a function does with the objects that it is given. One that "makes a body" takes any other for text. */
export type Use = "reads" | "makes a body" | "clones" | "keeps";

const CLONES =
  /^(structuredClone|postMessage|pushState|replaceState|put|add|update|navigate|reload|updateCurrentEntry|mark|measure|showNotification|Notification|\w+Event)$/;
const KEEPS =
  /^(setTimeout|setInterval|enqueue|error|abort|cancel|reportError|PromiseRejectionEvent|ErrorEvent)$/;

export function useOf(name: string): Use {
  if (KEEPS.test(name)) return "keeps";
  if (/^(fetch|fetchLater|Request|Blob|File)$/.test(name)) return "makes a body";
  return CLONES.test(name) && name !== "dispatchEvent" ? "clones" : "reads";
}

/** Gives `args` itself if none of them can be, or hold, an object of the page. */
export function ownArguments(args: unknown[], use: Use): unknown[] {
  if (use === "keeps") return args;
  const depth = use === "clones" ? Infinity : DICTIONARY_DEPTH;
  const own = holdsWrapper(args, depth)
    ? replaceIn(args, depth, use === "clones" ? copyDeeply : forDictionary)
    : args;
  return use === "makes a body" && own.some(mayHide)
    ? own.map((arg) => (mayHide(arg) ? converting(arg) : arg))
    : own;
}
