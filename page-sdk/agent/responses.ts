// Chromium parses an XHR's JSON anew at each read, so an edit is lost. The standard, and Firefox, keep one object.
import { listen } from "../dom.js";
import {
  apply,
  defineProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  isObject,
  Proxy,
  SafeWeakMap,
  stringify,
} from "../wire/builtins.js";
import { keep } from "./originals.js";

type Getter = () => unknown;

/** The browser's own getters of a request. */
interface Getters {
  readonly response: Getter;
  readonly responseType: Getter;
  readonly readyState: Getter;
}

const DONE = 4;

const kept = new SafeWeakMap<object, object>();

/** The response of `request`, which for JSON is the same object until the request is opened again. */
export function responseOf(request: object, getters: Getters): unknown {
  const read = (getter: Getter): unknown => apply(getter, request, []);
  if (read(getters.readyState) !== DONE || read(getters.responseType) !== "json")
    return read(getters.response);
  if (kept.has(request)) return kept.get(request);
  const parsed = read(getters.response);
  if (!isObject(parsed)) return parsed;
  kept.set(request, parsed);
  const stop = listen(request, "readystatechange", () => {
    if (read(getters.readyState) === DONE) return;
    kept.delete(request);
    stop();
  });
  return parsed;
}

/** Has the page's own reads give that object too. `sample` is any request. */
export function keepResponses(sample: object, getters: Getters): void {
  const prototype = getPrototypeOf(sample)!;
  const current = getOwnPropertyDescriptor(prototype, "response")?.get;
  if (!current) return;
  const read = (_: unknown, request: object): unknown => {
    if (current === getters.response) return responseOf(request, getters);
    // A hook is in place, and has the last word wherever it changes the answer.
    const given: unknown = apply(current, request, []);
    if (!isObject(given) || !kept.has(request) || given === kept.get(request)) return given;
    const isUnchanged = stringify(given) === stringify(apply(getters.response, request, []));
    return isUnchanged ? kept.get(request) : given;
  };
  keep(prototype, "response");
  const get = new Proxy(current, { __proto__: null, apply: read } as object);
  defineProperty(prototype, "response", { __proto__: null, get } as object);
}
