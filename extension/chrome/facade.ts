// The stand-ins that a page holds in place of the browser's own objects.
import { isObject, noop } from "../../page-sdk/wire/builtins.js";
import { type Caller, withCaller } from "../gate/parts/caller.js";
import { anchor } from "../gate/parts/sent-back.js";
import { cow } from "../policy/exposure.js";
import type { Namespace } from "./api.js";
import { plainArguments } from "./arguments/plain.js";

export type Listener = (...payload: unknown[]) => unknown;

export interface RealEvent {
  addListener(listener: Listener, ...options: unknown[]): void;
  removeListener(listener: Listener): void;
}

export const isEvent = (value: unknown): value is RealEvent =>
  isObject(value) && typeof (value as Partial<RealEvent>).addListener === "function";

/** Makes every member readable, and none writable. No page can move it from under the rules on `chrome`. */
export function mapped(members: Namespace): object {
  for (const member of Object.values(members)) if (typeof member === "function") anchor(member);
  const map = Object.fromEntries(Object.keys(members).map((key) => [key, "r"]));
  return cow(anchor(members), map as never);
}

/** The same for members that come and go. */
export function mappedLive(keys: () => string[], member: (key: string) => unknown): object {
  const showing = (show: (value: unknown) => unknown): never => {
    const shown = (key: string | symbol): unknown => {
      const value = typeof key === "string" && !(key in Object.prototype) ? member(key) : undefined;
      return value === undefined ? undefined : show(value);
    };
    return new Proxy(
      {},
      {
        get: (_, key) => shown(key),
        has: (_, key) => shown(key) !== undefined,
        ownKeys: keys,
        getOwnPropertyDescriptor(_, key) {
          const value = shown(key);
          return value === undefined ? undefined : { value, configurable: true, enumerable: true };
        },
      },
    ) as never;
  };
  return cow(
    anchor(showing((value) => value)),
    showing(() => "r"),
  );
}

/** Calls a page's function, and drops what it returns or throws. */
export const tell = (listener: Listener, payload: readonly unknown[]): void =>
  void Promise.resolve(listener(...payload)).catch(noop);

/** A call's data and its callback. No other argument may be a function: the browser would hand it the raw result. */
export function splitCallback(given: unknown[]): { args: unknown[]; callback: Listener | undefined } {
  const last = plainArguments(given).findLastIndex((value) => value != null);
  const callback = typeof given[last] === "function" ? (given[last] as Listener) : undefined;
  const args = callback ? given.slice(0, last) : given;
  if (args.some((value) => typeof value === "function"))
    throw new TypeError("Only the last argument of a chrome.* method can be a function");
  return { args, callback };
}

/** A method that gets only plain data, and takes a last callback as `chrome.*` methods do. */
export function facadeMethod(run: (caller: Caller, args: unknown[]) => unknown): object {
  return withCaller((caller, ...given: unknown[]) => {
    const { args, callback } = splitCallback(given);
    if (!callback) return run(caller, args);
    // A failure rejects the call's own promise: the page has no `runtime.lastError`.
    return Promise.resolve(run(caller, args)).then((result) =>
      tell(callback, result === undefined ? [] : [result]),
    );
  });
}

/** Passes a payload on to one caller, changed if need be, or withholds it. */
export type Relay = (caller: Caller, payload: unknown[], deliver: (payload: unknown[]) => void) => void;

/** `open` gives the real event for a new listener, or throws. */
export function facadeEvent(open: (options: unknown[]) => RealEvent, relay: Relay): object {
  const removers = new WeakMap<object, () => void>();
  return mapped({
    addListener: withCaller((caller, ...args: unknown[]) => {
      const [listener, ...options] = plainArguments(args);
      if (typeof listener !== "function") throw new TypeError("addListener() needs a function");
      if (removers.has(listener)) return;
      // It returns nothing, so that a page cannot answer a message or block a request for the extension.
      const forward: Listener = (...payload) =>
        void relay(caller, payload, (shown) => tell(listener as Listener, shown));
      const real = open(options);
      real.addListener(forward, ...options);
      removers.set(listener, () => real.removeListener(forward));
    }),
    removeListener(listener: object): void {
      const remove = removers.get(listener);
      removers.delete(listener);
      remove?.();
    },
    hasListener: (listener: object): boolean => removers.has(listener),
  });
}
