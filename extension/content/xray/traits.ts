// Which own properties an Xray shows, for each class. Whatever else is written to it becomes an expando.
import { ERRORS, TYPED_ARRAYS } from "../../../page-sdk/agent/classes.js";
import { isObject } from "../../../page-sdk/wire/builtins.js";
import { SentBack } from "../local/incoming.js";
import { PageValue, wrappedValues } from "../local/page-value.js";
import { PLAIN } from "../local/passage.js";
import { gecko, geckoXray, isCrossOrigin, isGeckoWrapper, isNode } from "../local/platform.js";
import { classify, describe, OPAQUE } from "./classify.js";
import type { Key, Wrapped } from "./contract.js";
import { domPrototype } from "./dom/interfaces.js";
import { applyInPage, isOriginal } from "./dom/originals.js";

interface Xray extends Wrapped {
  readonly kind: string;
  inherits(key: Key): boolean;
}

export interface Traits {
  own(xray: Xray, key: Key): PropertyDescriptor | undefined;
  /** The keys that `own` may show. */
  keys(xray: Xray): Key[];
  /** Whether a write to `key` goes to the real object. May throw instead. */
  writesThrough?(xray: Xray, key: Key, descriptor: PropertyDescriptor): boolean;
}

const hidden = (value: unknown, writable = true): PropertyDescriptor => ({
  value,
  writable,
  enumerable: false,
  configurable: true,
});

/** The value of a real own data property. No getter runs. */
const dataOf = (xray: Xray, key: Key): unknown => xray.guard((page) => describe(page, key))?.value;

/** The page's own data, and nothing that would run its code or pass for privileged. */
function isShown(value: unknown): boolean {
  if (!(value instanceof PageValue)) return !(value instanceof SentBack);
  if (typeof value.address !== "number") return !isCrossOrigin(value.address);
  return value.shape !== "function" && classify(value) !== OPAQUE;
}

function refuse(what: string): never {
  throw new Error(`Not allowed to ${what} on [Object] or [Array] XrayWrapper`);
}

const isPages = (value: object): boolean =>
  wrappedValues.has(value) ||
  value === window ||
  (!isCrossOrigin(value) && (isNode(value) || isGeckoWrapper(value)));

const DATA: Traits = {
  own(xray, key) {
    const isLength = key === "length" && xray.kind === "Array";
    if (!isLength && xray.inherits(key)) return undefined;
    const fields = xray.guard((page) => describe(page, key));
    if (!fields || !("value" in fields) || !isShown(fields.value)) return undefined;
    const { value, writable, enumerable } = fields;
    // A writable property may yet become hidden, which a proxy cannot report of a fixed one.
    const configurable = !isLength && !!(fields.configurable || writable);
    return { value: xray.adopt(value), writable: !!writable, enumerable: !!enumerable, configurable };
  },
  keys: (xray) => xray.realKeys(),
  writesThrough(xray, key, descriptor) {
    if (isObject(descriptor.value) && !isPages(descriptor.value) && !xray.view.twinOf(descriptor.value))
      refuse("define cross-origin object as property");
    if ("get" in descriptor || "set" in descriptor) refuse("define accessor property");
    if (xray.inherits(key) && !DATA.own(xray, key)) refuse("shadow non-own Xray-resolved property");
    return true;
  },
};

const FUNCTION: Traits = {
  own(xray, key) {
    if (key !== "name" && key !== "length") return xray.view.standards.memberOf(xray, key);
    const value: unknown = gecko ? geckoXray(xray.page)![key as never] : dataOf(xray, key);
    const fallback = key === "name" ? "" : 0;
    return hidden(typeof value === typeof fallback ? value : fallback, false);
  },
  keys: (xray) => ["length", "name", ...xray.view.standards.keysOf(xray)],
};

const ERROR_FIELDS: Readonly<Record<Key, string>> = {
  fileName: "string",
  lineNumber: "number",
  columnNumber: "number",
  message: "string",
};

const stackOf = (page: PageValue): unknown =>
  gecko ? (geckoXray(page) as Error).stack : page.link.run("stack", page);

const ERROR: Traits = {
  own(xray, key) {
    if (key === "errors" && xray.kind === "AggregateError") return DATA.own(xray, key);
    if (key !== "stack" && !Object.hasOwn(ERROR_FIELDS, key)) return undefined;
    const value = key === "stack" ? xray.guard(stackOf) : dataOf(xray, key);
    return typeof value === (ERROR_FIELDS[key] ?? "string") ? hidden(value) : undefined;
  },
  keys: () => [...Object.keys(ERROR_FIELDS), "errors"],
};

const REGEXP: Traits = {
  own: (xray, key) => (key === "lastIndex" ? DATA.own(xray, key) : undefined),
  keys: () => ["lastIndex"],
  writesThrough: (_, key, { value }) => key === "lastIndex" && typeof value === "number",
};

const isIndex = (key: Key): boolean => typeof key === "string" && /^(?:0|[1-9]\d*)$/.test(key);

const TYPED: Traits = {
  own: (xray, key) => (isIndex(key) ? DATA.own(xray, key) : undefined),
  keys: (xray) => xray.realKeys().filter(isIndex),
  writesThrough(_, key, { value }) {
    if (isIndex(key) && isObject(value)) throw new TypeError("A typed array takes only numbers");
    return isIndex(key);
  },
};

/** Classes whose items have names, and take writes. */
const NAMED = /^(Storage|DOMStringMap|CSSStyle(Declaration|Properties))$/;
const READ_BY_NAME = /^(HTML\w*Collection|NamedNodeMap|PluginArray|MimeTypeArray)$/;

/** A member that the browser fixes on each instance, as with `isTrusted` and all of `location`. */
function unforgeable(xray: Xray, key: Key, fields: Record<string, unknown>): PropertyDescriptor | undefined {
  const forward = (callee: unknown): (() => unknown) | undefined =>
    isOriginal(callee, key)
      ? (...args: unknown[]) =>
          xray.adopt(xray.guard((page) => applyInPage(callee, page, args.map(String), PLAIN)))
      : undefined;
  const [value, get, set] = [fields.value, fields.get, fields.set].map(forward);
  if (value) return { value, enumerable: true, configurable: true };
  return get && ({ get, set, enumerable: true, configurable: true } as PropertyDescriptor);
}

const DOM: Traits = {
  own(xray, key) {
    if (typeof key === "symbol" || xray.inherits(key)) return undefined;
    const { kind } = xray;
    if (isIndex(key) ? xray.inherits("length") : NAMED.test(kind) || READ_BY_NAME.test(kind))
      return DATA.own(xray, key);
    if (key !== "isTrusted" && kind !== "Location") return undefined;
    const fields = xray.guard((page) => describe(page, key));
    return fields?.configurable === false ? unforgeable(xray, key, fields) : undefined;
  },
  keys: (xray) => xray.realKeys(),
  writesThrough: (xray, key, { value }) =>
    NAMED.test(xray.kind) && typeof key === "string" && !isObject(value),
};

const NONE: Traits = { own: () => undefined, keys: () => [] };

export function traitsOf(kind: string): Traits {
  if (kind === "Object" || kind === "Array" || kind === "Arguments") return DATA;
  if (kind === "Function") return FUNCTION;
  if (kind === "Error" || ERRORS.includes(kind)) return ERROR;
  if (kind === "RegExp") return REGEXP;
  if (TYPED_ARRAYS.includes(kind)) return TYPED;
  return domPrototype(kind) ? DOM : NONE;
}
